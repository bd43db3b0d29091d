"""Each copula against its own samples, its definition, and other implementations."""

import itertools
import math

import numpy as np
import pytest
from scipy import optimize, special, stats

from evtxl import portfolio
from evtxl.portfolio import Clayton, Elliptical, Frank, Galambos, Gumbel, NestedGumbel
from evtxl.portfolio.families.gumbel import fit_pairs
from tests.support import by_column, digits, ok, refused, table, warnings_of

MATRIX = np.array([[1, 0.7, -0.3], [0.7, 1, 0.1], [-0.3, 0.1, 1]])
PAIRS = [
    Elliptical(MATRIX[:2, :2]),
    Elliptical(MATRIX[::2, ::2], 4),
    Gumbel(2),
    Clayton(1.5),
    Frank(5),
    Frank(-4),
    Galambos(1.2),
]
TRIPLES = [Elliptical(MATRIX), Elliptical(MATRIX, 5), Gumbel(1.6, 3), Clayton(0.8, 3), Frank(3, 3)]


def label(copula):
    return type(copula).__name__.lower()


def draw(copula, count=2000, seed=1):
    """Normal returns joined by the copula."""
    return 0.01 * special.ndtri(copula.sample(count, np.random.default_rng(seed)))


@pytest.mark.parametrize(
    ("copula", "dimension"), [*((one, 2) for one in PAIRS), *((one, 3) for one in TRIPLES)], ids=label
)
def test_density_integrates_to_one(copula, dimension):
    z, step = np.linspace(-5.5, 5.5, 201 if dimension == 2 else 51, retstep=True)
    grid = np.stack(np.meshgrid(*[z] * dimension), axis=-1).reshape(-1, dimension)
    logs = copula.log_density(special.ndtr(grid)) + stats.norm.logpdf(grid).sum(axis=1)
    assert np.exp(logs).sum() * step**dimension == pytest.approx(1, abs=1e-4)


def test_densities_agree_with_scipy_and_statsmodels():
    from statsmodels.distributions.copula import api

    u = np.random.default_rng(0).uniform(0.01, 0.99, (20, 3))
    x = stats.t.ppf(u, 5)
    student = stats.multivariate_t(shape=MATRIX, df=5).logpdf(x) - stats.t.logpdf(x, 5).sum(axis=1)
    peers = [
        api.GaussianCopula(MATRIX, 3),
        None,
        api.GumbelCopula(1.6, 3),
        api.ClaytonCopula(0.8, 3),
        api.FrankCopula(3, 3),
    ]
    for copula, peer in zip(TRIPLES, peers, strict=True):
        assert copula.log_density(u) == pytest.approx(np.log(peer.pdf(u)) if peer else student, abs=1e-8)


@pytest.mark.parametrize("copula", PAIRS, ids=label)
def test_samples_are_uniform_with_the_stated_tau(copula):
    u = copula.sample(20_000, np.random.default_rng(2))
    assert stats.kendalltau(*u.T).statistic == pytest.approx(copula.tau, abs=0.012)
    assert min(stats.kstest(column, "uniform").pvalue for column in u.T) > 0.001


@pytest.mark.parametrize("estimator", ["cml", "ifm", "tau"])
@pytest.mark.parametrize("copula", [*PAIRS[2:], *TRIPLES[2:]], ids=label)
def test_parameter_is_recovered(copula, estimator):
    fit = table("COPULA_FIT", draw(copula), label(copula), f"estimator={estimator}")
    assert fit["parameter"] == pytest.approx(copula.parameter, rel=0.1)
    assert fit["independence_p_value"] < 1e-10


@pytest.mark.parametrize("copula", [Gumbel(30, 100), Clayton(40, 100), Frank(90, 100), Galambos(20)], ids=label)
def test_strong_dependence_in_many_dimensions(copula):
    u = copula.sample(300, np.random.default_rng(3))
    assert type(copula).fit(u).parameter == pytest.approx(copula.parameter, rel=0.1)


@pytest.mark.parametrize("estimator", ["cml", "ifm", "tau"])
@pytest.mark.parametrize(("family", "copula"), [("gaussian", TRIPLES[0]), ("t", TRIPLES[1])])
def test_matrix_and_degrees_are_recovered(family, copula, estimator):
    fit = portfolio.fit_copula(draw(copula, 4000), family, estimator).copula
    assert fit.correlation == pytest.approx(MATRIX, abs=0.04)
    assert fit.degrees == pytest.approx(copula.degrees, rel=0.2)


