import math

import numpy as np
import pytest
from arch import arch_model
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from evtxl import volatility
from evtxl.volatility import Specification
from evtxl.volatility.quasi import QuasiLikelihood
from evtxl.volatility.recursion import Recursion
from tests.support import by_column, data, digits, garch_sample, ok, refused, table

MODELS = pytest.mark.parametrize(
    ("mean", "variance", "innovations", "point"),
    [
        ("arma", "gjr", "normal", [0.05, 0.3, -0.4, 0.06, 0.03, 0.2, 0.8]),
        ("ar", "gjr", "normal", [0.05, -0.1, 0.06, 0.03, 0.2, 0.8]),
        ("constant", "garch", "normal", [0.05, 0.06, 0.1, 0.8]),
        ("zero", "gjr", "normal", [0.06, 0.1, 0.01, 0.8]),
        ("ar", "gjr", "t", [0.05, -0.1, 0.06, 0.03, 0.2, 0.8, 0.2]),
        ("constant", "garch", "t", [0.05, 0.06, 0.1, 0.8, 0.05]),
        ("sample", "zakoian", "t", [0.06, 0.03, 0.2, 0.85, 0.3]),
        ("zero", "zakoian", "normal", [0.06, 0.1, 0.01, 0.85]),
    ],
)


def plain_loop(returns, mu, ar, ma, omega, alpha, gamma, beta, degrees=None, power=2):
    shocks, before, shock = [], sum(returns) / len(returns), 0.0
    for today in returns:
        shock, before = today - mu - ar * before - ma * shock, today
        shocks.append(shock)
    start = (sum(shock**2 for shock in shocks) / len(shocks)) ** (power / 2)
    state, deviations = omega + (alpha + gamma / 2 + beta) * start, []
    for shock in shocks:
        deviations.append(state ** (1 / power))
        state = omega + (alpha + gamma * (shock < 0)) * abs(shock) ** power + beta * state
    scales = np.array(deviations) * (math.sqrt(1 - 2 / degrees) if degrees else 1)
    total = (stats.t(degrees, scale=scales) if degrees else stats.norm(scale=scales)).logpdf(shocks).sum()
    return total, mu + ar * before + ma * shock, state ** (1 / power)


@pytest.mark.parametrize("shape", [(1,), (300,), (1600,), (2501,), (5, 333), (5, 501)])
@pytest.mark.parametrize("coefficient", [0.0, 1e-30, -0.9, 0.94, 1.0])
def test_the_recursion_matches_scipys_filter(shape, coefficient):
    inputs, recursion = np.random.default_rng(0).normal(size=shape), Recursion(coefficient)
    forward, backward = (signal.lfilter([1], [1, -coefficient], x) for x in (inputs, inputs[..., ::-1]))
    np.testing.assert_allclose(recursion.forward(inputs), forward, atol=1e-11)
    np.testing.assert_allclose(recursion.backward(inputs), backward[..., ::-1], atol=1e-11)


