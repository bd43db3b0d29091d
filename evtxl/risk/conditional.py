"""Forecasts that follow volatility: tomorrow's mean and volatility, applied to a law of standardised losses."""

import dataclasses
import math
from dataclasses import dataclass, field

import numpy as np

from evtxl.arrays import Floats
from evtxl.errors import ModelError
from evtxl.risk.distributions import LossDistribution, Scaled
from evtxl.risk.guard import Standby, sound_filter
from evtxl.risk.parametric import STANDARD_NORMAL, SkewedStudent, Student
from evtxl.risk.quality import tie_warnings
from evtxl.volatility import Filtered, Model, Specification

# Innovations have a variance, so their degrees end at 2. This near that bound, ties have taken the fit there.
COLLAPSED_DEGREES = 2.5
# So many standard errors.
_CHANCE = 4.0


@dataclass(frozen=True)
class Member:
    """One of the volatility fits that a method makes: its model, on so many of the latest days."""

    specification: Specification
    days: int

    @property
    def name(self) -> str:
        """What tables and warnings call it, such as `gjr_1000`."""
        return f"{self.specification.variance}_{self.days}"


@dataclass(frozen=True, eq=False)
class Conditional(Scaled):
    """`loss = shift + factor * z`: `shift` is minus the mean forecast, `factor` the volatility, `base` the law of z.

    `filtered` is the model run over the position's own returns, so for a short position over minus the asset's.
    `fitted` is the model that `updated` runs under the guard. Without one, it runs that of `filtered` as it is.
    """

    filtered: Filtered
    fitted: Model | None = field(default=None, kw_only=True)

    @property
    def fell_back(self) -> bool:
        """Whether the guard has put its standby model in place of a degenerate fit."""
        return isinstance(self.filtered.model, Standby)

    @property
    def models(self) -> Model:
        return self.filtered.model

    def after_shock(self, shock: float, volatility: float | None = None) -> "Conditional":
        """Return the forecast for the day after one with this shock, to the position's return, and this volatility.

        Without a volatility, it is the latest day's.
        """
        volatility = float(self.filtered.volatility[-1]) if volatility is None else volatility
        variance = float(self.filtered.model.equation.next_variance(shock, volatility**2))
        return self.moved(self.shift, math.sqrt(variance))

    def moved(self, shift: float, factor: float) -> "Conditional":
        """Return the same law at another mean and volatility."""
        return Conditional(
            self.base,
            shift,
            factor,
            self.filtered,
            fitted=self.fitted,
            warnings=self.warnings,
            has_losses=self.has_losses,
        )

    def updated(self, losses: Floats) -> "Conditional":
        returns, last, fitted = -losses, self.filtered.model, self.fitted
        filtered = sound_filter(returns, fitted) if fitted else last.filter(returns)
        found = self.warnings
        if filtered.model is not last:
            found = filtered.model.warnings + tuple(text for text in found if text not in last.warnings)
        return dataclasses.replace(
            self, shift=-filtered.next_mean, factor=filtered.next_volatility, filtered=filtered, warnings=found
        )

    def path_losses(self, horizon: int, paths: int, generator: np.random.Generator) -> Floats:
        bias = self._bias()
        innovations = (bias - self.base.sample(paths, generator) for _ in range(horizon))
        with np.errstate(over="ignore", invalid="ignore"):
            losses = -np.asarray(sum(self.filtered.model.simulate(innovations, -self.shift, self.factor)))
        if not np.isfinite(losses).all():
            raise ModelError(
                "The simulated volatility explodes over this horizon. Use volatility=gjr, or scaling=sqrt."
            )
        return losses

    def _bias(self) -> float:
        """Return the mean of the standardised losses if it is more than chance, and else 0.

        On stale or pegged days the volatility is so low that minus the mean return is a large residual, always of one
        sign. Drawn at today's volatility, day after day, it would be a drift that can cancel the risk.
        """
        days = self.filtered.residuals.size
        law = self.base.quantile((np.arange(days) + 0.5) / days)
        return float(law.mean()) if abs(law.mean()) > _CHANCE * law.std() / math.sqrt(days) else 0.0


def innovation_law(model: Model, losses: Floats) -> LossDistribution:
    """Return the law of standardised losses that a model of these `losses` itself assumes."""
    if not model.shape:
        return STANDARD_NORMAL
    degrees = model.shape[0]
    found = tie_warnings(losses, collapsed=degrees < COLLAPSED_DEGREES)
    if len(model.shape) == 1:
        return Student(0.0, math.sqrt(1 - 2 / degrees), degrees, warnings=found)
    return SkewedStudent(degrees, -model.shape[1], warnings=found)
