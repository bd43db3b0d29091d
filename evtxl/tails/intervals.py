"""Wald and profile-likelihood intervals for any quantity of a fitted tail."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import Literal, TypeAlias

import numpy as np
import scipy

from evtxl import newton
from evtxl.arrays import Floats
from evtxl.cache import cached
from evtxl.checks import require_choice, require_probability
from evtxl.errors import ConvergenceError, ModelError
from evtxl.estimates import Estimate, normal_quantile, wald
from evtxl.tails import shape
from evtxl.tails.gev import Gev, GevFit
from evtxl.tails.gpd import Gpd, GpdFit, HillFit

Interval: TypeAlias = Literal["profile", "wald"]
TailLaw: TypeAlias = Gpd | Gev
TailFit: TypeAlias = GpdFit | GevFit
Quantity: TypeAlias = Callable[[TailLaw], float]

# A likelihood that has not fallen enough this many standard errors out sets no bound.
_FARTHEST = 200.0
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Likelihood:
    """A fit's likelihood around its peak, in coordinates whose unit is one standard error and origin the peak.

    Attributes:
        dimensions: The number of parameters.
        law: The law at a point.
        value: The log-likelihood at a point.
    """

    dimensions: int
    law: Callable[[Floats], TailLaw]
    value: Callable[[Floats], float]

    def estimate(self, quantity: Quantity, interval: Interval = "profile", level: float = 0.95) -> Estimate:
        """Return a quantity with its delta-method standard error. A profile bound that does not exist is `None`."""
        require_choice("interval", interval, Interval)
        require_probability(level, "level")
        value = quantity(self.law(np.zeros(self.dimensions)))
        error = math.hypot(*self._gradient(quantity))
        if interval == "wald":
            return wald(value, error, level)
        drop = normal_quantile(0.5 + level / 2) ** 2 / 2

        def bound(sign: int) -> float | None:
            try:
                return quantity(self.highest(lambda law: sign * quantity(law), drop))
            except ModelError:  # the region is unbounded, or reaches laws for which the quantity is infinite
                return None

        return Estimate(value, error, bound(-1), bound(1))

    def highest(self, quantity: Quantity, drop: float) -> TailLaw:
        """Return the law with the largest `quantity` among those within `drop` of the peak log-likelihood.

        This is the end of the quantity's profile interval. The search follows rays from the peak to the region's edge.
        """
        gradient = self._gradient(quantity)
        error = math.hypot(*gradient)
        if error == 0:
            return self.law(np.zeros(self.dimensions))
        peak = self.value(np.zeros(self.dimensions))
        sideways = np.linalg.svd(gradient[None] / error)[2][1:]

        reach = normal_reach = math.sqrt(2 * drop)

        def edge(turn: Floats, guess: float | None = None) -> TailLaw:
            nonlocal reach
            angle = math.hypot(*turn)
            ray = math.cos(angle) * gradient / error + (math.sin(angle) / angle if angle else 1.0) * (turn @ sideways)
            reach = _reach(lambda distance: peak - self.value(distance * ray), drop, guess or reach)
            return self.law(reach * ray)

        straight, axes = np.zeros(self.dimensions - 1), np.eye(self.dimensions - 1)
        if not straight.size:
            return edge(straight)
        within = newton.Constraints(np.vstack([axes, -axes]), np.full(2 * straight.size, -math.pi / 2))
        found = newton.maximise(newton.by_differences(lambda turn: quantity(edge(turn)) / error), straight, within)
        best = edge(found.point)
        if found.converged and best.xi > shape.IRREGULAR_XI:
            return best
        # Where the tail ends near the largest loss, the region has corners and thin arms, which slopes cannot follow.
        settings = {"initial_simplex": np.vstack([straight, 0.2 * axes]), "xatol": 1e-3, "fatol": 1e-6}
        far = 1.3 * normal_reach
        turn = scipy.optimize.minimize(
            lambda turn: -quantity(edge(turn, far)) / error, straight, method="Nelder-Mead", options=settings
        ).x
        return max(best, edge(turn, far), key=quantity)

    def _gradient(self, quantity: Quantity) -> Floats:
        steps = 1e-4 * np.eye(self.dimensions)
        return np.array([(quantity(self.law(step)) - quantity(self.law(-step))) / 2e-4 for step in steps])


def _reach(fall: Callable[[float], float], drop: float, guess: float) -> float:
    """Return the distance along a ray at which the likelihood's `fall` from its peak is `drop`.

    The root of the fall is nearly proportional to the distance, so secants find it in a few steps.
    """
    low, high, before, root_before = 0.0, math.inf, 0.0, 0.0
    for _ in range(_MOST_STEPS):
        root = math.sqrt(max(fall(guess), 0) / drop)
        low, high = (guess, high) if root < 1 else (low, guess)
        if low > _FARTHEST:
            break
        slope = (root - root_before) / (guess - before)
        step = (1 - root) / slope if 0 < slope < math.inf else math.inf
        if abs(step) < 1e-9 * guess or high - low < 1e-12 * guess:
            return guess + step if low <= guess + step <= high else guess
        before, root_before = guess, root
        guess = guess + step if low < guess + step < min(high, 1.5 * guess) else min((low + high) / 2, 1.5 * guess)
    raise ConvergenceError("The likelihood is too flat to bound this quantity. Use more data.")


def likelihood(fit: TailFit, *, with_rate: bool = False) -> Likelihood:
    """Return a fit's likelihood.

    Args:
        fit: A GPD, Hill or GEV fit.
        with_rate: For a tail over a threshold, also treat the probability of passing it as estimated.

    Raises:
        ModelError: xi is -0.5 or less, where likelihood intervals do not hold.
    """
    if fit.xi <= shape.IRREGULAR_XI:
        raise ModelError(f"xi is {fit.xi:.2f}, and intervals need it above -0.5. Use more data, or another threshold.")
    if isinstance(fit, GevFit):
        return _gev_likelihood(fit)
    tail = _hill_likelihood(fit) if isinstance(fit, HillFit) else _gpd_likelihood(fit)
    return _with_rate(tail, fit) if with_rate and fit.tail_probability < 1 else tail


@cached
def parameter_estimates(fit: TailFit, interval: Interval = "profile", level: float = 0.95) -> dict[str, Estimate]:
    """Return `xi`, `scale` and a GEV's `location`, with standard errors and intervals where xi is above -0.5."""
    names = ("xi", "scale", "location") if isinstance(fit, GevFit) else ("xi", "scale")
    if fit.xi <= shape.IRREGULAR_XI:
        return {name: Estimate(getattr(fit, name)) for name in names}
    surface = likelihood(fit)
    return {name: surface.estimate(attrgetter(name), interval, level) for name in names}


