"""Rolling several methods through history, running every test on each, and ranking them."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evtxl import limits, risk
from evtxl.arrays import Bools
from evtxl.backtest import scores
from evtxl.backtest.battery import Outcomes, testing
from evtxl.backtest.cumulative import du_escanciano
from evtxl.backtest.outcome import Outcome
from evtxl.backtest.record import Record
from evtxl.backtest.shortfall import HISTORIES, Shortfall, against, check_simulation
from evtxl.backtest.trials import Trial, run_trials
from evtxl.backtest.zones import TrafficLight, traffic_light
from evtxl.cache import cached
from evtxl.checks import as_series, require_probability
from evtxl.errors import EvtxlError, InputError
from evtxl.risk.rolling import check_run, count_forecasts

# What desks commonly use, then the extreme-value methods. The last three share their fits.
DEFAULT_METHODS = ("historical", "normal", "ewma", "gpd", "garch", "fhs", "garch_gpd")

CUMULATIVE_TESTS = ("du_escanciano", "du_escanciano_conditional")
# On a quiet day the lowest VaR scores best, so a sample of little else ranks by boldness alone.
_FEW_EXCEPTIONS = 5


@dataclass(frozen=True, eq=False)
class Assessment:
    """One method's backtest.

    Attributes:
        run: Its forecasts.
        record: The days of `run` that have a VaR, on which the VaR tests are made.
        tests: By name: kupiec, wald, christoffersen, independence, tuff, haas, duration, dq, du_escanciano and
            du_escanciano_conditional. A test that the data cannot support is absent, and `warnings` says why.
        shortfall: The other ES tests, simulated from each day's own forecast. `None` if no day has an ES.
        by_quantile: Its place among the methods by quantile loss, or `None` if it misses too many days.
        by_fissler_ziegel: The same by the joint loss of VaR and ES.
    """

    run: risk.Rolling
    record: Record
    light: TrafficLight
    tests: dict[str, Outcome]
    shortfall: Shortfall | None
    warnings: tuple[str, ...]
    by_quantile: scores.Standing | None = None
    by_fissler_ziegel: scores.Standing | None = None


@cached
def compare_methods(
    returns: ArrayLike,
    confidence: float = 0.99,
    methods: Sequence[str] = DEFAULT_METHODS,
    window: int = 1000,
    settings: risk.Settings = risk.Settings(),
    days: int | None = None,
    refit: int = 1,
) -> dict[str, Assessment | str]:
    """Backtest each method on the forecasts of `risk.rolling`, which takes the same arguments.

    A method that cannot forecast at all has the reason in place of its assessment. The ES tests simulate
    `settings.sims` histories, up to 10,000.
    """
    require_probability(confidence)
    returns, names = as_series(returns), [risk.Method.named(name).name for name in dict.fromkeys(methods)]
    if not names:
        raise InputError("No method is given. Name at least one, such as garch_gpd.")
    tested = count_forecasts(returns.size, window, days, refit)
    limits.SIMULATED.check(settings.sims)
    check_simulation(min(settings.sims, HISTORIES), len(names) * tested * (1 - confidence))
    check_run([risk.METHODS[name] for name in names], settings, window, tested, refit)
    trials = run_trials(returns, confidence, names, window, settings, days, refit)
    rolled: dict[str, tuple[Trial, risk.Rolling]] = {}
    failures: dict[str, EvtxlError] = {}
    for name, trial in trials.items():
        try:
            if isinstance(trial, EvtxlError):
                raise trial
            rolled[name] = trial, trial.ledger.run(settings.losses(returns), window, days)
        except EvtxlError as error:
            failures[name] = error
    if not rolled:
        raise failures[names[0]]
    runs = {name: run for name, (_, run) in rolled.items()}
    records = {name: _record(run, ~np.isnan(run.var), confidence) for name, run in runs.items()}
    with testing(records) as outcomes:
        places = _standings(runs, confidence, settings.seed)
    assessed = {name: _assess(*rolled[name], records[name], outcomes[name]) for name in rolled}
    ranked = _ranked(assessed, places)
    return {name: ranked.get(name) or str(failures[name]) for name in names}


def _record(run: risk.Rolling, days: Bools, confidence: float) -> Record:
    return Record(run.losses[days], run.var[days], confidence)


def _assess(trial: Trial, run: risk.Rolling, record: Record, outcomes: Outcomes) -> Assessment:
    confidence, has_es = record.confidence, run.es > 0
    light = traffic_light(*record.counts, confidence)
    found = [*light.warnings, *run.warnings]
    if gains := int((run.es <= 0).sum()):
        found.append(f"On {gains:,} days ES is no loss, so the ES tests leave them out.")
    tests = {name: one for name, one in outcomes.items() if isinstance(one, Outcome)}
    found += [one for one in outcomes.values() if isinstance(one, str)]
    shortfall = None
    if trial.exceedances:
        shortfall = against(_record(run, has_es, confidence), run.es[has_es], trial.tally)
        found += shortfall.warnings
        try:
            tests |= zip(CUMULATIVE_TESTS, du_escanciano(trial.exceedances, confidence), strict=True)
        except EvtxlError as error:
            found.append(str(error))
    found += [text for outcome in tests.values() for text in outcome.warnings]
    return Assessment(run, record, light, tests, shortfall, tuple(dict.fromkeys(found)))


def _standings(runs: dict[str, risk.Rolling], confidence: float, seed: int) -> dict[str, dict[str, scores.Standing]]:
    quantile, joint = {}, {}
    for name, run in runs.items():
        quantile[name] = scores.quantile_scores(run.losses, run.var, confidence)
        joint[name] = scores.fissler_ziegel_scores(
            run.losses, run.var, np.where(run.es > 0, run.es, np.nan), confidence
        )
    return {"VaR": scores.standings(quantile, seed), "ES": scores.standings(joint, seed)}


def _ranked(assessed: dict[str, Assessment], places: dict[str, dict[str, scores.Standing]]) -> dict[str, Assessment]:
    quiet = len(assessed) > 1 and all(one.record.counts[0] < _FEW_EXCEPTIONS for one in assessed.values())
    ranked = {}
    for name, one in assessed.items():
        found = list(one.warnings)
        if quiet:
            found.insert(0, "With so few exceptions, ranks and the confidence set favour a low VaR. Test more days.")
        for measure, standings in places.items():
            if name not in standings:
                found.append(f"Too many days have no {measure} for a rank by it.")
            elif standings[name].days < one.run.days.size:
                found.append(f"Ranks by {measure} are on the {standings[name].days:,} days that all methods have one.")
        ranked[name] = dataclasses.replace(
            one, warnings=tuple(found), by_quantile=places["VaR"].get(name), by_fissler_ziegel=places["ES"].get(name)
        )
    return ranked
