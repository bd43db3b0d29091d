"""From positions to trades: the checks that all types share, own levels from quotes, and today's values."""

import dataclasses
import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from evtxl.arrays import Floats
from evtxl.book.instruments import INSTRUMENTS
from evtxl.book.instruments.terms import Row, Trade
from evtxl.book.market.currencies import CODES
from evtxl.book.market.scenarios import Level, Shock
from evtxl.book.market.today import Today
from evtxl.book.positions import Position
from evtxl.book.revaluation import Revaluation
from evtxl.errors import EvtxlError, InputError, ModelError, unknown
from evtxl.parsing import squeeze
from evtxl.roots import bracketed_roots

Checked: TypeAlias = Trade | EvtxlError

_TYPES = {squeeze(name): name for name in INSTRUMENTS}
_ALWAYS_READ = ("type", "currency", "quantity")
# A table often fills these down a whole column, where they change nothing.
_NEUTRAL = {"multiplier": 1, "spread": 0, "dividend": 0, "delta": 0, "gamma": 0, "vega": 0, "dv01": 0}
_FIRST_YEAR, _MOST_YEARS = 1950, 150
_AMOUNT_TOLERANCE, _WIDE_SPREAD = 0.1, 0.005
_LONDON = (".L", " LN", " LN EQUITY")


def check(positions: Sequence[Position], today: Today, unnamed: str | None) -> list[Checked]:
    """Turn each position into a trade, or into its error, which starts with the column at fault.

    Args:
        positions: The positions.
        today: The market.
        unnamed: The currency of a row that names none, if no row of the book does, and otherwise `None`.
    """
    checked: list[Checked] = []
    for position in positions:
        try:
            checked.append(_trade(position, today, unnamed))
        except EvtxlError as error:
            checked.append(error.with_traceback(None))
    for level in ("vol", "spread"):
        quoted = {i: one for i, one in enumerate(checked) if isinstance(one, Trade) and _is_quoted(one, level)}
        for index, solved in zip(quoted, _solved(list(quoted.values()), level, today), strict=True):
            checked[index] = solved
    trades = {index: one for index, one in enumerate(checked) if isinstance(one, Trade)}
    values = Revaluation(list(trades.values()), (), len(today.kinds)).values(np.zeros((0, 1)))
    for (index, trade), value in zip(trades.items(), values[:, 0].tolist(), strict=True):
        checked[index] = _valued(trade, value)
    return checked


def read_currency(code: str) -> tuple[str, bool]:
    """Return the ISO code, and whether prices are in pence. `GBp` is the one word whose case matters."""
    if code == "GBp" or code.upper() == "GBX":
        return "GBP", True
    if code.upper() not in CODES:
        raise InputError(f"'{code[:20]}' is not an ISO currency code. Enter one such as USD, or GBp for pence.")
    return code.upper(), False


def _trade(position: Position, today: Today, unnamed: str | None) -> Trade:
    name = _TYPES.get(squeeze(position.type))
    if name is None:
        raise InputError(f"type: {unknown('type', position.type, INSTRUMENTS)}")
    instrument, position = INSTRUMENTS[name], position._replace(type=name)
    for column in instrument.needs:
        if getattr(position, column) is None:
            raise InputError(f"{column}: This is blank, and the type {name} needs it. Enter it.")
    read = (*_ALWAYS_READ, *instrument.needs, *instrument.takes)
    given = {column: cell for column, cell in zip(Position._fields, position, strict=True) if cell is not None}
    ignored = [column for column, cell in given.items() if column not in read and cell != _NEUTRAL.get(column)]
    if any(column not in read for column in given):
        position = Position._make(given.get(column) if column in read else None for column in Position._fields)
    for column, cell in given.items():
        if isinstance(cell, float) and not math.isfinite(cell):
            raise InputError(f"{column}: {cell} is not a usable number. Correct or clear it.")
    row = _row(position, today, unnamed)
    for column in ignored:
        row.warn(column, f"The type {name} ignores this. Clear it, or check the type.")
    _check_dates(row)
    if position.maturity and position.maturity <= today.date:
        row.warn("maturity", f"Expired by {today.date}, so the value and P&L are 0. Remove the row, or correct it.")
        return Trade(0.0, position=position, currency=row.currency, warnings=tuple(row.warnings))
    in_london = (position.factor or "").upper().endswith(_LONDON)
    in_pounds = row.currency == "GBP" and not row.pence
    if in_london and position.price is None and (in_pounds or (not position.currency and position.quantity)):
        read_as = "pounds" if in_pounds else row.currency or "whole units"
        row.warn("currency", f"London prices are usually in pence, and this is read as {read_as}. If so, enter GBp.")
    trade = instrument.trade(row)
    return dataclasses.replace(
        trade,
        instrument=instrument,
        position=position,
        currency=row.currency,
        factors=tuple(row.factors),
        warnings=tuple(row.warnings),
    )


