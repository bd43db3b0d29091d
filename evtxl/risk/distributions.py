"""The interface that every VaR method gives, and the two distributions that need no model."""

import functools
import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from evtxl.arrays import Floats
from evtxl.checks import require_probability
from evtxl.errors import DataError
from evtxl.risk.guard import require_usable
from evtxl.risk.settings import Quantile
from evtxl.tails import GevFit, TailFit
from evtxl.volatility import Model

# The slow part of a method's fit, already made, or the reason why it failed: a volatility model, one for each member of
# an ensemble, or a law of maxima.
Held: TypeAlias = Model | GevFit | str | Mapping[str, Model | str]


@dataclass(frozen=True, eq=False, kw_only=True)
class LossDistribution(ABC):
    """The law of a coming loss. Gains are negative losses.

    `var` and `es` refuse a level that the method cannot support. `quantile`, `cdf` and `sample` answer everywhere,
    from the data themselves where the model covers only the tail.

    Attributes:
        warnings: What a user should know before relying on the numbers.
        has_losses: Whether it forecasts a series that has lost. If so, `var` and `es` refuse an unusable figure.
    """

    warnings: tuple[str, ...] = ()
    has_losses: bool = False

    def __init_subclass__(cls) -> None:
        """Put the guard behind `var` and `es`, so that no kind of distribution can leave it out."""
        for name in vars(cls).keys() & {"var", "es"}:
            setattr(cls, name, _guarded(vars(cls)[name]))

    @abstractmethod
    def var(self, confidence: float) -> float:
        """Return the loss that is exceeded with probability `1 - confidence`."""

    @abstractmethod
    def es(self, confidence: float) -> float:
        """Return the mean loss over the worst `1 - confidence` of outcomes."""

    @abstractmethod
    def quantile(self, probabilities: ArrayLike) -> Floats:
        """Return the inverse of `cdf`, in the shape of `probabilities`."""

    @abstractmethod
    def exceedance(self, losses: ArrayLike) -> Floats:
        """Return `1 - cdf`, accurately far into the tail."""

    def cdf(self, losses: ArrayLike) -> Floats:
        """Return the probability of losing no more than each of `losses`."""
        return 1 - self.exceedance(losses)

    def sample(self, size: int | tuple[int, ...], generator: np.random.Generator) -> Floats:
        """Draw independent losses."""
        return self.quantile(generator.random(size))

    def path_losses(self, horizon: int, paths: int, generator: np.random.Generator) -> Floats:
        """Draw the total loss of `horizon` days in a row, on each of `paths`."""
        return np.asarray(sum(self.sample(paths, generator) for _ in range(horizon)))

    def updated(self, losses: Floats) -> "LossDistribution":
        """Return the forecast after a newer window of losses, without fitting again. Only volatility follows."""
        return self

    @property
    def standardised(self) -> tuple["LossDistribution", float, float]:
        """A law that other days' forecasts may share, and the shift and the factor that turn it into this one."""
        return self, 0.0, 1.0

    @property
    def tail(self) -> TailFit | None:
        """The extreme-value fit inside, if any. For a conditional method it is on standardised losses."""
        return None

    @property
    def tail_index(self) -> float | None:
        """The xi of the fitted tail, if any."""
        return None if self.tail is None else self.tail.xi

    @property
    def models(self) -> Held | None:
        """The volatility models inside, if any. Give them to `Method.fit` to hold them fixed on other losses."""
        return None


@functools.cache
def _unguarded_var(kind: type[LossDistribution]) -> Callable[[LossDistribution, float], float]:
    unguarded: Callable[[LossDistribution, float], float] = inspect.unwrap(kind.var)
    return unguarded


def _guarded(measure: Callable[[LossDistribution, float], float]) -> Callable[[LossDistribution, float], float]:
    @functools.wraps(measure)
    def checked(self: LossDistribution, confidence: float) -> float:
        value = measure(self, confidence)
        if not self.has_losses:
            return value
        if measure.__name__ == "var":
            require_usable("VaR", value, confidence)
        else:
            require_usable("ES", value, confidence, _unguarded_var(type(self))(self, confidence))
        return value

    return checked


@dataclass(frozen=True, eq=False)
class Empirical(LossDistribution):
    """The observed or simulated losses themselves, in rising order. Build it with `Empirical.of`."""

    losses: Floats
    rule: Quantile = "linear"

    @classmethod
    def of(cls, losses: ArrayLike, rule: Quantile = "linear") -> "Empirical":
        """Sort the losses. VaR is `linear` like PERCENTILE.INC, or by `order` the `ceil(n (1 - c))`-th worst."""
        return cls(np.sort(np.asarray(losses, dtype=float)), rule)

    def var(self, confidence: float) -> float:
        worst = self._worst(confidence)
        if self.rule == "order":
            return float(self.losses[-math.ceil(worst)])
        below, fraction = divmod((self.losses.size - 1) * confidence, 1)
        low, high = self.losses[int(below) : int(below) + 2].tolist()
        return float(low + fraction * (high - low))

    def es(self, confidence: float) -> float:
        worst = self._worst(confidence)
        tail = self.losses[-math.ceil(worst) :]
        least = tail.item(0)
        return float(least + np.add.reduce(tail - least) / worst)

    def quantile(self, probabilities: ArrayLike) -> Floats:
        ranks = (np.asarray(probabilities, dtype=float) * self.losses.size - 1e-9).astype(int)
        return np.asarray(self.losses.take(ranks, mode="clip"))

    def exceedance(self, losses: ArrayLike) -> Floats:
        return np.asarray(1 - np.searchsorted(self.losses, np.asarray(losses), side="right") / self.losses.size)

    def _worst(self, confidence: float) -> float:
        return _count_worst(self.losses.size, confidence)


@functools.lru_cache(maxsize=16)
def _count_worst(size: int, confidence: float) -> float:
    """Count a sample's losses in the tail, rounded first: (1 - 0.99) * 500 is not 5 in floating point."""
    require_probability(confidence)
    worst = round(size * (1 - confidence), 7)
    if worst < 1:
        raise DataError(
            f"The {100 * confidence:.6g}% level is beyond this sample of {size:,}; it needs "
            f"{math.ceil(round(1 / (1 - confidence), 4)):,}. Use more data or simulations, or a method such as gpd."
        )
    return worst


@dataclass(frozen=True, eq=False)
class Scaled(LossDistribution):
    """`shift + factor * loss`, where the loss follows `base` and `factor` is positive."""

    base: LossDistribution
    shift: float
    factor: float

    def var(self, confidence: float) -> float:
        return self.shift + self.factor * self.base.var(confidence)

    def es(self, confidence: float) -> float:
        return self.shift + self.factor * self.base.es(confidence)

    def quantile(self, probabilities: ArrayLike) -> Floats:
        return self.shift + self.factor * self.base.quantile(probabilities)

    def exceedance(self, losses: ArrayLike) -> Floats:
        return self.base.exceedance((np.asarray(losses, dtype=float) - self.shift) / self.factor)

    def sample(self, size: int | tuple[int, ...], generator: np.random.Generator) -> Floats:
        return self.shift + self.factor * self.base.sample(size, generator)

    @property
    def standardised(self) -> tuple[LossDistribution, float, float]:
        return self.base, self.shift, self.factor

    @property
    def tail(self) -> TailFit | None:
        return self.base.tail
