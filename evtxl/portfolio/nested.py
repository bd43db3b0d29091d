"""The nested Gumbel copula, in which closely linked variables are joined first and most strongly."""

import decimal
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from evtxl import limits
from evtxl.arrays import Floats
from evtxl.cache import cached
from evtxl.portfolio.families.gumbel import fit_pairs
from evtxl.portfolio.families.pair import CERTAIN

# The chance that all exceed is a sum over every subset of them.
JOINED = limits.Limit(12, "moves in one scenario", "Keep the largest moves, and leave the others blank.")
# That sum alternates, so in floats it keeps six digits only while it is above this share of its largest term.
_CANCELLED = 1e-8


@dataclass(frozen=True)
class NestedGumbel:
    """A tree of Gumbel copulas over the variables 0 to n - 1.

    Each of `joins` is (left, right, parameter), and becomes node n, n + 1... Parameters fall towards the root.
    """

    joins: tuple[tuple[int, int, float], ...]

    @classmethod
    @cached
    def fit(cls, u: Floats) -> "NestedGumbel":
        """Build the tree by average linkage on the pairs' Kendall's tau, and fit each join to the pairs it links."""
        count = u.shape[1]
        distances = 1 / fit_pairs([u[:, pair] for pair in itertools.combinations(range(count), 2)])
        tree = scipy.cluster.hierarchy.linkage(distances, "average")[:, :2].astype(int).tolist() if count > 1 else []
        members, linked = [[index] for index in range(count)], []
        for left, right in tree:
            linked.append(np.vstack([u[:, pair] for pair in itertools.product(members[left], members[right])]))
            members.append(members[left] + members[right])
        parameters, joins = [math.inf] * count, []
        for (left, right), own in zip(tree, fit_pairs(linked).tolist(), strict=True):
            parameters.append(min(own, parameters[left], parameters[right]))
            joins.append((left, right, parameters[-1]))
        return cls(tuple(joins))

    def joint_exceedance(self, probabilities: Floats) -> tuple[float, Floats]:
        """Return the chance that every variable exceeds a level, given each one's chance; and that of all but each."""
        JOINED.check(probabilities.size)
        with np.errstate(divide="ignore"):
            intensities = np.minimum(-np.log1p(-probabilities), CERTAIN)
        subsets, exponents = self._exponents(intensities, float)
        chances = _alternating_sums(subsets, -np.expm1(-exponents))
        if chances[0] < _CANCELLED * probabilities.max():
            # The answer is at least the product of the chances, which says how many digits can cancel.
            with decimal.localcontext(decimal.Context(prec=12 - math.floor(np.log10(probabilities).sum()))):
                subsets, exponents = self._exponents(np.array(list(map(decimal.Decimal, intensities))), decimal.Decimal)
                chances = _alternating_sums(subsets, 1 - np.exp(-exponents))
        return float(chances[0]), np.where(probabilities.size > 1, chances[1:], 1.0)

    def _exponents(self, intensities: NDArray[Any], number: type) -> tuple[NDArray[np.bool_], NDArray[Any]]:
        """Return every subset that is not empty, as a row of flags, and minus the log of its joint cdf."""
        flags = np.eye(intensities.size, dtype=bool)
        nodes = [(flags[index : index + 1], intensities[index : index + 1]) for index in range(intensities.size)]
        for left, right, parameter in self.joins:
            (left_sets, a), (right_sets, b), p = nodes[left], nodes[right], number(parameter)
            high, low = np.maximum.outer(a, b).ravel(), np.minimum.outer(a, b).ravel()
            both = high + low if parameter == 1 else high * (1 + (low / high) ** p) ** (1 / p)
            unions = (left_sets[:, None] | right_sets).reshape(both.size, -1)
            nodes.append((np.vstack([left_sets, right_sets, unions]), np.concatenate([a, b, both])))
        return nodes[-1]


def _alternating_sums(subsets: NDArray[np.bool_], any_exceeds: NDArray[Any]) -> Floats:
    """Apply inclusion and exclusion to all the variables, and then to all but each."""
    terms = np.where(subsets.sum(axis=1) % 2, any_exceeds, -any_exceeds)
    return np.array([terms.sum(), *(terms[~member].sum() for member in subsets.T)], dtype=float)
