"""Writing a command's file, so that nothing is lost."""

import os
from collections.abc import Sequence
from pathlib import Path

from evtxl.cli.output import remark
from evtxl.errors import InputError


def check_target(target: Path, sources: list[Path], force: bool, suffixes: Sequence[str] = (".xlsx",)) -> None:
    """Refuse a file that cannot be written, or whose loss was not asked for."""
    if target.suffix.lower() not in suffixes or target.is_dir():
        endings = " or ".join(suffixes)
        raise InputError(f"Cannot write a workbook as {target}. Give -o a file name that ends in {endings}.")
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {target.parent}. Create it, or give -o another name.")
    if target.exists() and any(source.exists() and target.samefile(source) for source in sources):
        raise InputError(f"{target} is a file to be read. Give -o another name.")
    _check_free(target, force)


def warn_if_open(book: Path) -> None:
    """Excel and Calc each keep a marker beside an open workbook, whose window may hold more than its file."""
    if any(os.path.lexists(book.with_name(marker)) for marker in (f"~${book.name}", f".~lock.{book.name}#")):
        remark(f"Warning: {book} seems to be open. If it has unsaved changes, save it and run this again.")


def save(content: bytes, target: Path, force: bool) -> None:
    """Write the file whole or not at all, so that a failure loses nothing."""
    draft = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        _check_free(target, force)  # it may have appeared during the calculation
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _check_free(target: Path, force: bool) -> None:
    if target.exists() and not force:
        raise InputError(f"{target} exists. Give -o another name, or add --force to replace it.")
