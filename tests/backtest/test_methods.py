"""EVT_BACKTEST."""

import numpy as np
import pytest

from benchmarks.validation import on_losing_days
from evtxl import backtest, cache, risk, volatility
from evtxl.backtest import comparison, confidence_set, scores
from tests.support import by_column, data, log_returns, ok, refused, table

QUICK = "days=150; refit=50"


def rows_of(*args):
    header, *rows = ok("EVT_BACKTEST", *args)
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


@pytest.mark.parametrize(("option", "label"), [("exact", "p_value_exact"), ("asymptotic", "p_value")])
def test_a_row_agrees_with_the_single_tests(sp500, option, label):
    settings = "days=300; refit=100; position=short"
    row = rows_of(sp500, 0.975, "garch_gpd", 1000, f"{settings}; p_values={option}")["garch_gpd"]
    rolled = by_column("EVT_ROLLING", sp500, 0.975, "garch_gpd", 1000, settings)
    returns, var, es = (np.array(rolled[name]) for name in ("return", "var", "es"))
    for name in ("kupiec", "wald", "christoffersen", "tuff", "haas", "duration", "dq"):
        assert row[f"{name}_p_value"] == table(f"{name.upper()}_TEST", returns, var, 0.975)[label]
    assert (row["exceptions"], row["expected"], row["observations"]) == (sum(rolled["exception"]), 7.5, 300)
    assert row["embrechts_v"] == table("ES_TEST", returns, var, es, 0.975)["embrechts_v"]
    assert row["quantile_loss"] == pytest.approx(np.mean((0.025 - (returns < -var)) * (returns + var)))
    assert (row["rank"], row["mcs_p_value"], row["in_confidence_set"], row["status"]) == (1, 1, 1, "ok")


def test_es_tests_use_each_days_own_forecast(sp500):
    """ewma's law is normal, so ES_TEST's assumption holds for it, and the two simulations must agree."""
    one = backtest.compare_methods(sp500[:1500], 0.975, ["ewma"], days=400)["ewma"]
    assumed = backtest.es_tests(one.record, one.run.es)
    for name in ("z1", "z2", "min_bias"):
        assert one.shortfall.tests[name].p_value == pytest.approx(assumed.tests[name].p_value, abs=0.025)
    exceedances = risk.Normal().exceedance(one.run.losses / one.run.var * risk.Normal().var(0.975))
    assert one.tests["du_escanciano"].statistic == pytest.approx(
        backtest.du_escanciano(exceedances, 0.975)[0].statistic
    )


def test_2008():
    returns = log_returns("sp500", None, data("sp500").loc["2008-01-01":].index[249])
    rows = rows_of(returns, 0.99, "historical, normal, gpd, garch_gpd, fhs, garch", 5044, "days=250")
    counts = [row["exceptions"] for row in rows.values()]
    assert counts[:3] == [27, 35, 26]
    assert counts[3:] == pytest.approx([3, 5, 6], abs=1)
    assert [row["zone"] for row in rows.values()][:4] == ["red", "red", "red", "green"]
    assert [on_losing_days(returns, method) for method in ("gpd", "garch_gpd")] == [18, 2]


def test_a_crisis_ranks_the_conditional_method_first(sp500):
    rows = rows_of(sp500[:2520], 0.975, "normal; garch_gpd", 1000, "days=400; refit=100")
    places = [(row["rank"], row["fz_rank"], row["in_confidence_set"]) for row in rows.values()]
    assert places == [(2, 2, 0), (1, 1, 1)]
    assert rows["normal"]["fz_excess_loss"] > rows["garch_gpd"]["fz_excess_loss"] == 0
    assert rows["normal"]["rejections"] >= 10


def test_a_quiet_sample_warns_about_its_ranks(sp500):
    rows = rows_of(sp500[:1400], 0.99, "normal, gpd", 1000, QUICK)
    assert rows["gpd"]["exceptions"] == 0
    assert "favour a low VaR" in rows["gpd"]["status"]


def test_every_method_and_any_unit(sp500):
    plain, scaled = (rows_of(unit * sp500, 0.975, "all", 1000, "days=80; refit=40; sims=999") for unit in (1, 1e9))
    assert list(plain) == list(risk.METHODS)
    for method, row in plain.items():
        assert "" not in row.values()
        with_unit = {name: 1e9 * row[name] for name in ("embrechts_v", "quantile_loss")}
        assert scaled[method] == pytest.approx(row | with_unit)


def test_methods_as_text_or_a_range(sp500):
    expected = ok("EVT_BACKTEST", sp500, 0.99, "normal,gpd", 1000, QUICK)
    for methods in (" Normal; GPD; normal;", [["normal", "gpd"]], [["Methods"], ["normal"], [None], ["gpd"]]):
        assert ok("EVT_BACKTEST", sp500, 0.99, methods, 1000, QUICK) == expected
    assert list(rows_of(sp500, 0, 0, 0, "days=8; refit=8")) == list(comparison.DEFAULT_METHODS)
    refused("#VALUE!", "Did you mean 'garch_gpd'", "EVT_BACKTEST", sp500, 0.99, "normal, garch_gdp")
    refused("#VALUE!", "No method", "EVT_BACKTEST", sp500, 0.99, ",")


