"""From one day's workbook to the next's."""

import contextlib
import dataclasses
import itertools
from dataclasses import dataclass, field

from evtxl.book.market.gaps import LONGEST_GAP
from evtxl.daily import additions, merging, positions, record
from evtxl.daily.inputs import Inputs
from evtxl.daily.market import iso
from evtxl.daily.opening import inputs_of
from evtxl.daily.saved import Saved
from evtxl.daily.standing import Levels, Standing
from evtxl.errors import EvtxlError, InputError
from evtxl.marketdata import BookTables, covered_span
from evtxl.parsing import from_days, squeeze
from evtxl.templates import Contents
from evtxl.templates.inputs import CAPITAL, SETTINGS
from evtxl.templates.sheets.book import Rows, Value
from evtxl.templates.source import PLACEHOLDERS

# Settings and tables that hold money in the base currency.
_AMOUNTS = ("Reverse_Loss", "SES_Charge")


@dataclass
class Update:
    """The next workbook's contents, and an account of the change.

    Attributes:
        template: Its template's name.
        contents: What to build it from.
        steps: The VaR at first, and after each cause of change in turn. It is `None` where there is none.
        line: The record's new line, if there is a new day.
        restated: A sentence for each factor whose past has changed.
        left: What was not carried over.
        notes: What was done.
        warnings: What looks wrong.
    """

    template: str
    contents: Contents
    steps: list[tuple[str, float | None]] = field(default_factory=list)
    line: record.Line | None = None
    restated: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def template_inputs(saved: Saved) -> Inputs:
    """Return the inputs of a workbook, which must be one of the templates."""
    inputs = inputs_of(saved)
    if inputs is None:
        raise InputError(
            f"{saved.title} is not one of evtxl's templates. Start one with evtxl new, and update that from day to day."
        )
    return inputs


def update(saved: Saved, inputs: Inputs, news: BookTables) -> Update:
    """Add new days and positions to a workbook's inputs. `news` may have neither.

    Raises:
        EvtxlError: The news leave a book without a VaR. A workbook that had none already is carried over as it is.
    """
    old = Standing.of(inputs.contents)
    given = [] if news.placeholders else news.positions
    merged = merging.merge([list(row) for row in old.levels.rows], news.market, itertools.chain(*given))
    left = [*inputs.left, *additions.find(saved, inputs.layout, inputs.boxes).described]
    done = Update(inputs.template, inputs.contents, [], None, merged.restated, left, merged.notes, merged.warnings)
    if inputs.is_migrated:
        done.notes[:0] = _migration_notes(inputs)
    new = _with_news(old, Levels(merged.rows) if news.market else old.levels, news, done)
    tables = {**inputs.contents.tables, "Market": new.levels.rows, "Positions": new.positions}
    _warn_of_restated_lines(tables.get("Record"), old, merged.restated_days, done)
    try:
        new = _with_span(old, new, news, done)
        new.risk()
    except EvtxlError as error:
        if old.var() is not None:
            raise type(error)(f"The new book has no VaR, so nothing was written. {error}") from None
    _record(inputs, old, new, done, has_files=bool(news.market))
    if done.line:
        notes = [*done.warnings, *(f"Restated {text}" for text in done.restated)]
        tables["Record"] = record.appended(tables.get("Record"), done.line, notes)
    done.steps = _steps(inputs, old, new, is_restated=bool(merged.restated or merged.filled))
    room = inputs.contents.room
    done.contents = Contents(tables, new.settings, room if room and room > 1.1 * len(new.positions) else None)
    return done


def _migration_notes(inputs: Inputs) -> list[str]:
    settings, usual = inputs.contents.settings, SETTINGS["Method"].default
    notes = ["The workbook is of the first release. Its prices are now on Market, and its amounts on Positions."]
    if days := settings.get("History_Days"):
        notes.append(f"Its figures came from the last {days:,.0f} days, which is now the setting 'Days of history'.")
    if settings.get("Method") not in (None, usual):
        notes.append(f"Its method stays {settings['Method']}. A new workbook has {usual}: choose on Settings.")
    if settings.get("Horizon") not in (None, 1):
        notes.append("Over several days VaR may differ, since the book is now valued again under those days' moves.")
    if inputs.template == CAPITAL:
        notes.append("FRTB's standardised approach is new. It needs each position's bucket, on Positions.")
    return notes


def _with_news(old: Standing, levels: Levels, news: BookTables, done: Update) -> Standing:
    new = dataclasses.replace(old, levels=levels)
    if news.positions and not news.placeholders:
        rows, notes = positions.with_labels(old.positions, news.positions)
        summary, warnings = positions.changes(old.positions, rows)
        done.notes += [summary, *notes]
        done.warnings += warnings
        new = dataclasses.replace(new, positions=rows)
        if old["Notice"] == PLACEHOLDERS:
            new = new.but(Notice=None)
    if news.base:
        new = new.but(Base_Currency=news.base)
        _warn_of_amounts(old, new, done)
    return new


