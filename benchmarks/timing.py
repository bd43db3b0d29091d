"""Timing a call."""

import os
import time
from collections.abc import Callable

from evtxl import cache
from evtxl.functions import CellError, call


def answer(name: str, *arguments: object) -> object:
    result = call(name, *arguments)
    if isinstance(result, CellError):
        raise RuntimeError(result.message)
    return result


def race(
    first: Callable[[], object], second: Callable[[], object], rounds: int, *, by_clock: bool = False
) -> tuple[float, float]:
    """Return the CPU times of two jobs that take turns, from the round whose ratio is the median.

    A machine's speed changes from round to round, so each job's own median could come from a different speed.
    A first round, which loads the imports, is not counted. A job with threads is timed `by_clock` instead.
    """
    clock = time.perf_counter if by_clock else _clock
    times = [(seconds(first, clock), seconds(second, clock)) for _ in range(rounds + 1)][1:]
    return sorted(times, key=lambda pair: pair[0] / pair[1])[rounds // 2]


def cold(name: str, *arguments: object) -> Callable[[], object]:
    """Make a job that forgets every fit, and then calls a worksheet function."""
    return lambda: (cache.clear(), answer(name, *arguments))


def seconds(work: Callable[[], object], clock: Callable[[], float] | None = None) -> float:
    """Return the CPU time of a job, with that of the processes that it waits for, or its time by another clock."""
    clock = clock or _clock
    start = clock()
    work()
    return clock() - start


def _clock() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