def test_t_fit_reaches_the_maximum_that_a_general_optimiser_finds():
    fit = portfolio.fit_copula(draw(TRIPLES[1], 300))

    def cost(point):
        a, b, c, degrees = point
        x = stats.t.ppf(fit.uniforms, degrees)
        law = stats.multivariate_t(shape=[[1, a, b], [a, 1, c], [b, c, 1]], df=degrees)
        return stats.t.logpdf(x, degrees).sum() - law.logpdf(x).sum()

    peer = optimize.minimize(cost, [0.7, -0.3, 0.1, 5], method="Nelder-Mead", options={"fatol": 1e-8})
    assert fit.log_likelihood == pytest.approx(-peer.fun, abs=1e-5)
    assert [*fit.copula.correlation[np.triu_indices(3, 1)], fit.copula.degrees] == pytest.approx(peer.x, rel=2e-3)


@pytest.mark.parametrize(("family", "copula"), [("gumbel", Gumbel(2)), ("t", Elliptical(MATRIX[:2, :2], 4))])
def test_standard_errors_match_the_spread_over_samples(family, copula):
    fits = [portfolio.fit_copula(draw(copula, 400, seed), family) for seed in range(60)]
    estimates = [fit.correlation(0, 1) if family == "t" else fit.parameter() for fit in fits]
    spread = np.std([one.value for one in estimates], ddof=1)
    assert np.mean([one.std_error for one in estimates]) == pytest.approx(spread, rel=0.25)


@pytest.mark.parametrize(
    ("family", "copula"), [("t", PAIRS[1]), ("clayton", PAIRS[3]), ("frank", PAIRS[5]), ("gumbel", TRIPLES[2])]
)
def test_aic_picks_the_true_family(family, copula):
    assert table("COPULA_FIT", draw(copula), "best")["family"] == family


def test_independence_is_not_rejected_when_it_holds():
    returns = np.random.default_rng(4).standard_normal((1000, 2))
    for family in ("gaussian", "gumbel", "clayton", "frank", "galambos"):
        assert table("COPULA_FIT", returns, family)["independence_p_value"] > 0.05


@pytest.mark.parametrize(
    ("correlation", "degrees", "expected"), [(0.5, 4, "0.2532"), (0, 2, "0.1817"), (0.9, 10, "0.4627")]
)
def test_student_tail_dependence(correlation, degrees, expected):
    assert ok("T_TAIL_DEPENDENCE", correlation, degrees) == digits(expected)


def test_tail_dependence_at_the_ends_and_of_the_other_families():
    assert [ok("T_TAIL_DEPENDENCE", rho, 4) for rho in (-1, 1)] == [0, 1]
    refused("#VALUE!", "between -1 and 1", "T_TAIL_DEPENDENCE", 50, 4)
    assert Gumbel(2).tail_dependence == pytest.approx((0, 2 - math.sqrt(2)))
    assert Clayton(2).tail_dependence == pytest.approx((math.sqrt(0.5), 0))
    assert Galambos(2).tail_dependence == pytest.approx((0, math.sqrt(0.5)))


@pytest.mark.parametrize("copula", [Gumbel(2), Clayton(1.5), Frank(5), Frank(-4)], ids=label)
def test_kendall_chart_follows_the_true_family(copula):
    chart = by_column("COPULA_KENDALL", draw(copula, 8000), "points=19")
    assert len(chart["probability"]) == 19
    assert chart[label(copula)] == pytest.approx(chart["empirical"], abs=0.02)
    assert (chart["gumbel"] == [""] * 19) == (copula.tau < 0)


def test_pickands_chart_of_the_worst_losses():
    returns = np.column_stack([np.random.default_rng(0).standard_normal(10_000), -draw(Gumbel(2), 10_000)])
    chart = by_column("COPULA_PICKANDS", returns, "block=5; points=11; first=asset 2; second=asset 3")
    t = np.array(chart["weight"])
    for name in ("empirical", "gumbel", "galambos"):
        assert chart[name] == pytest.approx(np.hypot(t, 1 - t), abs=0.02)
    refused("#VALUE!", "name both", "COPULA_PICKANDS", returns)


