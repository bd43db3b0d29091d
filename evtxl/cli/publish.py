"""`evtxl publish`: a copy for colleagues."""

from pathlib import Path
from typing import Annotated

import typer

from evtxl.cli.output import remark, say
from evtxl.cli.saving import check_target, save, warn_if_open

_FORMATS = (".xlsx", ".pdf")


def publish(
    book: Annotated[Path, typer.Argument(metavar="BOOK", help="The workbook, which is never changed.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The copy: an .xlsx or a .pdf file.")],
    force: Annotated[bool, typer.Option("--force", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write a copy that needs no add-in: a workbook with values only and its charts, or a PDF."""
    from evtxl import daily

    check_target(output, [book], force, _FORMATS)
    say(f"Reading and checking {book}...")
    copy = daily.publish(daily.read(book), as_pdf=output.suffix.lower() == ".pdf")
    save(copy.content, output, force)
    say(copy.note)
    warn_if_open(book)
    for warning in copy.warnings:
        remark(f"Warning: {warning}")
    say(f"Wrote {output}")
    if copy.verdict:
        (say if copy.verdict.startswith("OK") else remark)(copy.verdict)
