"""What the GPD and the GEV share: the transform `log(1 + xi z) / xi`, continuous through xi = 0, and its likelihood."""

import math

import numpy as np
from numpy.typing import ArrayLike

from evtxl.arrays import Floats
from evtxl.errors import InputError, ModelError
from evtxl.newton import Derivatives

# Below -1 the likelihood has no maximum. From -0.5 down, the estimates are not asymptotically normal.
LOWEST_XI = -1.0
IRREGULAR_XI = -0.5
# Fewer extremes than this are refused, and fewer than that get a warning.
FEWEST, FEW = 10, 30
# Below this |xi|, a series is more accurate than the closed form of the derivatives.
_SMALL_XI = 1e-5


@np.errstate(over="ignore")
def stretch(xi: float, w: ArrayLike) -> Floats:
    """Return `(exp(xi w) - 1) / xi`, which turns exponential or Gumbel variables into GPD or GEV ones."""
    w = np.asarray(w, dtype=float)
    return w if abs(xi) < 1e-100 else np.expm1(xi * w) / xi


@np.errstate(divide="ignore")
def shrink(xi: float, z: ArrayLike) -> Floats:
    """Return `log(1 + xi z) / xi`, the inverse of `stretch`. It is infinite beyond the end of the support."""
    z = np.asarray(z, dtype=float)
    return z if abs(xi) < 1e-100 else np.log1p(np.maximum(xi * z, -1)) / xi


def require_scale(scale: float) -> None:
    """Refuse a scale that is not positive."""
    if not scale > 0:
        raise InputError(f"scale is {scale:g}. It must be above 0.")


def require_finite_mean(xi: float) -> None:
    """Refuse the ES of a tail that has no mean."""
    if xi >= 1:
        raise ModelError(f"ES is infinite, since xi is {xi:.3g}, which is 1 or more. Use VaR, or check for bad data.")


def cautions(xi: float, extremes: Floats, what: str) -> tuple[str, ...]:
    """Return the warnings for a fit to sorted `extremes`, which are `what`."""
    found = [f"Only {extremes.size} {what}, so the fit is imprecise."] if extremes.size < FEW else []
    distinct = 1 + np.count_nonzero(extremes[1:] - extremes[:-1] > 1e-9 * abs(extremes[-1]))
    if distinct < min(FEWEST, extremes.size / 2):
        found.append(f"The {what} take under {FEWEST} distinct values, so rounding distorts the fit.")
    if xi <= LOWEST_XI:
        found.append("xi is on its bound of -1, so the tail ends at the largest loss; there are no standard errors.")
    elif xi <= IRREGULAR_XI:
        found.append("xi is -0.5 or less, so there are no standard errors.")
    elif xi >= 1:
        found.append("xi is 1 or more, so ES is infinite.")
    return tuple(found)


def log_likelihood(values: Floats, xi: float, scale: float, location: float, *, maxima: bool) -> float:
    """Return the GEV log-likelihood of `maxima`, or else the GPD's of values above `location`."""
    w = shrink(xi, (values - location) / scale)
    if xi < LOWEST_XI or not np.isfinite(w).all() or w.min() < -300:
        return -math.inf
    return float(-values.size * math.log(scale) - (1 + xi) * w.sum() - (np.exp(-w).sum() if maxima else 0))


def derivatives(values: Floats, xi: float, log_scale: float, location: float, *, maxima: bool) -> Derivatives:
    """Return that log-likelihood with its gradient and Hessian in (xi, log scale, location)."""
    value, gradient, hessian = many_derivatives(values, np.array([xi, log_scale, location]), maxima=maxima)
    return (float(value), gradient, hessian) if math.isfinite(value) else None


@np.errstate(all="ignore")
def many_derivatives(samples: Floats, points: Floats, *, maxima: bool) -> tuple[Floats, Floats, Floats]:
    """Return `derivatives` for each row of `samples`, at that row of `points`. Off the support the value is -inf."""
    values, (xi, log_scale, location) = np.ascontiguousarray(samples.T), np.ascontiguousarray(points.T)
    scale, xi = np.exp(log_scale), xi + 1e-100
    z = (values - location) / scale
    product = xi * z
    w, w_z = np.log1p(product) / xi, 1 / (1 + product)
    inside = (product.min(axis=0) > -1) & (w.min(axis=0) >= -100) & (np.abs(log_scale) <= 200)
    ratio = z * w_z
    w_xi = (ratio - w) / xi
    w_xixi = -(ratio * ratio + 2 * w_xi) / xi
    if (small := np.abs(xi) < _SMALL_XI).any():
        w_xi = np.where(small, z * z * (2 * product / 3 - 0.5), w_xi)
        w_xixi = np.where(small, z * z * z * (2 / 3 - 1.5 * product), w_xixi)
    survival = np.exp(-w) if maxima else np.zeros_like(w)
    slope = survival - (1 + xi)
    first = np.array([w_xi, -ratio, -w_z / scale])
    second = np.einsum("kn...,n...->k...", np.array([w_xixi, ratio * ratio, ratio * w_z, w_z * w_z]), slope)
    hessian = np.array(
        [
            [second[0], second[1], second[2] / scale],
            [second[1], second[2], second[3] / scale],
            [second[2] / scale, second[3] / scale, -xi * second[3] / scale**2],
        ]
    )
    hessian -= np.einsum("in...,jn...->ij...", first * survival, first)
    totals, total = first.sum(axis=1), w.sum(axis=0)
    hessian[0] -= totals
    hessian[:, 0] -= totals
    gradient = np.einsum("in...,n...->i...", first, slope)
    gradient[0] -= total
    gradient[1] -= len(values)
    value = -len(values) * log_scale - (1 + xi) * total - survival.sum(axis=0)
    return np.where(inside & np.isfinite(hessian).all(axis=(0, 1)), value, -np.inf), gradient.T, hessian.T
