"""Normal, Student and skewed Student losses."""

import functools
import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from evtxl import limits, newton
from evtxl.arrays import Floats
from evtxl.cache import cached
from evtxl.checks import require_probability
from evtxl.errors import ConvergenceError, ModelError
from evtxl.estimates import normal_quantile
from evtxl.risk.distributions import Empirical, LossDistribution
from evtxl.risk.quality import tie_warnings
from evtxl.risk.settings import Settings

# At 1,000 degrees the law is normal for every purpose here. At 1 it has no mean, and ties can drive a fit there.
_FEWEST_DEGREES, _MOST_DEGREES = 1.0, 1000.0
_BOUNDS = newton.Constraints(
    np.array([[0, 0, 1.0], [0, 0, -1.0]]), np.array([math.log(_FEWEST_DEGREES), -math.log(_MOST_DEGREES)])
)
# With many ties, a fit under these degrees describes them and not the tail.
_COLLAPSED_DEGREES = 1.75
_FEWEST_RETURNS = 20
_SCORES = np.linspace(-6.5, 6.5, 521)


@dataclass(frozen=True, eq=False)
class Normal(LossDistribution):
    """Normal losses."""

    mean: float = 0.0
    deviation: float = 1.0

    def var(self, confidence: float) -> float:
        require_probability(confidence)
        return self.mean + self.deviation * normal_quantile(confidence)

    def es(self, confidence: float) -> float:
        require_probability(confidence)
        density = math.exp(-(normal_quantile(confidence) ** 2) / 2) / math.sqrt(2 * math.pi)
        return self.mean + self.deviation * density / (1 - confidence)

    def quantile(self, probabilities: ArrayLike) -> Floats:
        return np.asarray(self.mean + self.deviation * scipy.special.ndtri(probabilities))

    def exceedance(self, losses: ArrayLike) -> Floats:
        return np.asarray(scipy.special.ndtr((self.mean - np.asarray(losses, dtype=float)) / self.deviation))

    @property
    def standardised(self) -> tuple[LossDistribution, float, float]:
        return STANDARD_NORMAL, self.mean, self.deviation


STANDARD_NORMAL = Normal()


@dataclass(frozen=True, eq=False)
class Student(LossDistribution):
    """`location + scale T`, where T has Student's law with `degrees` of freedom."""

    location: float
    scale: float
    degrees: float

    def var(self, confidence: float) -> float:
        require_probability(confidence)
        return float(self.quantile(confidence))

    def es(self, confidence: float) -> float:
        t, degrees = (self.var(confidence) - self.location) / self.scale, self.degrees
        if degrees <= _FEWEST_DEGREES + 1e-6:
            raise ModelError("ES is infinite, since the Student law has 1 degree of freedom. Use another method.")
        density = math.exp(_log_constant(degrees) - (degrees + 1) / 2 * math.log1p(t * t / degrees))
        return self.location + self.scale * density * (degrees + t * t) / ((degrees - 1) * (1 - confidence))

    def quantile(self, probabilities: ArrayLike) -> Floats:
        return np.asarray(self.location + self.scale * scipy.special.stdtrit(self.degrees, probabilities))

    def exceedance(self, losses: ArrayLike) -> Floats:
        z = (self.location - np.asarray(losses, dtype=float)) / self.scale
        return np.asarray(scipy.special.stdtr(self.degrees, z))

    def sample(self, size: int | tuple[int, ...], generator: np.random.Generator) -> Floats:
        return self.from_normal(generator.standard_normal(size))

    def from_normal(self, scores: Floats) -> Floats:
        """Turn standard normal draws into draws of this law, to about five digits.

        Unlike a rejection sampler, this moves smoothly with the parameters, and is as quick.
        """
        return np.asarray(self.location + self.scale * np.sinh(np.interp(scores, _SCORES, self._nodes)))

    @functools.cached_property
    def _nodes(self) -> Floats:
        quantiles = -np.sign(_SCORES) * scipy.special.stdtrit(self.degrees, scipy.special.ndtr(-np.abs(_SCORES)))
        return np.asarray(np.arcsinh(quantiles))


@dataclass(frozen=True, eq=False)
class SkewedStudent(LossDistribution):
    """Hansen's (1994) skewed t, with mean 0 and variance 1. A positive `skew` lengthens the tail of losses."""

    degrees: float
    skew: float

    def var(self, confidence: float) -> float:
        require_probability(confidence)
        return float(self.quantile(confidence))

    def es(self, confidence: float) -> float:
        from arch.univariate import SkewStudent

        return float(
            -SkewStudent().partial_moment(1, -self.var(confidence), [self.degrees, -self.skew]) / (1 - confidence)
        )

    def quantile(self, probabilities: ArrayLike) -> Floats:
        from arch.univariate import SkewStudent

        p = np.asarray(probabilities, dtype=float)
        return np.reshape(SkewStudent().ppf(p.ravel(), [self.degrees, self.skew]), p.shape)

    def exceedance(self, losses: ArrayLike) -> Floats:
        from arch.univariate import SkewStudent

        x = np.asarray(losses, dtype=float)
        return np.reshape(SkewStudent().cdf(-x.ravel(), [self.degrees, -self.skew]), x.shape)


