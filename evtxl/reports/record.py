"""The days that a backtest and the capital multiplier rest on: as they were reported, or simulated."""

import dataclasses
from dataclasses import dataclass
from typing import Literal

import numpy as np

from evtxl import backtest, risk
from evtxl.arrays import Bools, Floats
from evtxl.backtest.record import FEW_DAYS
from evtxl.backtest.zones import BASEL_DAYS
from evtxl.errors import DataError

RED_ZONE = "The backtest is in the red zone: VaR is too low."
# A method that does not follow volatility learns only when it is fitted again.
_LONGEST_UNFITTED = 10


@dataclass(frozen=True, eq=False)
class Days:
    """Each day's P&L, and the one-day figures of the evening before, oldest first. What is not known is NaN."""

    source: Literal["record", "simulated"]
    dates: Floats
    pnl: Floats
    actual: Floats
    var: Floats
    es: Floats
    stressed_var: Floats
    warnings: tuple[str, ...] = ()

    def last_year(self) -> "Days":
        """Return the days that a supervisor tests."""
        names = ("dates", "pnl", "actual", "var", "es", "stressed_var")
        return dataclasses.replace(self, **{name: getattr(self, name)[-BASEL_DAYS:] for name in names})

    @property
    def unknown(self) -> Bools:
        """The days without a VaR or a P&L, which count against the model (MAR32.18)."""
        return np.isnan(self.var + self.pnl)

    @property
    def filled_actual(self) -> Floats:
        """The actual P&L, or the hypothetical on a day that has none."""
        return np.where(np.isnan(self.actual), self.pnl, self.actual)

    def beyond(self, pnl: Floats) -> Bools:
        """Return the exceptions by this P&L."""
        return np.asarray((-pnl > self.var) | self.unknown)

    @property
    def tested(self) -> Floats:
        """The P&L with more exceptions, hypothetical or actual, which is the one that counts."""
        return max(self.pnl, self.filled_actual, key=lambda pnl: int(self.beyond(pnl).sum()))

    @property
    def exceptions(self) -> int:
        """The count that sets the zone and the multiplier."""
        return int(self.beyond(self.tested).sum())

    def tests(self, confidence: float) -> dict[str, float]:
        """Return Kupiec's and Christoffersen's p-values, exact where that is known."""
        sequence = backtest.Record.of(self.tested[~self.unknown], self.var[~self.unknown], confidence)
        outcomes = {
            "kupiec": backtest.kupiec(self.exceptions, self.dates.size, confidence),
            "christoffersen": backtest.christoffersen(sequence),
        }
        return {name: one.p_value if one.p_value_exact is None else one.p_value_exact for name, one in outcomes.items()}


def simulated(
    dates: Floats, pnl: Floats, confidence: float, method: str, settings: risk.Settings, window: int, refit: int
) -> Days:
    """Forecast each of the last year's days from up to `window` days before it."""
    if pnl.size < BASEL_DAYS + FEW_DAYS:
        raise DataError(f"A backtest needs {BASEL_DAYS + FEW_DAYS} days of P&L, not {pnl.size}. Add history.")
    window = min(window, max(BASEL_DAYS, pnl.size - BASEL_DAYS))
    refit = refit if risk.METHODS[method].conditional else min(refit, _LONGEST_UNFITTED)
    run = risk.rolling(pnl, confidence, method, window, settings, min(BASEL_DAYS, pnl.size - window), refit)
    nothing = np.full(run.days.size, np.nan)
    return Days("simulated", dates[run.days], -run.losses, nothing, run.var, run.es, nothing, run.warnings)
