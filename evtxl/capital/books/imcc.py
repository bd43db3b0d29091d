"""The internal models' charge of a book, by full revaluation."""

import dataclasses
import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evtxl import limits, risk
from evtxl.arrays import Bools, Floats
from evtxl.book import Book, History
from evtxl.book.book import summed
from evtxl.cache import kept_with
from evtxl.capital import rules, windows
from evtxl.capital.books.factors import Placing, placings
from evtxl.capital.frtb import shortfall
from evtxl.capital.frtb.shortfall import FrtbEs, Losses
from evtxl.errors import DataError

# Positions times scenarios at a time: 40 MB.
_CHUNK = 5_000_000
# A start may fall in a holiday before the first move.
_HOLIDAY = np.timedelta64(7, "D")


@dataclass(frozen=True, eq=False)
class BookImcc:
    """`es.imcc` is the charge. The period of stress runs from `first_day` to `last_day`. `placings` is by factor."""

    es: FrtbEs
    first_day: datetime.date
    last_day: datetime.date
    placings: dict[str, Placing]


@kept_with(2)
def book_imcc(
    book: Book,
    *,
    reduced: Sequence[str] | None = None,
    window: int = rules.YEAR_DAYS,
    start: datetime.date | None = None,
) -> BookImcc:
    """Revalue the book under overlapping 10-day moves, for each risk class and liquidity horizon.

    Args:
        book: Its settings choose the days. Their filter is not applied, since it would rescale the stress away.
        reduced: The columns or curves on which stress is measured. By default all. Others need only recent days.
        window: The days in the current and in the stressed period.
        start: The stressed period's first day. By default the one that makes IMCC largest.
    """
    span = book.settings.window(book.today)
    days = book.today.days[1:][span]
    first = None if start is None else int(np.searchsorted(days, np.datetime64(start)))
    windows.check_window(days.size, window, first)
    if start is not None and np.datetime64(start) < days[0] - _HOLIDAY:
        raise DataError("start is before the first of the market's moves. Give a later date, or a longer history.")
    shortfall.moves_in(window)
    limits.REVALUATIONS.check(len(book.trades) * days.size)
    placed, found = placings(book)
    kept = _reduced_set(book, reduced)
    past = _Past(book, placed, kept, span)
    recent = slice(max(span.stop - window - rules.AVERAGED_DAYS + 1, span.start), span.stop)
    latest = past if kept.all() else _Past(book, placed, np.ones_like(kept), recent)

    def losses(*classes: str) -> Losses:
        return Losses(latest.cascade(classes), past.cascade(classes))

    whole, held = losses(*rules.RISK_CLASSES), {one.risk_class for one in placed}
    es = shortfall.stressed(whole, {name: losses(name) for name in rules.RISK_CLASSES if name in held}, window, first)
    found += past.warnings + latest.warnings + shortfall.history_warnings(days[0]) + es.warnings
    if book.settings.filter != "none":
        found += ("The option filter is ignored, since the rule takes the moves as they were.",)
    named = {factor.name: one for factor, one in zip(book.factors, placed, strict=True)}
    es = dataclasses.replace(es, warnings=tuple(dict.fromkeys(found)))
    return BookImcc(es, days[es.first].item(), days[es.last].item(), named)


def _reduced_set(book: Book, names: Sequence[str] | None) -> Bools:
    if names is None:
        return np.ones(len(book.factors), dtype=bool)
    columns = {column for name in names for column in book.today.points(name) or [book.today.column(name.strip())]}
    return np.array([factor.column in columns for factor in book.factors], dtype=bool)


class _Past:
    """The book's 10-day losses over some days, when only some of the `kept` factors move.

    A share answers to one class and horizon, and an option to three or so. Positions that answer to the same ones form
    a group, which is revalued once for each subset of its own that a cascade asks for.
    """

    def __init__(self, book: Book, placed: list[Placing], kept: Bools, span: slice) -> None:
        history = History.within(book.today, [one for one, used in zip(book.factors, kept, strict=True) if used], span)
        self.warnings, self._book, self._placed = history.warnings, book, placed
        self._moves = np.zeros((kept.size, history.days.size - rules.HOLDING_DAYS + 1))
        self._moves[kept] = risk.horizon_sums(history.moves.T, rules.HOLDING_DAYS, overlap=True).T
        of_column = {one.column: placing for one, placing, used in zip(book.factors, placed, kept, strict=True) if used}
        self._groups: dict[frozenset[Placing], list[int]] = {}
        for index, columns in enumerate(book.columns):
            self._groups.setdefault(frozenset(of_column[one] for one in columns if one in of_column), []).append(index)
        self._known: dict[tuple[frozenset[Placing], frozenset[Placing]], Floats] = {}

    def cascade(self, classes: Sequence[str]) -> Floats:
        """Return the losses, of shape (scenarios, horizons), when only these classes move."""
        own = {one for one in self._placed if one.risk_class in classes}
        return np.column_stack(
            [self._losses({one for one in own if one.horizon >= least}) for least in rules.LIQUIDITY_HORIZONS]
        )

    def _losses(self, moving: set[Placing]) -> Floats:
        keys = [(group, group & moving) for group in self._groups if group & moving]
        count = self._moves.shape[1]
        if new := [key for key in keys if key not in self._known]:
            moves = self._moves * np.array([one in moving for one in self._placed])[:, None]
            members = np.array([(index, place) for place, key in enumerate(new) for index in self._groups[key[0]]])
            step, sums = max(_CHUNK // count, 1), np.zeros((len(new), count))
            for part in np.split(members, range(step, len(members), step)):
                sums -= summed(self._book.changes(moves, only=part[:, 0].tolist()), part[:, 1], len(new))
            self._known.update(zip(new, sums, strict=True))
        return sum((self._known[key] for key in keys), np.zeros(count))
