"""Histories of exceptions, real or simulated, and the exact p-values that simulated ones give."""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import scipy

from evtxl.arrays import Bools, Floats, Ints
from evtxl.backtest.outcome import Outcome, simulated_p_value
from evtxl.backtest.record import Record, check_counts
from evtxl.cache import cached

_MOST_HISTORIES, _FEWEST_HISTORIES = 9999, 499
# Simulated exceptions in all, which bounds the time of a test, and at once, which bounds its memory.
_BUDGET, _BATCH = 1_000_000, 50_000
MOST_BATCHES = _BUDGET // _BATCH + 1


@dataclass(frozen=True, eq=False)
class Hits:
    """Histories of `length` days of a VaR that should be exceeded at `rate`. Only the exceptions are held.

    Attributes:
        days: A row for each history: the indices of its exceptions, rising, then `length` at least once.
        depths: How far into the forecast's tail each exception lay, from 0 at VaR to 1. Only ES tests read them,
            so simulated histories of a given count have none.
    """

    days: Ints
    depths: Floats
    length: int
    rate: float

    @classmethod
    def of(cls, record: Record) -> "Hits":
        """Hold a record's exceptions."""
        return cls.from_depths(record.exceptions.astype(float), record.confidence)

    @classmethod
    def from_depths(cls, depths: Floats, confidence: float) -> "Hits":
        """Hold one history, from a depth for each day. The positive ones are exceptions."""
        days = np.flatnonzero(depths > 0)
        return cls(np.append(days, depths.size)[None], np.append(depths[days], 0)[None], depths.size, 1 - confidence)

    @functools.cached_property
    def real(self) -> Bools:
        """Which of `days` are exceptions, not padding."""
        return self.days < self.length

    @functools.cached_property
    def counts(self) -> Ints:
        """The number of exceptions in each history."""
        return np.asarray(self.real.argmin(axis=1))

    @property
    def waits(self) -> Ints:
        """The days to each exception from the one before, or from the start."""
        return np.diff(self.days, axis=1, prepend=-1)

    def totals(self, by_day: Floats) -> Floats:
        """Add up, for each history, the rows of `by_day` at its exceptions."""
        return np.asarray(self._picks @ by_day)

    @functools.cached_property
    def _picks(self) -> "scipy.sparse.csr_array":
        picks = np.ones(self.counts.sum()), self.days[self.real], np.append(0, self.counts.cumsum())
        return scipy.sparse.csr_array(picks, shape=(len(self.days), self.length))

    def near_ends(self, most: int) -> tuple[Ints, Ints]:
        """Return the history, and the place in it, of each exception in the first or the last `most` days."""
        rows, places = np.nonzero((self.days < most) | ((self.days >= self.length - most) & self.real))
        return rows, places

    def pairs(self, most: int) -> tuple[Ints, Ints, Ints, Ints]:
        """Find the pairs of exceptions up to `most` days apart.

        Returns:
            Each pair's history, the place in it of the earlier and of the later, and the days between them.
        """
        # Few follow another so closely, so only those are looked at further.
        rows, later = np.nonzero((self.days[:, 1:] - self.days[:, :-1] <= most) & self.real[:, 1:])
        sooner = later[:, None] - np.arange(most)
        gaps = self.days[rows, later + 1][:, None] - self.days[rows[:, None], np.maximum(sooner, 0)]
        which, back = np.nonzero((sooner >= 0) & (gaps <= most))
        return rows[which], sooner[which, back], later[which] + 1, gaps[which, back]


# Gives each history's statistic, and the degrees of its large-sample chi-square law.
Statistic: TypeAlias = Callable[..., tuple[Floats, int | Ints]]


def judge(statistic: Statistic, hits: Hits, *args: object, given_count: bool = False) -> Outcome:
    """Place one history's `statistic(hits, *args)` in its chi-square law, and among those of a correct model.

    With `given_count`, those have as many exceptions as this one, so that a wrong rate cannot pass for clustering.
    """
    count = int(hits.counts[0])
    found = check_counts(count, hits.length, 1 - hits.rate)
    value, degrees = statistic(hits, *args)
    p_value = scipy.special.chdtrc(degrees, value)
    null = _null_surprises(statistic, args, hits.length, hits.rate, count if given_count else None)
    exact = simulated_p_value(null, float(_surprise(value, degrees)[0]))
    if exact is None:
        found += ("The sample is too long to simulate an exact p-value. Test shorter periods to get one.",)
    return Outcome(float(value[0]), float(p_value[0]), exact, found)


def _surprise(values: Floats, degrees: int | Ints) -> Floats:
    """Order histories by their statistics, or where the degrees differ by their large-sample p-values."""
    if np.ndim(degrees) == 0:
        return values
    return np.asarray(-np.log(np.maximum(scipy.special.chdtrc(degrees, values), 1e-300)))


@cached
def _null_surprises(
    statistic: Statistic, args: tuple[object, ...], length: int, rate: float, count: int | None
) -> Floats:
    batches = _correct_histories(length, rate, count)
    return np.concatenate([[], *(_surprise(*statistic(hits, *args)) for hits in batches)])


@cached
def _correct_histories(length: int, rate: float, count: int | None) -> tuple[Hits, ...]:
    """Return batches of histories with independent exceptions, `count` of them if given. Every test reads the same."""
    return tuple(_draw_histories(length, rate, count))


def _draw_histories(length: int, rate: float, count: int | None) -> Iterator[Hits]:
    """Yield the batches, or none if the histories are too long."""
    # A history has more exceptions than this with a probability under 1e-8.
    width = math.ceil(length * rate + 6 * math.sqrt(length * rate)) + 8 if count is None else count + 1
    histories = min(_MOST_HISTORIES, _BUDGET // width)
    if histories < _FEWEST_HISTORIES:
        return
    generator = np.random.Generator(bits := np.random.PCG64(0))
    for done in range(0, histories, _BATCH // width):
        rows = min(_BATCH // width, histories - done)
        if count is None:
            waits = np.minimum(generator.geometric(rate, (rows, width)), length + 1)
            days = np.minimum(waits.cumsum(axis=1) - 1, length)
            days[:, -1] = length
            days = days[:, : (days.min(axis=0) < length).sum() + 1]
            yield Hits(days, generator.random(days.shape) * (days < length), length, rate)
        else:  # every way to share the quiet days among the waits is as likely
            quiet = generator.multinomial(length - count, generator.dirichlet(np.ones(width), rows))
            bits.advance(quiet.size)  # the released p-values' numbers have a gap here
            yield Hits(quiet.cumsum(axis=1) + np.arange(width), np.empty(0), length, rate)
