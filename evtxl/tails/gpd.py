"""Peaks over a threshold: the generalised Pareto tail, fitted by likelihood or by Hill's estimator."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evtxl.arrays import Bools, Floats
from evtxl.cache import keeps_last
from evtxl.checks import as_series, require_probability
from evtxl.errors import ConvergenceError, ModelError
from evtxl.tails import shape

# Differences of rounded quotes that are equal on paper differ in their last bits. They are ties, not exceedances.
_TIE = 1e-9
# With fewer excesses the likelihood can have several peaks, so a grid picks the start.
_SINGLE_PEAK = 100
_GRID = np.expm1(np.arange(-7.75, 24, 0.5))
_MOST_STEPS = 200
# The error left after a step of Newton's is about its square.
_LAST_STEP = 3e-5
_LARGEST_TAIL = 0.3


@dataclass(frozen=True)
class Gpd:
    """Losses pass `threshold` with `tail_probability`, and the excess over it is GPD(xi, scale)."""

    xi: float
    scale: float
    threshold: float
    tail_probability: float

    def __post_init__(self) -> None:
        shape.require_scale(self.scale)

    @np.errstate(divide="ignore")
    def loss_at(self, exceedance: ArrayLike) -> Floats:
        """Return the loss exceeded with each probability p: `u + scale ((p / tail_probability)^-xi - 1) / xi`."""
        rarity = np.log(self.tail_probability / np.asarray(exceedance, dtype=float))
        return self.threshold + self.scale * shape.stretch(self.xi, rarity)

    def exceedance(self, losses: ArrayLike) -> Floats:
        """Return the probability of a larger loss, for losses above the threshold."""
        z = np.maximum(np.asarray(losses, dtype=float) - self.threshold, 0) / self.scale
        return self.tail_probability * np.exp(-shape.shrink(self.xi, z))

    def var(self, confidence: float) -> float:
        """Return the loss exceeded with probability `1 - confidence`."""
        require_probability(confidence)
        if 1 - confidence > self.tail_probability + 1e-12:
            raise ModelError(
                f"The {100 * confidence:g}% level is below the threshold, which {self.tail_probability:.2%} of losses "
                "exceed. Raise the confidence, or lower the threshold."
            )
        # `loss_at` for one number, without the cost of an array.
        rarity = math.log(self.tail_probability / (1 - confidence))
        if not 1e-100 < abs(self.xi) < 10:
            return self.threshold + self.scale * float(shape.stretch(self.xi, rarity))
        return self.threshold + self.scale * math.expm1(self.xi * rarity) / self.xi

    def es(self, confidence: float) -> float:
        """Return the mean loss beyond VaR."""
        return self.mean_beyond(self.var(confidence))

    def mean_beyond(self, loss: float) -> float:
        """Return the mean of the losses above `loss`: `(loss + scale - xi u) / (1 - xi)`."""
        shape.require_finite_mean(self.xi)
        return (loss + self.scale - self.xi * self.threshold) / (1 - self.xi)


@dataclass(frozen=True, eq=False)
class GpdFit(Gpd):
    """A fitted tail. `excesses` are in rising order."""

    excesses: Floats
    observations: int
    log_likelihood: float
    warnings: tuple[str, ...]

    @property
    def extremes(self) -> Floats:
        """The losses that were fitted, in rising order."""
        return self.threshold + self.excesses

    def extreme_quantile(self, probabilities: ArrayLike) -> Floats:
        """Return quantiles of a loss that is above the threshold."""
        return self.loss_at(self.tail_probability * (1 - np.asarray(probabilities, dtype=float)))

    def extreme_cdf(self, losses: ArrayLike) -> Floats:
        """Return the distribution function of a loss that is above the threshold."""
        return 1 - self.exceedance(losses) / self.tail_probability


class HillFit(GpdFit):
    """A pure Pareto tail: the GPD with `scale = xi threshold`, whose VaR is Weissman's quantile."""


def tail_threshold(losses: Floats, tail_fraction: float = 0.1) -> float:
    """Return the (k+1)-th largest loss, for `k = floor(tail_fraction n)`."""
    rank = _threshold_rank(losses.size, tail_fraction)
    return float(np.partition(losses, rank)[rank])


def exceeds(losses: Floats, threshold: float) -> Bools:
    """Say which losses are above `threshold` by more than rounding."""
    return losses > _past_rounding(threshold, float(losses.max()))


def fit_gpd(losses: ArrayLike, threshold: float | None = None, tail_fraction: float = 0.1) -> GpdFit:
    """Fit a GPD by maximum likelihood, with xi >= -1, to the losses strictly above a threshold.

    Args:
        losses: All the observations, gains included as negative losses.
        threshold: A loss level. By default, the one that leaves `tail_fraction` of the losses above it.
        tail_fraction: Used only without a threshold.
    """
    count, level, excesses = _peaks(losses, threshold, tail_fraction)
    xi, scale, value = fit_excesses(excesses)
    return GpdFit(xi, scale, level, excesses.size / count, excesses, count, value, cautions(xi, excesses, count))


def fit_hill(losses: ArrayLike, threshold: float | None = None, tail_fraction: float = 0.1) -> HillFit:
    """Fit a Pareto tail by Hill's estimator, `xi = mean log(loss / threshold)`. Arguments are as in `fit_gpd`."""
    count, level, excesses = _peaks(losses, threshold, tail_fraction)
    if level <= 0:
        raise ModelError(f"Hill's estimator needs a threshold above 0, not {level:g}. Lower tail_fraction, or use gpd.")
    xi = float(np.log1p(excesses / level).mean())
    value = -excesses.size * (math.log(xi * level) + xi + 1)
    found = cautions(xi, excesses, count)
    return HillFit(xi, xi * level, level, excesses.size / count, excesses, count, value, found)


