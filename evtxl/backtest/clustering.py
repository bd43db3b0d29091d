"""Tests of whether an exception can be foreseen from the days before it."""

import functools
from typing import NamedTuple

import numpy as np

from evtxl.arrays import Floats, Ints
from evtxl.backtest.coverage import rate_ratio
from evtxl.backtest.hits import MOST_BATCHES, Hits, judge
from evtxl.backtest.outcome import Outcome
from evtxl.backtest.record import Record
from evtxl.cache import keeps_last
from evtxl.errors import DataError, InputError

DQ_LAGS, _MOST_LAGS = 4, 10
# Where few exceptions make the regressors collinear, this gives what a generalised inverse would.
_RIDGE = 1e-10


def transitions(record: Record) -> tuple[int, ...]:
    """Count the pairs of days in a row: n00, n01, n10 and n11, where 01 is a quiet day and then an exception."""
    return tuple(int(count[0]) for count in _transitions(Hits.of(record)))


def independence(record: Record) -> Outcome:
    """Test whether an exception is as likely after another as after a quiet day (Christoffersen 1998)."""
    return judge(_independence, Hits.of(record), given_count=True)


def christoffersen(record: Record) -> Outcome:
    """Test conditional coverage: the sum of the `kupiec` and `independence` statistics."""
    return judge(_conditional_coverage, Hits.of(record))


def dynamic_quantile(record: Record, lags: int = DQ_LAGS) -> Outcome:
    """Test whether a constant, the day's VaR and `lags` earlier exceptions predict one (Engle and Manganelli 2004).

    With `hit = exception - p` and those regressors in `X`, the statistic is `hit' X (X'X)^-1 X' hit / (p (1 - p))`.
    A VaR that never changes is left out of `X`. The exact p-value takes the VaR history as given.
    """
    if not 1 <= lags <= _MOST_LAGS:
        raise InputError(f"lags is {lags:,}. Give from 1 to {_MOST_LAGS}.")
    if record.var.size <= 2 * (lags + 1):
        raise DataError(f"The dynamic quantile test needs {2 * lags + 3} days. Use more data.")
    var = record.var[lags:] / np.abs(record.var).max()
    scores = (var - var.mean()) / var.std() if var.std() > 1e-9 else np.zeros(var.size)
    return judge(_dynamic_quantile, Hits.of(record), scores)


def _transitions(hits: Hits) -> tuple[Ints, Ints, Ints, Ints]:
    days = hits.days.ravel()
    # A row ends on padding, so no pair runs on into the next.
    second = np.flatnonzero(days[1:] - days[:-1] == 1) + 1
    n11 = np.bincount(second[days[second] < hits.length] // hits.days.shape[1], minlength=len(hits.days))
    n01 = hits.counts - n11 - (hits.days[:, 0] == 0)
    n10 = hits.counts - n11 - (hits.days[np.arange(len(n11)), hits.counts - 1] == hits.length - 1)
    return hits.length - 1 - n01 - n10 - n11, n01, n10, n11


def _independence(hits: Hits) -> tuple[Floats, int]:
    n00, n01, n10, n11 = _transitions(hits)
    pooled = (n01 + n11) / max(hits.length - 1, 1)
    return rate_ratio(n01, n00 + n01, pooled) + rate_ratio(n11, n10 + n11, pooled), 1


def _conditional_coverage(hits: Hits) -> tuple[Floats, int]:
    return rate_ratio(hits.counts, hits.length, hits.rate) + _independence(hits)[0], 2


def _dynamic_quantile(hits: Hits, scores: Floats) -> tuple[Floats, int]:
    """`scores` is the standardised VaR of the days in the regression, which are all but the first `lags`."""
    lags = hits.length - scores.size
    past = _on_the_past(hits, lags)
    totals = hits.totals(_shifted(scores, lags)).T
    # VaR's cross products with the other regressors, of which the constant's is 0, meet the same elimination.
    moment, column, pivot = totals[0], np.vstack([totals[1:], np.zeros(len(hits.days))]), scores @ scores
    for index, ratios in enumerate(past.ratios):
        column[index + 1 :] -= ratios * column[index]
    ratios = column / past.pivots
    moment = moment - np.einsum("ij,ij->j", ratios, past.moments)
    explained = past.explained + moment**2 / (np.maximum(pivot - np.einsum("ij,ij->j", ratios, column), 0) + _RIDGE)
    return explained / (hits.rate * (1 - hits.rate)), lags + 1 + bool(scores.any())


@keeps_last
def _shifted(scores: Floats, lags: int) -> Floats:
    return np.lib.stride_tricks.sliding_window_view(np.pad(scores, lags), lags + 1).copy()


class _Elimination(NamedTuple):
    """`m' P^-1 m` for each history, which is along the last axis, and the steps that gave it."""

    explained: Floats
    ratios: list[Floats]
    pivots: Floats
    moments: Floats


@functools.lru_cache(maxsize=MOST_BATCHES + 1)
def _on_the_past(hits: Hits, lags: int) -> _Elimination:
    """Regress on the earlier exceptions and the constant. Every VaR that is judged by these histories shares this."""
    count = len(hits.days)
    # The upper triangle of the cross products of the exception at lags 0 to `lags`, and the constant.
    products = np.zeros((lags + 2, lags + 2, count))
    products[-1, -1] = hits.length - lags
    rows, _, later, gaps = hits.pairs(lags)
    ends, places = hits.near_ends(lags)
    paired, outer = hits.days[rows, later], hits.days[ends, places]
    for lag in range(lags + 1):
        outside = (outer < lags - lag) | (outer >= hits.length - lag)
        products[lag, lag] = products[lag, -1] = hits.counts - np.bincount(ends[outside], minlength=count)
        inside = (paired >= lags - lag) & (paired < hits.length - lag) & (lag + gaps <= lags)
        np.add.at(products[lag], (lag + gaps[inside], rows[inside]), 1)
    return _eliminate(products[1:, 1:], products[0, 1:] - hits.rate * products[1:, -1])


def _eliminate(products: Floats, moments: Floats) -> _Elimination:
    """Work in place, on the upper triangle of P."""
    ratios, pivots = [], np.empty_like(moments)
    for index, row in enumerate(products):
        pivots[index] = np.maximum(row[index], 0) + _RIDGE
        ratios.append(row[index + 1 :] / pivots[index])
        for below, ratio in enumerate(ratios[-1], index + 1):
            products[below, below:] -= ratio * row[below:]
        moments[index + 1 :] -= ratios[-1] * moments[index]
    return _Elimination((moments**2 / pivots).sum(axis=0), ratios, pivots, moments)
