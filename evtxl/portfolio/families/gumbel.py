"""Gumbel's copula, the logistic model of extremes."""

import math
from collections.abc import Sequence

import numpy as np

from evtxl.arrays import Floats
from evtxl.portfolio.families.logs import log_of, log_polynomial
from evtxl.portfolio.families.pair import ExtremeValue, LogTerms
from evtxl.portfolio.families.parametric import OneParameter
from evtxl.roots import bracketed_roots


class Gumbel(OneParameter, ExtremeValue):
    """`C = exp(-(sum (-log u)^p)^(1/p))`. Large values come together."""

    RANGE = (1.0, 50.0)

    def log_density(self, u: Floats) -> Floats:
        p, x = self.parameter, -np.log(u)
        logs = np.log(x)
        log_sum = np.logaddexp.reduce(p * logs, axis=1)
        powers = np.arange(self.dimension + 1)
        coefficients = np.asarray(powers == 0, dtype=float)
        for order in range(self.dimension):
            coefficients = np.roll(coefficients, 1) / p + (order - powers / p) * coefficients
        polynomial = log_polynomial(coefficients, log_sum / p) + self.dimension * math.log(p)
        return np.asarray(
            polynomial - np.exp(log_sum / p) - self.dimension * log_sum + (x + (p - 1) * logs).sum(axis=1)
        )

    def sample(self, count: int, generator: np.random.Generator) -> Floats:
        a = 1 / self.parameter
        angle = math.pi * (1 - generator.random((count, 1)))
        # Kanter's positive stable variable, to the power a.
        rest = np.sin((1 - a) * angle) / generator.standard_exponential((count, 1))
        frailty = np.sin(a * angle) ** a * rest ** (1 - a) / np.sin(angle)
        return np.asarray(np.exp(-(generator.standard_exponential((count, self.dimension)) ** a) / frailty))

    def lift(self, x: Floats, y: Floats) -> Floats:
        p, near, far = self.parameter, np.minimum(x, y), np.maximum(x, y)
        return np.asarray(np.maximum(near - far * np.expm1(np.log1p((near / far) ** p) / p), 0) * (p > 1))

    def log_terms(self, log_x: Floats, log_y: Floats) -> LogTerms:
        p = self.parameter
        value = np.logaddexp(p * log_x, p * log_y) / p
        by_x, by_y = (p - 1) * (log_x - value), (p - 1) * (log_y - value)
        return LogTerms(value, by_x, by_y, log_of(p - 1) + by_x + by_y - value)

    @property
    def tau(self) -> float:
        return 1 - 1 / self.parameter


def fit_pairs(samples: Sequence[Floats]) -> Floats:
    """Fit the parameter to each of many samples of two columns, all at once.

    With `A = (x^p + y^p)^(1/p)`, the log density is `(p - 1) log(x y) - A + (1 - 2 p) log A + log(A + p - 1)`, up to a
    constant. Its slope falls through 0 at the peak.
    """
    if not samples:
        return np.empty(0)
    logs, sizes = np.log(-np.log(np.concatenate(samples))), [len(sample) for sample in samples]
    far, gap, starts = logs.max(axis=1), -np.abs(logs[:, 0] - logs[:, 1]), np.cumsum([0, *sizes[:-1]])

    def slopes(inverses: Floats) -> Floats:
        p = np.repeat(1 / inverses, sizes)
        ratio = np.exp(p * gap)
        lift = np.log1p(ratio) / p
        a, by_p = np.exp(far + lift), (gap * ratio / (1 + ratio) - lift) / p
        return np.add.reduceat(gap - 2 * lift + (1 - 2 * p - a) * by_p + (a * by_p + 1) / (a + (p - 1)), starts)

    weakest, strongest = (np.full(len(sizes), 1 / bound) for bound in Gumbel.RANGE)
    found = bracketed_roots(slopes, strongest, weakest, 0.0, 1e-9)
    return 1 / np.where(np.isnan(found), np.where(slopes(weakest) > 0, strongest, weakest), found)