def _record(inputs: Inputs, old: Standing, new: Standing, done: Update, *, has_files: bool) -> None:
    try:
        if new.day <= old.day:
            (done.warnings if has_files else done.notes).append(
                f"The book is valued on {iso(new.day)}, no later than before, so the record is as it was."
            )
            return
        done.warnings += positions.carried(old.positions, new.positions, old.day, new.day)
        done.line, warnings = record.next_line(inputs, old, new)
        done.warnings += warnings
    except EvtxlError as error:
        done.warnings.append(f"The record has no new line, since a book cannot be valued. {error}")


def _warn_of_restated_lines(lines: Rows | None, old: Standing, restated: dict[str, set[float]], done: Update) -> None:
    if not (lines and restated):
        return
    with contextlib.suppress(EvtxlError):  # without a book to ask, any factor may count
        used = {squeeze(factor.name) for factor in old.opened().factors}
        restated = {name: days for name, days in restated.items() if squeeze(name) in used}
    if days := sorted(set(itertools.chain(*restated.values())).intersection(record.days_of(lines))):
        done.warnings.append(
            f"The record keeps the P&L of {additions.listed([iso(day) for day in days])}, which came from levels that "
            "have changed. To correct a line, update again from the workbook before it."
        )


def _warn_of_amounts(old: Standing, new: Standing, done: Update) -> None:
    was = str(old["Base_Currency"] or "").upper()
    has_amounts = len(done.contents.tables.get("Limits", ())) > 1 or any(map(old.settings.get, _AMOUNTS))
    if was and was != new["Base_Currency"] and has_amounts:
        done.warnings.append(
            f"Limits and other amounts keep the numbers that were typed in {was}, and now count as "
            f"{new['Base_Currency']}. Convert them."
        )


def _span(book: Standing, asof: float | None) -> tuple[float | None, int | None]:
    return covered_span(book.levels.numbers, book.positions, str(book["Base_Currency"] or "") or None, asof)


def _with_span(old: Standing, new: Standing, news: BookTables, done: Update) -> Standing:
    """Settle the day and the history. Those that the data's span had set follow it, and a user's own window stays."""
    asof: Value = news.asof
    if asof is None and news.market:
        asof = _latest_day(old, new, done)
    new = new.but(As_Of=old["As_Of"] if asof is None and not news.market else asof)
    if old["As_Of"] and not new["As_Of"]:
        done.notes.append(f"'As of' was {iso(old.day)}. It is now blank, so the book is valued on the last day.")
    before, after = _span(old, old.day)[1], _span(new, new.day)[1]
    typed = old.options.history
    if news.history:
        history: int | None = news.history
    elif typed == before:
        history = after
    elif typed is None:
        history = after if after and before and after < before else None
    else:
        history = min(typed, after or typed)
    if history and history == after and (typed is None or history < typed):
        done.warnings.append(
            f"The factors used now cover only the last {history:,} moves, so 'Days of history' is that. For more, give "
            "the newest factor's whole history, or a proxy."
        )
    return new.but(History_Days=float(history) if history else None)


def _latest_day(old: Standing, new: Standing, done: Update) -> float | None:
    """Return the last day that all the used factors reach, or `None` for the market's last."""
    covered = _span(new, None)[0]
    days = from_days(new.levels.market.days)
    if covered is None:
        return None
    if covered > old.day:
        done.notes.append(f"The book is valued on {iso(covered)}, the last day that all its factors reach.")
        return float(covered)
    # As on one market's holiday. The last level of a factor holds for some days, with a warning.
    later = days[days > covered][:LONGEST_GAP]
    if later[-1] < days[-1]:
        done.warnings.append(
            f"One of the book's factors ends on {iso(covered)}, so it cannot be valued after {iso(later[-1])}. "
            "Give that factor's file too."
        )
    return None if later[-1] == days[-1] else float(later[-1])


def _steps(inputs: Inputs, old: Standing, new: Standing, *, is_restated: bool) -> list[tuple[str, float | None]]:
    """Change one thing after another. What a cause is worth depends on this order."""
    steps = [("Before", old.var())]
    reported = inputs.figures.get("Total_VaR")
    if inputs.is_migrated and isinstance(reported, float):
        steps = [("Before", reported), ("New layout", steps[0][1])]
    book = old
    if new["Base_Currency"] != old["Base_Currency"]:
        book = book.but(Base_Currency=new["Base_Currency"])
        steps.append(("Base currency", book.var()))
    if is_restated and steps[-1][1] is not None:
        book = dataclasses.replace(book.but(As_Of=old.day), levels=new.levels)
        steps.append(("Restated history", book.var()))
    book = new
    if new.positions is not old.positions:
        with contextlib.suppress(EvtxlError):  # the old table may be unreadable
            book = dataclasses.replace(new, positions=old.positions)
            book = dataclasses.replace(new, positions=positions.with_quotes(old.positions, new.positions))
        # A shorter history that only the new positions need is their doing.
        if float(new["History_Days"] or "inf") < (old.options.history or float("inf")):
            book = book.but(History_Days=old["History_Days"])
    return [*steps, ("Markets", book.var()), ("Positions", new.var())]