def test_one_method_failing_leaves_the_others(sp500):
    result = ok("EVT_BACKTEST", sp500, 0.99, "historical, normal", 50, QUICK)
    assert "beyond this sample" in ok("EVT_GET", result, "historical", "status")
    assert set(result[1][1:-1]) == {""}
    assert ok("EVT_GET", result, "normal", "rank") == 1
    refused("#N/A", "beyond this sample", "EVT_BACKTEST", sp500, 0.99, "historical", 50, QUICK)


def test_days_without_a_forecast_are_left_out_and_reported(sp500):
    returns = np.concatenate([np.zeros(105), sp500[:200]])
    rows = rows_of(returns, 0.95, "normal, gpd", 100, "tail_fraction=0.2; sims=999")
    for method, row in rows.items():
        var = risk.rolling(returns, 0.95, method, 100, risk.Settings(tail_fraction=0.2)).var
        assert row["observations"] == np.isfinite(var).sum() < var.size
        assert "have no VaR" in row["status"]
        assert row["rank"] in (1, 2)


def test_a_method_with_few_days_is_not_ranked_and_costs_the_others_none():
    daily = np.random.default_rng(0).random((3, 100))
    daily[1, :5] = daily[2, :50] = np.nan
    found = scores.standings(dict(zip("abc", daily, strict=True)))
    assert {name: (one.days, one.score) for name, one in found.items()} == {
        "a": (95, pytest.approx(daily[0, 5:].mean())),
        "b": (95, pytest.approx(daily[1, 5:].mean())),
    }
    assert scores.standings({"a": np.full(100, np.nan)}) == {}


def test_an_infinite_es_leaves_the_var_tests():
    returns = np.random.default_rng(1).standard_t(0.5, 1150)
    row = rows_of(returns, 0.99, "gpd", 1000, QUICK)["gpd"]
    assert (row["observations"], row["rank"], row["z2_p_value"], row["fz_rank"]) == (150, 1, "", "")
    assert "have no ES" in row["status"]


def test_the_confidence_set_takes_identical_and_shifted_methods():
    a, b = np.random.default_rng(0).random((2, 200))
    found = scores.standings({"a": a, "twin": a, "shifted": a + 0.001, "b": b, "bad": b * 3})
    assert found["a"] == found["twin"]
    assert (found["shifted"].mcs_p_value, found["bad"].mcs_p_value, found["bad"].rank) == (0, 0, 5)
    assert min(found["a"].mcs_p_value, found["b"].mcs_p_value) > 0.05
    assert [one.mcs_p_value for one in scores.standings({"a": a, "twin": a}).values()] == [1, 1]


def test_the_true_var_and_es_score_best():
    law = risk.Student(0, 1, 5)
    losses, var, es = law.quantile((np.arange(20_000) + 0.5) / 20_000), law.var(0.95), law.es(0.95)
    best = scores.fissler_ziegel_scores(losses, var, es, 0.95).mean()
    assert best == pytest.approx(np.log(es), abs=0.002)
    for by_var, by_es in [(0.95, 1), (1.05, 1), (1, 0.95), (1, 1.05)]:
        assert scores.fissler_ziegel_scores(losses, by_var * var, by_es * es, 0.95).mean() > best


def test_fits_are_shared_and_results_repeat(sp500, monkeypatch):
    fits, fit = [], volatility.gjr.Tracker.fit
    monkeypatch.setattr(volatility.gjr.Tracker, "fit", lambda *args: fits.append(1) or fit(*args))
    cache.clear()
    first = ok("EVT_BACKTEST", sp500, 0.99, "garch, fhs, garch_gpd", 1000, QUICK)
    assert len(fits) == 3
    cache.clear()
    assert ok("EVT_BACKTEST", sp500, 0.99, "garch, fhs, garch_gpd", 1000, QUICK) == first
    monkeypatch.setattr(comparison, "run_trials", None)
    assert ok("EVT_BACKTEST", sp500, 0.99, "garch, fhs, garch_gpd", 1000, QUICK) == first


def test_refusals_come_before_any_fit(sp500, monkeypatch):
    monkeypatch.setattr(risk.Method, "fit", None)
    refused("#VALUE!", "refits", "EVT_BACKTEST", np.tile(sp500, 5))
    refused("#VALUE!", "simulated values", "EVT_BACKTEST", sp500, 0.99, "normal", 1000, "sims=1e9")
    refused("#VALUE!", "test fewer days", "EVT_BACKTEST", sp500, 0.8, "all")
    refused("#N/A", "Shorten the window", "EVT_BACKTEST", sp500[:1000])
    refused("#VALUE!", "looks like prices", "EVT_BACKTEST", 100 + sp500.cumsum())


@pytest.mark.parametrize(("days", "methods", "seed"), [(60, 2, 0), (250, 7, 1), (1023, 4, 2)])
def test_the_confidence_set_is_archs(days, methods, seed):
    from arch.bootstrap import MCS

    daily = np.random.default_rng(seed).exponential(np.linspace(1, 1.2, methods), (days, methods))
    peer = MCS(daily, size=0.05, reps=confidence_set.RESAMPLES, seed=seed)
    peer.compute()
    assert confidence_set.p_values(daily, seed) == pytest.approx(peer.pvalues["Pvalue"].sort_index().tolist())
