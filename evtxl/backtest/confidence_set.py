"""The model confidence set of Hansen, Lunde and Nason (2011), by the range statistic and the stationary bootstrap.

It gives the p-values of the arch package's `MCS`, from the same random numbers. Loading arch would take a cell longer
than the whole backtest.
"""

import math
from typing import NamedTuple

import numpy as np

from evtxl.arrays import Floats, Ints
from evtxl.cache import cached

RESAMPLES = 1000


class _Blocks(NamedTuple):
    """Runs of days, from `starts` up to `ends`, which may go round past the last day. Resamples begin at `firsts`."""

    starts: Ints
    ends: Ints
    firsts: Ints


def p_values(scores: Floats, seed: int) -> Floats:
    """Return the p-value of each column of daily scores. No two may differ by a constant."""
    means, blocks = scores.mean(axis=0), _blocks(len(scores), seed)
    totals = np.pad(np.tile(scores - means, (2, 1)).cumsum(axis=0), ((1, 0), (0, 0)))
    sums = totals.take(blocks.ends, axis=0) - totals.take(blocks.starts, axis=0)
    errors = np.add.reduceat(sums, blocks.firsts).T / len(scores)
    gaps = errors[:, None] - errors
    deviations = np.sqrt((gaps**2).mean(axis=2) + np.eye(means.size))
    observed, simulated = (means[:, None] - means) / deviations, gaps / deviations[..., None]
    found, kept, p_value = np.ones(means.size), list(range(means.size)), 0.0
    while len(kept) > 1:
        pairs = np.ix_(kept, kept)
        p_value = max(p_value, float(np.mean(simulated[pairs].max(axis=(0, 1)) > observed[pairs].max())))
        found[kept.pop(observed[pairs].max(axis=1).argmax())] = p_value
    return found


@cached
def _blocks(days: int, seed: int) -> _Blocks:
    """Draw the resamples. A block's mean length is the root of the days."""
    generator, chance = np.random.default_rng(seed), 1 / math.isqrt(days)
    starts, places = [], []
    for _ in range(RESAMPLES):
        picks, begins = generator.integers(days, size=days), generator.random(days) <= chance
        begins[0] = True
        places.append(begins.nonzero()[0])
        starts.append(picks[places[-1]])
    start, place = np.concatenate(starts), np.concatenate(places)
    following = np.append(place[1:], 0)
    return _Blocks(start, start + np.where(following, following, days) - place, np.flatnonzero(place == 0))