@dataclass(frozen=True, eq=False, kw_only=True)
class MonteCarlo(Empirical):
    """Draws from a Student law. Paths come from that law too, not from these draws."""

    law: Student

    def es(self, confidence: float) -> float:
        self.law.es(confidence)  # a sample has a mean even where the law has none
        return super().es(confidence)

    def path_losses(self, horizon: int, paths: int, generator: np.random.Generator) -> Floats:
        return self.law.path_losses(horizon, paths, generator)


def normal(losses: Floats, settings: Settings) -> Normal:
    """Take the sample mean and standard deviation."""
    few = (f"Only {losses.size} returns, so the fit is imprecise.",) if losses.size < _FEWEST_RETURNS else ()
    mean = float(losses.sum()) / losses.size
    centred = losses - mean
    return Normal(mean, math.sqrt(centred.dot(centred) / (losses.size - 1)), warnings=few)


def student(losses: Floats, settings: Settings) -> Student:
    """Fit location, scale and degrees by maximum likelihood."""
    if losses.size < _FEWEST_RETURNS:
        raise ModelError(f"A Student fit needs {_FEWEST_RETURNS} returns, but there are {losses.size}. Use more data.")
    centre = float(np.median(losses))
    unit = float(np.abs(losses - centre).mean())
    x = (losses - centre) / unit
    found = newton.maximise(lambda point: _student_likelihood(x, *point), np.array([0, 0, math.log(4)]), _BOUNDS)
    location, scale, degrees = float(found.point[0]), math.exp(found.point[1]), math.exp(found.point[2])
    if not found.converged or scale < 1e-4:
        raise ConvergenceError("The Student fit did not converge, as happens when many returns are equal. Use gpd.")
    cautions = tie_warnings(losses, collapsed=degrees < _COLLAPSED_DEGREES)
    if degrees <= _FEWEST_DEGREES + 1e-6:
        cautions += ("The Student fit is on its bound of 1 degree of freedom, so it may be far off. Prefer gpd.",)
    elif degrees <= 2:
        cautions += ("The Student law has 2 degrees of freedom or fewer, so its variance is infinite.",)
    return Student(centre + unit * location, unit * scale, degrees, warnings=cautions)


def montecarlo(losses: Floats, settings: Settings) -> MonteCarlo:
    """Draw from the fitted Student law."""
    limits.SIMULATED.check(settings.sims)
    law = student(losses, settings)
    draws = law.from_normal(_sorted_normals(settings.sims, settings.seed))
    return MonteCarlo(draws, settings.quantile, law=law, warnings=law.warnings)


@cached
def _sorted_normals(count: int, seed: int) -> Floats:
    return np.sort(np.random.default_rng(seed).standard_normal(count))


def _log_constant(degrees: float) -> float:
    return math.lgamma((degrees + 1) / 2) - math.lgamma(degrees / 2) - math.log(math.pi * degrees) / 2


def _student_likelihood(x: Floats, location: float, log_scale: float, log_degrees: float) -> newton.Derivatives:
    if abs(log_scale) > 30:
        return None
    n, v, scale = x.size, math.exp(log_degrees), math.exp(log_scale)
    z = (x - location) / scale
    logs = float(np.log1p(z * z / v).sum())
    inverse = 1 / (v + z * z)
    lean, share = z * inverse, z * z * inverse
    leans, shares = float(lean.sum()), float(share.sum())
    digammas, trigammas = (np.diff(scipy.special.polygamma(order, [v / 2, (v + 1) / 2]))[0] for order in (0, 1))
    by_v = (n * (digammas - 1 / v) - logs + (v + 1) / v * shares) / 2
    by_vv = n * (trigammas / 4 + 0.5 / v**2) + shares * (v - 1) / (2 * v * v) - (v + 1) / (2 * v) * (share @ inverse)
    location_scale = -2 * (v + 1) * v * (lean @ inverse) / scale
    location_v = v * (leans - (v + 1) * (lean @ inverse)) / scale
    scale_v = v * (shares - (v + 1) * (share @ inverse))
    hessian = [
        [(v + 1) * (2 * (lean @ lean) - inverse.sum()) / scale**2, location_scale, location_v],
        [location_scale, -2 * (v + 1) * v * (share @ inverse), scale_v],
        [location_v, scale_v, v * by_v + v * v * by_vv],
    ]
    gradient = [(v + 1) * leans / scale, (v + 1) * shares - n, v * by_v]
    return n * (_log_constant(v) - log_scale) - (v + 1) / 2 * logs, np.array(gradient), np.array(hessian)