def test_simulated_returns_have_the_margins_and_the_dependence():
    returns = draw(TRIPLES[1]) * [1, 100, 0.5]
    header, *rows = ok("COPULA_SIMULATE", returns, 5000, "t", "margins=gpd")
    assert (header, len(rows)) == (["asset 1", "asset 2", "asset 3"], 5000)
    assert np.std(rows, axis=0) == pytest.approx(returns.std(axis=0), rel=0.04)
    assert np.corrcoef(np.transpose(rows)) == pytest.approx(np.corrcoef(returns.T), abs=0.04)
    assert ok("COPULA_SIMULATE", returns, 5000, "t", "margins=gpd")[1] == rows[0]
    assert ok("COPULA_SIMULATE", returns, 5000, "t", "margins=gpd; seed=1")[1] != rows[0]
    refused("#VALUE!", "past the limit", "COPULA_SIMULATE", returns, 2e6)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_repeated_asset_is_repaired_and_reported(sign):
    returns = draw(TRIPLES[1], 500)
    alone, fit = table("COPULA_FIT", returns), table("COPULA_FIT", np.column_stack([returns, sign * 3 * returns[:, 0]]))
    assert "repaired" in fit["status"]
    assert fit["correlation asset 1 / asset 4"] == sign
    assert fit["correlation asset 2 / asset 4"] == pytest.approx(sign * alone["correlation asset 1 / asset 2"])
    assert fit["degrees"] == pytest.approx(alone["degrees"])
    for family in ("t", "gaussian", "best"):
        assert "repaired" in warnings_of("COPULA_FIT", returns[:, [0, 0]], family)
    assert "duplicated" in warnings_of("COPULA_FIT", returns[:, [0, 0]], "gumbel")


def test_what_a_copula_cannot_fit():
    returns = draw(TRIPLES[1], 200)
    for family in ("gumbel", "clayton", "galambos"):
        refused("#NUM!", "negative", "COPULA_FIT", draw(Frank(-4)), family)
    refused("#NUM!", "at most 2 assets", "COPULA_FIT", returns, "galambos")
    refused("#NUM!", "two or more assets", "COPULA_FIT", returns[:, :1])
    refused("#NUM!", "asset 2: The series is constant", "COPULA_FIT", returns * [1, 0, 1])
    refused("#NUM!", "30 assets but only 20 days", "COPULA_FIT", returns.reshape(20, 30))
    refused("#VALUE!", "Did you mean 'gumbel'", "COPULA_FIT", returns, "gumble")


def test_nested_gumbel_finds_its_tree():
    generator = np.random.default_rng(5)
    u = np.column_stack([Gumbel(3).sample(1500, generator), Gumbel(1.5).sample(1500, generator)])[:, [0, 2, 1, 3]]
    joins = NestedGumbel.fit(u).joins
    assert [join[:2] for join in joins] == [(0, 2), (1, 3), (4, 5)]
    assert [join[2] for join in joins] == pytest.approx([3, 1.5, 1], rel=0.06)


def test_gumbel_pairs_fitted_together_are_as_scipys_search_finds_them():
    generator = np.random.default_rng(6)
    samples = [Gumbel(p).sample(size, generator) for p in (1, 1.05, 1.6, 4, 30) for size in (12, 70, 900)]
    samples += [Frank(-4).sample(70, generator), samples[1][:, [0, 0]]]
    found = fit_pairs(samples)
    assert found == pytest.approx([Gumbel.fit(sample).parameter for sample in samples], rel=1e-5)
    assert tuple(found[-2:]) == Gumbel.RANGE


def test_nested_gumbel_against_its_formula():
    def cdf(u):
        x = -np.log(u)
        return math.exp(-(((x[0] ** 3 + x[2] ** 3) ** 0.5 + x[1] ** 1.5) ** (1 / 1.5)))

    chances = np.array([0.1, 0.3, 0.02])
    corners = itertools.product([False, True], repeat=3)
    expected = sum((-1) ** sum(corner) * cdf(np.where(corner, 1 - chances, 1)) for corner in corners)
    joint, others = NestedGumbel(((0, 2, 3.0), (1, 3, 1.5))).joint_exceedance(chances)
    assert joint == pytest.approx(expected)
    assert others[1] == pytest.approx(1 - 0.9 - 0.98 + cdf([0.9, 1, 0.98]))


def test_nested_gumbel_keeps_its_digits_when_the_sum_cancels():
    chances = np.full(6, 1e-7)
    pair = NestedGumbel(((0, 1, 2.0),)).joint_exceedance(chances[:2])[0]
    tree = NestedGumbel(((0, 1, 2.0), (2, 3, 2.0), (4, 5, 2.0), (6, 7, 1.0), (8, 9, 1.0)))
    assert pair == pytest.approx((2 - math.sqrt(2)) * 1e-7, rel=1e-6)
    assert tree.joint_exceedance(chances)[0] == pytest.approx(pair**3, rel=1e-9, abs=0)
