"""One model's forecasts from many windows in a row, by a single run over all their days.

A linear recursion forgets where it started. So in a long window, it hardly matters that the run began earlier.
"""

from dataclasses import dataclass

import numpy as np

from evtxl.arrays import Bools, Floats
from evtxl.errors import ModelError
from evtxl.volatility.equations import Gjr, Zakoian
from evtxl.volatility.model import COLLAPSED, Model

# The most that a window's start may weigh in the variance at its end, and in that of any day of its later half.
_AT_END, _HALFWAY = 1e-10, 1e-2


@dataclass(frozen=True, eq=False)
class Sliding:
    """A run over `returns`, for each `window` of them.

    Attributes:
        residuals: Each day's. In the later half of a window, they are within a percent of that window's own.
        means: Each window's forecast of the next return.
        volatilities: And of its volatility.
        exact: The windows for which `Model.filter` gives that forecast too, and no error.
    """

    returns: Floats
    window: int
    residuals: Floats
    means: Floats
    volatilities: Floats
    exact: Bools

    def sums(self, by_day: Floats | Bools, days: int | None = None) -> Floats:
        """Add up a value over each window, or over its first so many days."""
        totals, days = np.append(0.0, by_day.cumsum()), days or self.window
        return np.asarray(totals[days : days + self.means.size] - totals[: self.means.size])

    def latest(self, by_day: Floats, days: int) -> Floats:
        """Return a row for each window, of a value on its last so many days."""
        return np.lib.stride_tricks.sliding_window_view(by_day[self.window - days :], days)


def slide(model: Model, returns: Floats, window: int) -> Sliding:
    """Run a model over returns, or raise `ModelError` if it remembers too long for one run to serve each window."""
    equation = model.equation
    if model.ma or not isinstance(equation, Gjr | Zakoian) or equation.beta**window > _AT_END:
        raise ModelError("The volatility depends on where its window starts. Run the model over each window.")
    run = Model.filter(model, returns)
    # No shock is larger, whichever return is taken to come before a window.
    largest = float(np.abs(returns).max()) * (1 + abs(model.ar)) + abs(model.mu)
    volatilities = np.append(run.volatility[window:], run.next_volatility)
    spread = 2 * largest**2 / min(float(run.volatility.min()), run.next_volatility) ** 2
    forgets = spread * equation.beta**window < _AT_END and spread * equation.beta ** (window // 2) < _HALFWAY
    moving = np.abs(np.diff(returns[window - 2 :])) > 1e-9 * largest
    exact = moving & (volatilities**2 > COLLAPSED * largest**2) & forgets
    return Sliding(returns, window, run.residuals, model.mu + model.ar * returns[window - 1 :], volatilities, exact)