@MODELS
def test_likelihood_matches_a_plain_loop_and_finite_differences(sp500, mean, variance, innovations, point):
    returns, point = sp500[:300] * 100, np.array(point)
    likelihood = QuasiLikelihood(returns, Specification(mean, variance, innovations))
    value, gradient, hessian = likelihood(point)
    model = likelihood.model(point)
    parameters = model.mu, model.ar, model.ma, *vars(model.equation).values(), *model.shape
    expected = plain_loop(returns, *parameters, power=1 if variance == "zakoian" else 2)
    filtered = model.filter(returns)
    assert (filtered.log_likelihood, filtered.next_mean, filtered.next_volatility) == pytest.approx(expected)
    assert value == pytest.approx(expected[0])
    assert likelihood.values(point[None])[0] == pytest.approx(expected[0], rel=1e-5)  # in single precision
    assert likelihood.scores(point).sum(axis=1) == pytest.approx(gradient)
    assert likelihood.slope(point)[1] == pytest.approx(gradient)
    for step, slope, row in zip(1e-6 * np.eye(point.size), gradient, hessian, strict=True):
        up, down = likelihood(point + step), likelihood(point - step)
        assert slope == pytest.approx((up[0] - down[0]) / 2e-6, rel=1e-6)
        assert row == pytest.approx((up[1] - down[1]) / 2e-6, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize(("variance", "power"), [("gjr", 2.0), ("zakoian", 1.0)])
def test_student_fits_agree_with_arch(sp500, variance, power):
    returns, specification = sp500[-2500:] / sp500[-2500:].std(), Specification("sample", variance, "t")
    problem = arch_model(returns - returns.mean(), mean="Zero", o=1, power=power, dist="t")
    # arch bounds persistence as if the mean of |z| were 1, which holds Zakoian's model short of its peak.
    matrix, floor = problem.volatility.constraints()
    problem.volatility.constraints = lambda: (matrix[:-1], floor[:-1])
    peer = problem.fit(disp="off", backcast=1.0, tol=1e-10)
    ours = volatility.estimates(returns, specification)
    found = [ours[name].value for name in ("omega", "alpha", "gamma", "beta", "degrees")]
    assert found == pytest.approx(list(peer.params), rel=2e-3, abs=1e-5)
    assert volatility.fit(returns, specification).log_likelihood == pytest.approx(peer.loglikelihood, abs=1e-3)
    assert ours["degrees"].std_error == pytest.approx(peer.std_err["nu"], rel=0.1)


def test_published_benchmark():
    """Fiorentini, Calzolari and Panattoni's GARCH(1,1) on the mark against the pound."""
    found = table("GARCH_FIT", data("dem2gbp").to_numpy(), "mean=constant; volatility=garch")
    expected = {"mu": "-0.00619", "omega": "0.010761", "alpha": "0.15313", "beta": "0.80597"}
    assert {name: found[name] for name in expected} == {name: digits(text) for name, text in expected.items()}
    assert found["log_likelihood"] == digits("-1106.61")


def test_standard_errors_agree_with_archs_robust_ones(sp500):
    peer = arch_model(sp500 * 100, mean="AR", lags=1).fit(disp="off").std_err
    errors = table("GARCH_FIT", sp500 * 100, "volatility=garch", column="std_error")
    assert [errors[name] for name in ("mu", "ar", "omega", "alpha", "beta")] == pytest.approx(list(peer), rel=0.02)
    assert errors["ma"] == errors["gamma"] == ""


def test_alpha_on_its_bound_has_no_standard_error(sp500):
    assert table("GARCH_FIT", sp500)["alpha"] == pytest.approx(0, abs=1e-12)
    assert table("GARCH_FIT", sp500, column="std_error")["alpha"] == ""


def test_arma_recovers_its_parameters():
    shocks, returns = garch_sample(4000, seed=3)[0], np.zeros(4000)
    for day in range(1, 4000):
        returns[day] = 0.6 * returns[day - 1] - 0.3 * shocks[day - 1] + shocks[day]
    found = table("GARCH_FIT", returns, "mean=arma")
    assert (found["ar"], found["ma"]) == pytest.approx((0.6, -0.3), abs=0.08)


@pytest.mark.parametrize(("vol", "dist"), [("egarch", "normal"), ("aparch", "t"), ("gjr", "skewt")])
def test_models_from_arch_forecast_as_arch_does(sp500, vol, dist):
    returns, options = sp500[-1500:], f"volatility={vol}; innovations={dist}"
    peer = arch_model(returns * 100, None, "AR", 1, vol.replace("gjr", "garch").upper(), o=1, dist=dist)
    fit = peer.fit(disp="off")
    ahead = fit.forecast()
    shape = fit.params.to_numpy()[len(fit.params) - peer.distribution.num_params :]
    quantiles = peer.distribution.ppf((np.arange(20_000) + 0.5) / 2e6, shape)
    var, es = (
        -(ahead.mean.iloc[-1, 0] + math.sqrt(ahead.variance.iloc[-1, 0]) * z) / 100
        for z in (quantiles[-1], quantiles.mean())
    )
    assert ok("EVT_VAR", returns, 0.99, "garch", 1, options) == pytest.approx(var, rel=0.015)
    assert ok("EVT_ES", returns, 0.99, "garch", 1, options) == pytest.approx(es, rel=0.015)
    for column, expected in (("value", fit.params), ("std_error", fit.std_err)):
        assert table("GARCH_FIT", returns * 100, options, column=column)["omega"] == pytest.approx(
            expected["omega"], rel=0.1
        )
    assert table("GARCH_FIT", returns * 100, options)["log_likelihood"] == pytest.approx(fit.loglikelihood, abs=4)


@pytest.mark.parametrize(
    ("options", "var"),
    [
        ("volatility=garch; innovations=t", 0.014281),
        ("volatility=garch; innovations=t; position=short", 0.015682),
        ("volatility=egarch; position=short", 0.010783),
    ],
)
def test_a_constant_mean_is_kept(sp500, options, var):
    """R's fGarch and arch agree on the first two. The third is from arch."""
    assert ok("EVT_VAR", sp500[-1250:-250], 0.99, "garch", 1, f"mean=constant; {options}") == pytest.approx(var, 2e-3)


@pytest.mark.parametrize("options", ["innovations=t", "innovations=skewt", "volatility=egarch", "volatility=aparch"])
def test_a_constant_mean_has_an_estimate_and_an_error(sp500, options):
    returns, options = sp500[:2000], f"mean=constant; {options}"
    assert table("GARCH_FIT", returns, options)["mu"] != 0
    error = table("GARCH_FIT", returns, options, column="std_error")["mu"]
    assert 0.4 < error / (returns.std() / math.sqrt(returns.size)) < 1.5


@pytest.mark.parametrize("options", ["", "mean=arma", "volatility=egarch", "volatility=aparch; innovations=t"])
def test_fits_do_not_depend_on_the_unit(sp500, options):
    plain = table("GARCH_FIT", sp500[-800:], options)
    for unit in (1e-3, 1e9):
        scaled = table("GARCH_FIT", sp500[-800:] * unit, options)
        assert (scaled["alpha"], scaled["beta"]) == pytest.approx((plain["alpha"], plain["beta"]), abs=1e-7)
        assert scaled["next_volatility"] == pytest.approx(plain["next_volatility"] * unit, rel=1e-7)


def test_ewma(sp500):
    weights = 0.06 * 0.94 ** np.arange(sp500.size)[::-1]
    assert ok("EVT_VAR", sp500, 0.99, "ewma") == pytest.approx(stats.norm.ppf(0.99) * math.sqrt(weights @ sp500**2))
    decay = volatility.fit(sp500, Specification(variance="ewma", decay="fit")).model.equation.beta
    values = [plain_loop(sp500, 0, 0, 0, 0, 1 - one, 0, one)[0] for one in (decay - 1e-3, decay, decay + 1e-3)]
    assert values[1] == max(values)


def test_filter_table(sp500):
    fit, days = table("GARCH_FIT", sp500), by_column("GARCH_FILTER", sp500)
    shock = sp500[-1] - fit["mu"] - fit["ar"] * sp500[-2]
    assert days["residual"][-1] * days["volatility"][-1] == pytest.approx(shock)
    assert fit["ljung_box"] == pytest.approx(acorr_ljungbox(days["residual"], [10])["lb_stat"].iloc[0])


def test_refusals(sp500):
    refused("#NUM!", "needs 100 returns, but there are 13", "GARCH_FIT", sp500[:13])
    refused("#NUM!", "constant", "GARCH_FIT", [0.01] * 600)
    refused("#NUM!", "constant", "EVT_VAR", [0.0] * 600, 0.99, "garch")
    refused("#NUM!", "collapsed", "EVT_VAR", [*sp500[:600], *[0.0] * 400], 0.99, "garch")
    refused("#VALUE!", "mean=arma works only", "GARCH_FIT", sp500, "mean=arma; innovations=t")
    assert "imprecise" in table("GARCH_FIT", sp500[:300])["status"]
