"""Tests of the waiting times between exceptions."""

import dataclasses

import numpy as np

from evtxl.arrays import Floats, Ints
from evtxl.backtest.coverage import rate_ratio
from evtxl.backtest.hits import Hits, Statistic, judge
from evtxl.backtest.outcome import Outcome
from evtxl.backtest.record import Record
from evtxl.errors import DataError

# Evenly spaced exceptions send the Weibull shape to infinity. R's rugarch stops at the same bound.
_LARGEST_SHAPE = 10.0
_MOST_STEPS = 50
# The relative error left in the shape after a step is about its square, and in the likelihood its cube.
_NEAR, _THERE = 2e-2, 3e-4
# In place of the log of 0: any power of it is 0.
_NO_WAIT = -1e6


def first_failure(record: Record) -> Outcome:
    """Test the wait for the first exception, by Kupiec's (1995) ratio for one exception in that many days."""
    return _judge_waits(_first_failure, record)


def haas_independence(record: Record) -> Outcome:
    """Test every wait as `first_failure` tests the first, and add the ratios up (Haas 2001)."""
    return _judge_waits(_between_failures, record)


def haas(record: Record) -> Outcome:
    """Test the rate and the waits together: the sum of the `kupiec` and `haas_independence` statistics."""
    return _judge_waits(_mixed, record)


def duration(record: Record) -> Outcome:
    """Test whether the waits have no memory, against a Weibull law (Christoffersen and Pelletier 2004).

    The waits before the first exception and after the last count as censored.
    """
    return judge(_weibull_ratio, _with_a_whole_wait(record), given_count=True)


def weibull_shape(record: Record) -> float:
    """Return the shape that `duration` fits: below 1 if exceptions cluster, above 1 if they are too regular."""
    return float(_weibull(_with_a_whole_wait(record))[0][0])


def _judge_waits(statistic: Statistic, record: Record) -> Outcome:
    outcome = judge(statistic, Hits.of(record))
    if record.exceptions.any():
        return outcome
    caution = "There is no exception yet, so the wait for the first counts as the most favourable it can still be."
    return dataclasses.replace(outcome, warnings=(*outcome.warnings, caution))


def _with_a_whole_wait(record: Record) -> Hits:
    if (count := record.counts[0]) < 2:
        raise DataError(f"The duration test needs two exceptions, and there {'is one' if count else 'are none'}.")
    return Hits.of(record)


def _first_failure(hits: Hits) -> tuple[Floats, int]:
    wait = np.where(hits.real[:, 0], hits.days[:, 0] + 1, max(hits.length + 1, 1 / hits.rate))
    return rate_ratio(1, wait, hits.rate), 1


def _between_failures(hits: Hits) -> tuple[Floats, Ints]:
    waits = (hits.waits * hits.real)[:, 1:]
    by_wait = np.append(0, rate_ratio(1, np.arange(1, waits.max(initial=0) + 1), hits.rate))
    return _first_failure(hits)[0] + by_wait[waits].sum(axis=1), np.maximum(hits.counts, 1)


def _mixed(hits: Hits) -> tuple[Floats, Ints]:
    ratio, degrees = _between_failures(hits)
    return ratio + rate_ratio(hits.counts, hits.length, hits.rate), degrees + 1


def _weibull_ratio(hits: Hits) -> tuple[Floats, int]:
    return _weibull(hits)[1], 1


def _weibull(hits: Hits) -> tuple[Floats, Floats]:
    """Return each history's shape b, and its likelihood ratio to b = 1.

    With the scale profiled out, each whole wait adds `log b + b mean(log whole waits) - log sum(all waits^b)`.
    That is concave, so Newton's steps find the peak of all histories at once.
    """
    # Sums over a history's waits are quicker down a column.
    waits = np.minimum(hits.days.T, hits.length - 1, dtype=np.int32, order="C")
    waits[1:] -= waits[:-1].copy()
    waits[0] += waits[0] > 0  # an exception on the first day ends no wait
    whole, sizes = hits.counts - 1, np.arange(waits.max() + 1)
    table = np.log(sizes, out=np.full(sizes.size, _NO_WAIT), where=sizes > 0)
    logs, longest = table.take(waits), table.take(waits.max(axis=0))
    centre = logs[1:].sum(axis=0, where=hits.real.T[1:]) / whole
    logs -= longest
    # Single precision gets near in a third of the time.
    near, _ = _climb(logs.astype(np.float32), centre - longest, np.ones(len(centre)), _NEAR)
    shape, value = _climb(logs, centre - longest, near, _THERE)
    return shape, np.maximum(2 * whole * (value - centre + np.log(waits.sum(axis=0))), 0)


def _climb(logs: Floats, centre: Floats, shape: Floats, last_step: float) -> tuple[Floats, Floats]:
    """Maximise `log b + b centre - log sum(exp(b logs))` in each column, and return b and the peak."""
    for _ in range(_MOST_STEPS):
        weights = np.exp(logs * shape.astype(logs.dtype))
        total = weights.sum(axis=0)
        weights *= logs
        mean = weights.sum(axis=0) / total
        slope = 1 / shape + centre - mean
        curvature = np.einsum("ij,ij->j", weights, logs) / total - mean**2 + shape**-2
        before, shape = shape, np.clip(shape + slope / curvature, shape / 2, _LARGEST_SHAPE)
        if np.abs(shape / before - 1).max() < last_step:
            break
    step = shape - before
    return shape, np.log(before / total) + before * centre + step * (slope - curvature * step / 2)
