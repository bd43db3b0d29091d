"""A book as the table of sensitivities that the standardised approach takes."""

import datetime
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from evtxl.arrays import Floats
from evtxl.book import Book, Trade
from evtxl.book.market.currencies import CODES
from evtxl.book.market.factors import BASIS_POINT
from evtxl.book.notes import gathered
from evtxl.cache import kept_with
from evtxl.capital.books.bumps import PERCENT, Bumps, curves_of
from evtxl.capital.books.classes import BUCKETED, METALS, METALS_BUCKET, OPTIONS, Subject, subjects
from evtxl.capital.frtb.basel import BASEL, DEFAULT_BUCKETS
from evtxl.capital.frtb.default import gross_jump
from evtxl.capital.frtb.factors import Terms
from evtxl.capital.frtb.sensitivities import RESIDUAL_TYPES
from evtxl.errors import InputError

# Differences of values hold no more digits than this.
_DIGITS = 12


class Line(NamedTuple):
    """One sensitivity, in the base currency. A cell that its type does not use is `None`."""

    RiskType: str
    Qualifier: str | None
    Bucket: int | str | None
    Label1: float | None
    Label2: float | str | None
    Amount: float
    CreditQuality: str | None = None
    EndDate: datetime.date | None = None


# Lines, each with the index of its position.
_Lines: TypeAlias = Iterator[tuple[int, Line]]


@dataclass(frozen=True, eq=False)
class BookSensitivities:
    """`columns` holds the table under its headers, as `Sensitivities.of` takes it, position by position."""

    columns: dict[str, list[Any]]
    warnings: tuple[str, ...]


@kept_with(1)
def book_sensitivities(book: Book, *, reliefs: bool = True) -> BookSensitivities:
    """Return delta, vega, curvature, jump to default and residual risk. `reliefs` sizes the curvature shocks."""
    classified, found = subjects(book)
    measuring = _Measuring(book, classified, Terms(book.base, reliefs, BASEL))
    parts = (
        measuring.prices,
        measuring.rates,
        measuring.spreads,
        measuring.currencies,
        measuring.vols,
        measuring.jumps,
        measuring.residuals,
    )
    lines = [(index, line) for part in parts for index, line in part() if line.Amount or "CURV" in line.RiskType]
    lines.sort(key=lambda one: one[0])
    desks = book.positions.column("desk") or [""] * len(book.trades)
    columns: dict[str, list[Any]] = {
        "TradeID": [book.positions.ids[index] for index, _ in lines],
        "Desk": [desks[index] or None for index, _ in lines],
    }
    for place, header in enumerate(Line._fields):
        columns[header] = [line[place] for _, line in lines]
        if header == "Amount":
            columns[header] = [float(f"{line.Amount:.{_DIGITS}g}") for _, line in lines]
            columns["AmountCurrency"] = [book.base or None] * len(lines)
    return BookSensitivities(columns, found + _bucket_warnings(classified))


def curve_currency(book: Book, index: int, curve: str) -> str:
    """Return the currency whose rates a curve stands for in one position."""
    trade, named = book.trades[index], curve[:3].upper()
    if trade.currency and trade.curve and trade.curve.name == curve:
        return trade.currency
    if named in CODES and not curve[3:4].isalpha():
        return named
    return trade.currency or require_base(book, index)


def require_base(book: Book, index: int) -> str:
    """Return the reporting currency, which a position needs."""
    if not book.base:
        raise InputError(
            f"Row {book.positions.name(index)}, currency: Its charge depends on the reporting currency, and the book "
            "names none. Set the option base, as in base=USD."
        )
    return book.base