def _axes(z: Floats, xi: float, *, maxima: bool) -> Floats:
    """Return a square root of the covariance of (xi, log scale, location), from data standardised by the fit."""
    found = shape.derivatives(z, xi, 0.0, 0.0, maxima=maxima)
    count = 3 if maxima else 2
    if found is None or np.linalg.eigvalsh(found[2][:count, :count]).max() >= 0:
        raise ConvergenceError("The likelihood is flat at its peak, so there are no standard errors. Use more data.")
    return np.linalg.cholesky(np.linalg.inv(-found[2][:count, :count])).astype(float)


def _gpd_likelihood(fit: GpdFit) -> Likelihood:
    z = fit.excesses / fit.scale
    axes = _axes(z, fit.xi, maxima=False)

    def law(point: Floats) -> Gpd:
        xi, log_scale = (axes @ point).tolist()
        return Gpd(fit.xi + xi, fit.scale * math.exp(log_scale), fit.threshold, fit.tail_probability)

    def value(point: Floats) -> float:
        xi, log_scale = (axes @ point).tolist()
        return shape.log_likelihood(z, fit.xi + xi, math.exp(log_scale), 0.0, maxima=False)

    return Likelihood(2, law, value)


def _gev_likelihood(fit: GevFit) -> Likelihood:
    z = (fit.extremes - fit.location) / fit.scale
    axes = _axes(z, fit.xi, maxima=True)

    def law(point: Floats) -> Gev:
        xi, log_scale, shift = (axes @ point).tolist()
        return Gev(fit.xi + xi, fit.scale * math.exp(log_scale), fit.location + fit.scale * shift, fit.block)

    def value(point: Floats) -> float:
        xi, log_scale, shift = (axes @ point).tolist()
        return shape.log_likelihood(z, fit.xi + xi, math.exp(log_scale), shift, maxima=True)

    return Likelihood(3, law, value)


def _hill_likelihood(fit: HillFit) -> Likelihood:
    count = fit.excesses.size

    def law(point: Floats) -> Gpd:
        factor = math.exp(point[0] / math.sqrt(count))
        return Gpd(fit.xi * factor, fit.scale * factor, fit.threshold, fit.tail_probability)

    def value(point: Floats) -> float:
        log_factor = float(point[0]) / math.sqrt(count)
        return -count * (log_factor + math.exp(-log_factor))

    return Likelihood(1, law, value)


def _with_rate(tail: Likelihood, fit: GpdFit) -> Likelihood:
    """Add the binomial likelihood of the number of exceedances, as a last coordinate in log odds."""
    above, below = fit.excesses.size, fit.observations - fit.excesses.size
    error = math.sqrt(1 / above + 1 / below)

    def odds(point: Floats) -> float:
        return above / below * math.exp(error * point[-1])

    def law(point: Floats) -> Gpd:
        rest = tail.law(point[:-1])
        return Gpd(rest.xi, rest.scale, fit.threshold, odds(point) / (1 + odds(point)))

    def value(point: Floats) -> float:
        return tail.value(point[:-1]) + above * math.log(odds(point)) - fit.observations * math.log1p(odds(point))

    return Likelihood(tail.dimensions + 1, law, value)
