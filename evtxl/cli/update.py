"""`evtxl update`: the next day's workbook."""

import dataclasses
import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from evtxl.cli.book_files import BookFiles, calculate, with_book_flags
from evtxl.cli.new import build_in_sight
from evtxl.cli.output import remark, say
from evtxl.cli.saving import check_target, save, warn_if_open

if TYPE_CHECKING:
    from evtxl.daily import Update
    from evtxl.marketdata import BookTables
    from evtxl.templates import Contents

_RESTATED = 20


@with_book_flags
def update(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The last workbook, which is never changed.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="NEW", help="The workbook to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace NEW if it exists.")] = False,
    *,
    files: BookFiles,
) -> None:
    """Write the next day's workbook: new days and positions, the same settings, and a line in the record."""
    from evtxl import daily
    from evtxl.marketdata import BookTables
    from evtxl.parsing import to_serial

    check_target(output, [old, *files.paths], force)
    say(f"Reading {old}...")
    saved = daily.read(old)
    inputs = daily.template_inputs(saved)
    if files.given:
        news = _read(files, inputs.contents)
    else:
        base, asof = files.base and files.base.strip().upper(), to_serial(files.asof) if files.asof else None
        news = BookTables([], [], base, asof, files.history)
    done = daily.update(saved, inputs, news)
    _check_values(news, done)
    _report(done, old)
    warn_if_open(old)
    say(f"\nCalculating {done.template}...")
    workbook = build_in_sight(done.template, done.contents)
    save(workbook.content, output, force)
    say(f"Wrote {output}")
    if workbook.notice:
        say(workbook.notice)
    (say if workbook.verdict.startswith("OK") else remark)(workbook.verdict)
    if not isinstance(workbook.figures["Total_VaR"], float):
        raise typer.Exit(1)


def _read(files: BookFiles, contents: "Contents") -> "BookTables":
    """Read the files in the workbook's own base currency, unless they come with another."""
    base = files.base or str(contents.settings.get("Base_Currency") or "") or None
    tables = dataclasses.replace(files, base=base).read(contents.tables["Market"], contents.tables["Positions"])
    return tables if files.base else dataclasses.replace(tables, base=None)


def _check_values(news: "BookTables", done: "Update") -> None:
    """Where a file of holdings states market values, they check ours."""
    if news.stated:
        settings, tables = done.contents.settings, done.contents.tables
        base, asof = str(settings.get("Base_Currency") or ""), settings.get("As_Of")
        news = dataclasses.replace(
            news, base=base or None, asof=asof if isinstance(asof, float) else None, notes=(), warnings=()
        )
        checked = news.checked(calculate("BOOK_VALUE", tables["Market"], news.positions, news.options)[0])
        done.notes += checked.notes
        done.warnings += checked.warnings


def _report(done: "Update", old: Path) -> None:
    from evtxl.daily.market import iso

    for note in done.notes:
        say(note)
    if done.restated:
        say("\nRestated history, where the new files differ from the workbook and were followed:")
        for text in done.restated[:_RESTATED]:
            say(f"  {text}")
        if len(done.restated) > _RESTATED:
            say(f"  And {len(done.restated) - _RESTATED:,} more factors.")
    say("\nWhat moved VaR:")
    say(_figure(*done.steps[0]))
    for (_, before), (cause, after) in itertools.pairwise(done.steps):
        say(_figure(cause, None if before is None or after is None else after - before, "+"))
    say(_figure("Now", done.steps[-1][1]))
    if line := done.line:
        var, pnl = line["one_day_var"], line["pnl"]
        is_exception = isinstance(var, float) and isinstance(pnl, float) and -pnl > var
        say(f"\nRecorded for {iso(line['date'])}, on the book of {iso(line['reported_on'])}:")
        say(_figure("One-day VaR", var))
        say(_figure("P&L", pnl, "+") + "  An exception: the loss is over VaR." * is_exception)
    for warning in done.warnings:
        remark(f"Warning: {warning}")
    if done.left:
        remark(f"Warning: Not carried over, and still in {old}:")
        for text in done.left:
            remark(f"  {text}")


def _figure(title: str, amount: object, sign: str = "") -> str:
    return f"  {title:<18}{format(amount, f'{sign}z,.2f') if isinstance(amount, float) else 'n/a':>20}"