class _Measuring:
    """Each method gives the lines of one kind of risk."""

    def __init__(self, book: Book, classified: list[Subject], terms: Terms) -> None:
        self.book, self.terms, self.bumps = book, terms, Bumps(book)
        self.rows = list(enumerate(zip(book.trades, classified, strict=True)))
        pairs = filter(None, map(book.today.pair, reversed(book.today.market.names)))
        # The first pair that quotes each metal.
        self._metals = {code: pair for pair in pairs for code in pair if code in METALS}

    def prices(self) -> _Lines:
        """Equities and commodities."""
        weights = np.array([_price_weight(subject) if trade.price else 0.0 for _, (trade, subject) in self.rows])
        gains = self.bumps.prices(np.column_stack([PERCENT * (weights > 0), weights, -weights])).tolist()
        for index, (trade, subject) in self.rows:
            if not weights[index]:
                continue
            kind, name, delta = BUCKETED[subject.risk_class].upper(), subject.name, gains[index][0] / PERCENT
            if kind == "EQ":
                yield index, Line("EQ_DELTA", name, subject.bucket, None, "SPOT", delta)
            else:
                on_spot = trade.position.type in OPTIONS and trade.detail.model == "bsm"
                for tenor, share in _shared(0 if on_spot else subject.years, BASEL.bucketed["comm"].tenors):
                    yield index, Line("COMM_DELTA", name, subject.bucket, tenor, None, share * delta)
            if _is_curved(trade):
                yield from _curvature(index, kind, name, subject.bucket, weights[index], delta, gains[index][1:])

    def rates(self) -> _Lines:
        """Each curve of each position."""
        tenors, largest = list(BASEL.rates.weights), max(BASEL.rates.weights.values())
        shifts = [sign * largest / relief for relief in (1.0, BASEL.rates.relief) for sign in (1, -1)]
        by_curve = self.bumps.yields(tenors, shifts)
        for index, (trade, _) in self.rows:
            for curve in curves_of(trade):
                code, gains = curve_currency(self.book, index, curve), by_curve[curve][index].tolist()
                deltas = [gain / BASIS_POINT for gain in gains[: len(tenors)]]
                for tenor, delta in zip(tenors, deltas, strict=True):
                    if delta:
                        yield index, Line("GIRR_DELTA", code, None, tenor, curve, delta)
                if trade.position.type in OPTIONS:
                    weight = largest / self.terms.rate_relief(code)
                    shifted = gains[len(tenors) + shifts.index(weight) :][:2]
                    yield from _curvature(index, "GIRR", code, None, weight, sum(deltas), shifted)

    def spreads(self) -> _Lines:
        """Debt, and typed dv01s on a spread."""
        tenors = BASEL.bucketed["csr_ns"].tenors
        deltas = self.bumps.spreads(tenors) / BASIS_POINT
        for index, (trade, subject) in self.rows:
            if subject.risk_class != "credit" or not trade.spread:
                continue
            parts = list(zip(tenors, deltas[index].tolist(), strict=True))
            if dv01 := trade.position.dv01:
                delta = -dv01 * trade.size * self.book.rates[index] / BASIS_POINT
                parts = [(tenor, share * delta) for tenor, share in _shared(subject.years, tenors)]
            rating = subject.rating or None if subject.bucket == BASEL.covered.bucket else None
            for tenor, delta in parts:
                yield index, Line("CSR_NS_DELTA", subject.name, subject.bucket, tenor, "BOND", delta, rating)

    def currencies(self) -> _Lines:
        """Each currency moves against the reporting one, while the others stay where they are against it.

        A metal keeps its price in the currency that the market quotes it in, as any commodity does.
        """
        legs = [self._legs(trade, subject) for _, (trade, subject) in self.rows]
        moving = [
            [code for code in dict.fromkeys(itertools.chain(*own)) if code != require_base(self.book, index)]
            for index, own in enumerate(legs)
        ]
        weight_of = {code: self._fx_weight(code) for code in set().union(*moving)}
        for turn in range(max(map(len, moving))):
            codes = [own[turn] if turn < len(own) else None for own in moving]
            weights = np.array([weight_of[code] if code else 0.0 for code in codes])
            rises = np.column_stack([np.full(weights.size, PERCENT), weights, -weights])
            first, second, own = np.transpose([[code in leg for leg in legs[at]] for at, code in enumerate(codes)])
            powers = first.astype(int) - second
            gains = self.bumps.prices((1 + rises) ** powers[:, None] - 1, rises * own[:, None]).tolist()
            for index, code in enumerate(codes):
                if code is None:
                    continue
                kind, bucket, tenor = ("COMM", METALS_BUCKET, 0) if code in METALS else ("FX", None, None)
                delta = gains[index][0] / PERCENT
                yield index, Line(f"{kind}_DELTA", code, bucket, tenor, None, delta)
                if powers[index] and _is_curved(self.book.trades[index]):
                    yield from _curvature(index, kind, code, bucket, weights[index], delta, gains[index][1:])

    def vols(self) -> _Lines:
        """Vega, shared between the two nearest expiries."""
        vegas = self.bumps.vegas().tolist()
        for index, (trade, subject) in self.rows:
            if not trade.vol:
                continue
            on_rates = subject.risk_class == "rates"
            kind = f"{(BUCKETED | {'rates': 'girr', 'fx': 'fx'})[subject.risk_class].upper()}_VEGA"
            name = subject.name or require_base(self.book, index)
            for expiry, share in _shared(subject.years, BASEL.expiries):
                for term, part in _shared(subject.term, BASEL.expiries) if on_rates else [(None, 1.0)]:
                    yield index, Line(kind, name, subject.bucket or None, expiry, term, share * part * vegas[index])

    def jumps(self) -> _Lines:
        """Debt keeps its recovery. A share loses everything, and a derivative is revalued at that."""
        losses = self.bumps.defaults([bool(subject.seniority and trade.price) for _, (trade, subject) in self.rows])
        faces = np.array([trade.size for trade in self.book.trades]) * self.book.rates
        given_default = np.array([BASEL.default.losses.get(subject.seniority, 0.0) for _, (_, subject) in self.rows])
        on_debt = gross_jump(self.book.values, faces, given_default)
        for index, (trade, subject) in self.rows:
            if not subject.seniority:
                continue
            bucket, jump = "CORPORATES", losses[index]
            if subject.risk_class == "credit":
                bucket, jump = DEFAULT_BUCKETS.get(subject.bucket, bucket), on_debt[index]
            elif trade.position.type == "sensitivity":  # a gamma says nothing of so large a move
                jump = (trade.position.delta or 0.0) * faces[index]
            end = trade.position.maturity
            yield index, Line("DRC_NS", subject.name, bucket, None, subject.seniority, jump, subject.rating, end)

    def residuals(self) -> _Lines:
        """Only the user can tell these."""
        types = {kind: name.upper() for name, kind in RESIDUAL_TYPES.items()}
        for index, (_, subject) in self.rows:
            if subject.residual:
                kind, notional = subject.residual
                yield index, Line(types[kind], None, None, None, None, notional * self.book.rates[index])

    def _legs(self, trade: Trade, subject: Subject) -> list[list[str]]:
        """Name the codes that move each currency of the position's pair, and its own currency."""
        legs = []
        for code in (*((trade.price and subject.pair) or ("", "")), trade.currency):
            legs.append(list(self._metals.get(code) or filter(None, [code])))
        if subject.risk_class == "commodity" and subject.pair:  # `prices` moves the metal itself
            legs[0].remove(subject.pair[0])
        return legs

    def _fx_weight(self, code: str) -> float:
        return BASEL.bucketed["comm"].weights[METALS_BUCKET - 1] if code in METALS else self.terms.fx_weight(code)