def _row(position: Position, today: Today, unnamed: str | None) -> Row:
    row = Row(position, today, unnamed or "", pence=False)
    if position.currency:
        with row.about("currency"):
            row.currency, row.pence = read_currency(position.currency)
    elif (pair := row.pair()) and (
        unnamed is None or (position.quantity is not None and position.type != "sensitivity")
    ):
        row.currency = pair[1]
    elif unnamed is None:
        raise InputError("currency: This is blank, while other rows name theirs. Enter an ISO code such as USD.")
    return row


def _check_dates(row: Row) -> None:
    start, maturity = row.position.start, row.position.maturity
    for column, day in (("start", start), ("maturity", maturity)):
        if day and not _FIRST_YEAR <= day.year <= row.today.date.year + _MOST_YEARS:
            raise InputError(f"{column}: This reads as {day}. Enter a whole date, and not a year or a term.")
    if start and maturity and start >= maturity:
        raise InputError(f"start: {start} is not before the maturity, {maturity}. Correct one of them.")


def _is_quoted(trade: Trade, level: str) -> bool:
    return trade.quote is not None and trade.quote.level == level


def _solved(trades: list[Trade], level: str, today: Today) -> list[Checked]:
    """Find the vol or spread at which one unit of each trade is worth its quote."""
    if not trades:
        return []
    targets, low, high = np.array([trade.quote[1:] for trade in trades if trade.quote]).T
    start = 1.0 if level == "vol" else 0.0
    units = Revaluation([_at(dataclasses.replace(one, size=1.0), level, start) for one in trades], (), len(today.kinds))

    def excess(levels: Floats) -> Floats:
        change = levels[:, None] - start
        shock = Shock(vol=change) if level == "vol" else Shock(spread=change)
        return np.asarray(units.values(np.zeros((0, 1)), shock)[:, 0] - targets)

    roots = bracketed_roots(excess, low, high, 1e-12 * np.abs(targets))
    solved: list[Checked] = [_at(trade, level, root) for trade, root in zip(trades, roots.tolist(), strict=True)]
    failed = np.flatnonzero(np.isnan(roots) | (targets <= 0))
    ends = np.array([excess(low), excess(high)]) if failed.size else np.empty((2, 0))
    for index in failed:
        price = trades[index].position.price or 0.0
        least, most = np.sort(price + ends[:, index] * (1 if level == "vol" else 100))
        solved[index] = ModelError(
            f"price: No {level} gives {price:g}; the model reaches from {max(least, 0):.6g} to {most:.6g}. "
            f"Enter {'the premium for one unit' if level == 'vol' else 'the clean price per 100'}, and check the terms."
        )
    return solved


def _at(trade: Trade, level: str, today: float) -> Trade:
    own = getattr(trade, level)._replace(today=today)
    return dataclasses.replace(trade, vol=own) if level == "vol" else dataclasses.replace(trade, spread=own)


def _valued(trade: Trade, value: float) -> Checked:
    """Add today's value, and the checks that need it or an own level."""
    position, warnings = trade.position, list(trade.warnings)
    if not math.isfinite(value):
        return ModelError("quantity: The value is not a finite number. Check the row for an extreme figure.")
    amount = position.amount
    if trade.instrument and amount is not None and abs(value - amount) > _AMOUNT_TOLERANCE * abs(amount):
        return InputError(
            f"amount: It is {amount:,.2f}, but the quantity is worth {value:,.2f}. Check the quantity, multiplier, "
            "price and currency, or clear the amount."
        )
    if position.type != "sensitivity":
        if trade.vol and not trade.vol.chain:
            warnings.append(
                ("vol", "It stays still in every scenario, so vega risk is left out. Name a market column.")
            )
        if not (trade.spread or Level()).chain and abs((trade.spread or Level()).today) > _WIDE_SPREAD:
            warnings.append(
                ("spread", "It is over 50 bp and stays still, so its risk is left out. Name a market column.")
            )
    if trade.quote and trade.vol and trade.vol.today == trade.quote.low:
        warnings.append(("price", "It holds no time value, so the lowest vol is taken. Check it, or type a vol."))
    return dataclasses.replace(trade, value=value, warnings=tuple(warnings))
