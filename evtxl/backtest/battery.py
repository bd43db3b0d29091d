"""Every test of VaR, on several records at once."""

import contextlib
import contextvars
import importlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias

from evtxl.backtest import clustering, coverage, durations
from evtxl.backtest.outcome import Outcome
from evtxl.backtest.record import Record
from evtxl.errors import DataError

# By test: its outcome, or why the record cannot support it.
Outcomes: TypeAlias = dict[str, Outcome | str]

VAR_TESTS: dict[str, Callable[[Record], Outcome]] = {
    "kupiec": lambda record: coverage.kupiec(*record.counts, record.confidence),
    "wald": lambda record: coverage.wald(*record.counts, record.confidence),
    "christoffersen": clustering.christoffersen,
    "independence": clustering.independence,
    "tuff": durations.first_failure,
    "haas": durations.haas,
    "duration": durations.duration,
    "dq": clustering.dynamic_quantile,
}
# These simulate histories for each count of exceptions, which is most of the work, and needs no Python.
_BY_COUNT = ("independence", "duration")
_THREADS = 2


@contextlib.contextmanager
def testing(records: Mapping[str, Record]) -> Iterator[dict[str, Outcomes]]:
    """Run the tests while the caller does something else. The dict has each record's outcomes once that has ended."""
    found: dict[str, Outcomes] = {}
    by_count = {record.counts: record for record in records.values()}
    importlib.import_module("scipy.special")  # threads that import it together can meet it half made
    with ThreadPoolExecutor(_THREADS) as pool:
        for counts in sorted(by_count, reverse=True):
            pool.submit(contextvars.copy_context().run, _outcomes, by_count[counts], _BY_COUNT)  # to fill the cache
        yield found
        others = {name: _outcomes(record, VAR_TESTS.keys() - _BY_COUNT) for name, record in records.items()}
    for name, record in records.items():
        outcomes = others[name] | _outcomes(record, _BY_COUNT)
        found[name] = {test: outcomes[test] for test in VAR_TESTS}


def _outcomes(record: Record, tests: Iterable[str]) -> Outcomes:
    found: Outcomes = {}
    for test in tests:
        try:
            found[test] = VAR_TESTS[test](record)
        except DataError as error:
            found[test] = str(error)
    return found