@keeps_last
def fit_excesses(excesses: Floats) -> tuple[float, float, float]:
    """Return xi, scale and the log-likelihood of positive excesses.

    For a given `theta = xi / scale` the best xi is `mean log(1 + theta y)` (Grimshaw 1993), so the search has one
    dimension. It runs on excesses divided by the largest, where theta > -1 whatever the data's unit.
    """
    largest = excesses.item(excesses.argmax())
    y = excesses / largest
    theta, low, high = _start(y)
    for _ in range(_MOST_STEPS):
        scale, rise, slope, curvature = _profile(y, theta)
        if slope > 0 or theta * scale < shape.LOWEST_XI:
            low = theta
        else:
            high = theta
        step = -slope / curvature if curvature < 0 else math.inf
        if abs(step) < _LAST_STEP * (1 + theta):
            theta, scale = theta + step, scale + rise * step
            break
        if high - low < 1e-12 * (2 + theta):
            break
        inside = low < theta + step < high
        theta = theta + step if inside else (low + high) / 2 if high < math.inf else 2 * abs(theta) + 1
    else:
        raise ConvergenceError("The GPD fit did not converge. Try another threshold, and check the data for ties.")
    xi, value = theta * scale, -(math.log(scale) + theta * scale + 1)
    if xi < shape.LOWEST_XI or value < 0:  # the uniform law, xi = -1 and scale 1, has log-likelihood 0
        xi, scale, value = shape.LOWEST_XI, 1.0, 0.0
    return xi, scale * largest, y.size * (value - math.log(largest))


def _threshold_rank(count: int, tail_fraction: float) -> int:
    require_probability(tail_fraction, "tail_fraction")
    return max(count - 1 - math.floor(round(tail_fraction * count, 6)), 0)


def _past_rounding(threshold: float, largest: float) -> float:
    return threshold + _TIE * max(abs(threshold), abs(largest) * 1e-3)


def _peaks(losses: ArrayLike, threshold: float | None, tail_fraction: float) -> tuple[int, float, Floats]:
    """Return the number of losses, the threshold, and the sorted excesses over it."""
    losses = as_series(losses)
    if np.count_nonzero(losses[1:] < losses[:-1]):
        losses = np.sort(losses)
    level = float(losses[_threshold_rank(losses.size, tail_fraction)]) if threshold is None else threshold
    excesses = losses[losses.searchsorted(_past_rounding(level, float(losses[-1])), "right") :] - level
    if not excesses.size and threshold is not None:
        raise ModelError(
            f"No loss is above the threshold {level:.6g}: the largest loss is {losses.max():.6g}. Lower the "
            "threshold, and give it in the data's unit."
        )
    if excesses.size < shape.FEWEST:
        raise ModelError(
            f"Only {excesses.size} of {losses.size:,} losses exceed the threshold {level:.6g}, and a fit needs "
            f"{shape.FEWEST} exceedances. Use more data, or lower the threshold (raise tail_fraction)."
        )
    return losses.size, level, excesses


def cautions(xi: float, excesses: Floats, observations: int) -> tuple[str, ...]:
    """Return the warnings for a tail fitted to sorted `excesses`, out of so many observations."""
    found = shape.cautions(xi, excesses, "exceedances")
    if excesses.size > _LARGEST_TAIL * observations:
        found += (f"{excesses.size / observations:.0%} of the data exceed the threshold, which is more than a tail.",)
    return found


def _start(y: Floats) -> tuple[float, float, float]:
    """Return a first theta, and bounds on the peak."""
    if y.size >= _SINGLE_PEAK:
        # Probability-weighted moments (Hosking and Wallis 1987) exist for xi < 1 and are close to the maximum.
        mean, weighted = float(np.add.reduce(y)) / y.size, float(np.sort(y).dot(_ranks(y.size))) / y.size**2
        return max((mean - 4 * weighted) / (2 * mean * weighted), -0.9), -1.0, math.inf
    xi = np.log1p(np.outer(_GRID, y)).mean(axis=1)
    values = np.where(xi < shape.LOWEST_XI, -np.inf, -np.log(xi / _GRID) - xi)
    best = int(values.argmax())
    return _GRID[best], _GRID[best - 1] if best else -1.0, _GRID[best + 1] if best + 1 < _GRID.size else math.inf


@functools.lru_cache(maxsize=4)
def _ranks(count: int) -> Floats:
    return np.arange(count - 0.5, 0, -1)


def _profile(y: Floats, theta: float) -> tuple[float, float, float, float]:
    """Return the best scale at `theta`, its derivative, and two of the mean log-likelihood's.

    That is `-log scale - theta scale`.
    """
    if abs(theta) < 1e-3:
        m1, m2, m3, m4, m5 = ((y**power).sum() / (power * y.size) for power in range(1, 6))
        scale = m1 - theta * (m2 - theta * (m3 - theta * (m4 - theta * m5)))
        first = -m2 + theta * (2 * m3 - theta * (3 * m4 - 4 * theta * m5))
        second = 2 * m3 - theta * (6 * m4 - 12 * theta * m5)
    else:
        product = theta * y
        ratio = y / (1 + product)
        scale = float(np.add.reduce(np.log1p(product))) / (theta * y.size)
        first = (float(np.add.reduce(ratio)) / y.size - scale) / theta
        second = -(float(ratio.dot(ratio)) / y.size + 2 * first) / theta
    slope = -first / scale - scale - theta * first
    return scale, first, slope, (first / scale) ** 2 - second / scale - 2 * first - theta * second