def _price_weight(subject: Subject) -> float:
    return BASEL.bucketed[BUCKETED[subject.risk_class]].weights[subject.bucket - 1] if subject.bucket else 0.0


def _is_curved(trade: Trade) -> bool:
    return trade.position.type in OPTIONS or bool(trade.position.gamma)


def _curvature(
    index: int, kind: str, name: str, bucket: int | None, weight: float, delta: float, gains: Sequence[float] | Floats
) -> _Lines:
    """The loss beyond what delta foretells, for the shock up and the shock down."""
    for shock, gain in zip((float(weight), -float(weight)), gains, strict=True):
        yield index, Line(f"{kind}_CURV", name, bucket, shock, None, shock * delta - gain)


def _shared(years: float, tenors: Sequence[float]) -> list[tuple[float, float]]:
    """Split a time between the tenors on each side of it, the nearer taking more."""
    later = next((place for place, tenor in enumerate(tenors) if tenor >= years), None)
    if not later:
        return [(tenors[-1 if later is None else 0], 1.0)]
    share = (years - tenors[later - 1]) / (tenors[later] - tenors[later - 1])
    return [(tenors[later - 1], 1 - share), (tenors[later], share)]


def _bucket_warnings(classified: list[Subject]) -> tuple[str, ...]:
    """A bank's covered bonds have a bucket of their own, so only prices are looked at."""
    buckets: dict[tuple[str, str], int] = {}
    split = [
        one.name
        for one in classified
        if one.risk_class in ("equity", "commodity")
        and buckets.setdefault((one.risk_class, one.name.casefold()), one.bucket) != one.bucket
    ]
    return gathered(
        (name, "{}: Its positions are in two buckets, and do not net. Check them.") for name in dict.fromkeys(split)
    )
