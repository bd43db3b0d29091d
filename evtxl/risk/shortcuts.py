"""Days of a rolling run whose forecast follows from the day before's, without a new fit or a run over the window.

Such a forecast is right from its VaR upwards, which is all that a VaR history or a backtest reads. Its smaller losses
and its residuals are an earlier day's.
"""

import dataclasses
import math
from collections.abc import Iterator

import numpy as np

from evtxl import tails
from evtxl.arrays import Floats
from evtxl.errors import ModelError
from evtxl.risk.averaging import Ensemble
from evtxl.risk.conditional import Conditional
from evtxl.risk.distributions import Empirical, LossDistribution
from evtxl.risk.extremes import Spliced
from evtxl.risk.guard import plainly_sound
from evtxl.risk.parametric import Normal
from evtxl.volatility import Model
from evtxl.volatility.sliding import slide

# Windows are taken so many at a time. That costs about as much as the fewest would on their own.
_MOST_WINDOWS, _FEWEST_WINDOWS = 250, 6
# And so many values at a time, where each window's are looked at.
_MOST_VALUES = 50_000


class Shortcuts:
    """Those of one run over `losses`, for VaR and ES at `confidence`.

    Each method takes the forecast from the window that ends before `end`, and yields those of the next windows, for
    as long as they follow from it.
    """

    def __init__(self, losses: Floats, window: int, confidence: float) -> None:
        self._losses, self._window, self._confidence = losses, window, confidence
        # By member: a model, the first end that it was run for, and from there each shift and factor, or None.
        self._ahead: dict[int, tuple[Model, int, list[tuple[float, float] | None]]] = {}

    def refitted(self, last: LossDistribution, end: int) -> Iterator[LossDistribution]:
        """Give what a new fit to each window would."""
        if isinstance(last, Normal):
            return self._moments(last, end)
        if isinstance(last, Spliced) and isinstance(last.fit, tails.GpdFit):
            return self._same_tail(last, end, last.fit.threshold)
        if type(last) is Empirical:
            return self._same_tail(last, end, last.losses.item(max(int((self._window - 1) * self._confidence) - 1, 0)))
        return iter(())

    def held(self, last: LossDistribution, end: int, stop: int) -> Iterator[LossDistribution]:
        """Give what `last.updated` would, for the windows that end before `stop`."""
        stop = min(stop, self._losses.size)
        for later in range(end + 1, stop if last.has_losses else 0):
            if isinstance(last, Conditional):
                if not (moved := self._followed(last, 0, later, stop)):
                    return
                yield moved
            elif isinstance(last, Ensemble):
                members = [self._followed(member, place, later, stop) for place, member in enumerate(last.members)]
                if not all(members):
                    return
                yield dataclasses.replace(last, members=tuple(filter(None, members)))

    def _same_tail(self, last: LossDistribution, end: int, least_read: float) -> Iterator[LossDistribution]:
        for entering in range(end, self._losses.size - 1):
            if max(self._losses.item(entering), self._losses.item(entering - self._window)) >= least_read:
                return
            yield last

    def _moments(self, last: Normal, end: int) -> Iterator[Normal]:
        every = np.lib.stride_tricks.sliding_window_view(self._losses[:-1], self._window)[end - self._window + 1 :]
        most = math.ceil(_MOST_VALUES / self._window)
        for first in range(0, len(every) if last.has_losses else 0, most):
            windows = every[first : first + most]
            means = windows.mean(axis=1)
            centred = windows - means[:, None]
            deviations = np.sqrt(np.einsum("ij,ij->i", centred, centred) / (self._window - 1))
            plain = (windows.max(axis=1) > 0) & (deviations > 1e-9 * np.abs(means))
            for is_plain, mean, deviation in zip(plain.tolist(), means.tolist(), deviations.tolist(), strict=True):
                if not is_plain:
                    return
                yield Normal(mean, deviation, warnings=last.warnings, has_losses=True)

    def _followed(self, last: Conditional, place: int, end: int, stop: int) -> Conditional | None:
        model = last.filtered.model
        known, first, forecasts = self._ahead.get(place) or (None, end, [])
        if known is not model or end - first >= len(forecasts):
            if last.fell_back or stop - end < _FEWEST_WINDOWS:
                return None
            first, forecasts = end, self._forecasts(last, end, min(stop - end, _MOST_WINDOWS))
            self._ahead[place] = model, first, forecasts
        forecast = forecasts[end - first]
        return forecast and last.moved(*forecast)

    def _forecasts(self, last: Conditional, end: int, days: int) -> list[tuple[float, float] | None]:
        window = last.filtered.residuals.size
        returns = -self._losses[end - window : end + days - 1]
        try:
            run = slide(last.filtered.model, returns, window)
        except ModelError:
            return [None] * days
        plain = run.exact & (run.sums(returns < 0) > 0)
        if last.fitted:
            plain &= plainly_sound(run)
        rows = zip(plain.tolist(), (-run.means).tolist(), run.volatilities.tolist(), strict=True)
        return [(shift, factor) if is_plain else None for is_plain, shift, factor in rows]
