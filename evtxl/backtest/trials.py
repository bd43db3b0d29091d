"""Several methods rolled through history, each with the histories that its own forecasts would give.

All share each day's random numbers. Those with one volatility model go day by day in step, to share its run too.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from evtxl import risk
from evtxl.arrays import Floats
from evtxl.backtest.shortfall import HISTORIES, Tally, draw_exceptions
from evtxl.errors import EvtxlError, LimitError
from evtxl.risk.rolling import Ledger, count_forecasts

# About so many simulated exceptions are added up at once, which costs little more than for one day's.
_BATCH = 20_000


class _Batch:
    """The random exceptions of some days in a row.

    Attributes:
        levels: For each day, the levels of its exceptions in its forecast, and then the VaR's own.
        edges: Where each day's start in `levels`, and the last one's end.
        places: The exceptions' places in `levels`.
        days: Their days, from 0.
        histories: The histories that meet them.
    """

    def __init__(self, days: int, histories: int, confidence: float, generator: np.random.Generator) -> None:
        drawn = [draw_exceptions(histories, 1 - confidence, generator) for _ in range(days)]
        which, rarities = zip(*drawn, strict=True)
        counts = [one.size for one in which]
        self.edges = [0, *itertools.accumulate(count + 1 for count in counts)]
        self.histories, self.days = np.concatenate(which), np.repeat(np.arange(days), counts)
        self.places = np.arange(self.days.size) + self.days
        self.levels = np.full(self.edges[-1], confidence)
        self.levels[self.places] = 1 - np.concatenate(rarities)


class Trial:
    """One method's forecasts so far. Days in a row whose forecasts share a standardised law are drawn together.

    Attributes:
        exceedances: For each day with a positive ES, the probability that its forecast gave to a larger loss than
            the one that came. It is 1 for a loss that is short of the tail, which the tests do not read.
        tally: The simulated histories.
    """

    def __init__(
        self, forecasts: Iterator[risk.DailyForecast], losses: Floats, confidence: float, histories: int
    ) -> None:
        self.ledger, self.exceedances, self.tally = Ledger(confidence), list[float](), Tally(histories)
        self._forecasts, self._losses = forecasts, losses
        self._law: risk.LossDistribution | None = None
        # The batch so far: each day's shift, factor, VaR, ES and loss, and the laws' quantiles for the first `_drawn`.
        self._days: list[tuple[float, float, float, float, float]] = []
        self._quantiles: list[Floats] = []
        self._drawn = 0

    def step(self, batch: _Batch) -> None:
        """Forecast the batch's next day."""
        daily = next(self._forecasts)
        var, es = self.ledger.add(daily)
        law, shift, factor = self.ledger.standardised if es > 0 else (None, 0.0, 0.0)
        if law is not self._law:
            self._draw(batch)
            self._law = law
        self._days.append((shift, factor, var, es, self._losses.item(daily.day)))
        if len(self._days) == len(batch.edges) - 1:
            self._draw(batch)
            self._add_up(batch)

    def _draw(self, batch: _Batch) -> None:
        first, law, edges, self._drawn = self._drawn, self._law, batch.edges, len(self._days)
        start, end = edges[first], edges[self._drawn]
        if law is None or start == end:
            self._quantiles.append(np.zeros(end - start))
            return
        self._quantiles.append(quantiles := law.quantile(batch.levels[start:end]))
        for day in range(first, self._drawn):
            shift, factor, _, _, loss = self._days[day]
            in_tail = loss >= shift + factor * quantiles.item(edges[day + 1] - 1 - start)
            self.exceedances.append(float(law.exceedance((loss - shift) / factor)) if in_tail else 1.0)

    def _add_up(self, batch: _Batch) -> None:
        table = np.array(self._days).T
        kept = slice(None) if (table[3] > 0).all() else table[3, batch.days] > 0
        shift, factor, var, es = table[:4].take(batch.days[kept], axis=1)
        losses = shift + factor * np.concatenate(self._quantiles).take(batch.places[kept])
        self.tally.add(batch.histories[kept], losses, var, es)
        self._days, self._quantiles, self._drawn = [], [], 0


def run_trials(
    returns: Floats,
    confidence: float,
    methods: Sequence[str],
    window: int,
    settings: risk.Settings,
    days: int | None,
    refit: int,
) -> dict[str, Trial | EvtxlError]:
    """Roll each method as `risk.rolling` does. One that the input does not suit has the error in place of a trial."""
    histories, generator = min(settings.sims, HISTORIES), np.random.default_rng(settings.seed)
    losses, trials = settings.losses(returns), dict[str, Trial | EvtxlError]()
    for name in methods:
        forecasts = risk.daily_forecasts(returns, name, window, settings, days, refit, beyond=confidence)
        trials[name] = Trial(forecasts, losses, confidence, histories)
    count = count_forecasts(returns.size, window, days, refit)
    most = math.ceil(_BATCH / (histories * (1 - confidence) + 1))
    together: dict[object, list[str]] = {}
    for name in methods:
        together.setdefault(risk.METHODS[name].members(settings, window) or name, []).append(name)
    for done in range(0, count, most):
        batch = _Batch(size := min(most, count - done), histories, confidence, generator)
        for name in itertools.chain.from_iterable(names * size for names in together.values()):
            try:
                if isinstance(trial := trials[name], Trial):
                    trial.step(batch)
            except LimitError:
                raise
            except EvtxlError as error:
                trials[name] = error
    return trials
