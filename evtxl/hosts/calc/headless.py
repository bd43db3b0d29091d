"""Converting a file in a LibreOffice of its own, which leaves the user's open windows and settings alone."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from evtxl.hosts.calc import extension, libreoffice
from evtxl.hosts.host import HostError

_SOFFICE = "soffice.com" if sys.platform == "win32" else "soffice"
_SECONDS = 900
_ALWAYS, _NEVER = 0, 1
_SETTINGS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>{}</value></prop></item>
</oor:items>
"""


def is_available(*, to_calculate: bool = False) -> bool:
    """Say whether LibreOffice is installed, and with `to_calculate` whether it can run the extension."""
    program = libreoffice.find()
    return program is not None and not (to_calculate and libreoffice.lacking(program))


def convert(content: bytes, name: str, to: str, *, calculate: bool = False) -> bytes:
    """Return a file of this name in another format, such as `.pdf`. With `calculate`, it is calculated first."""
    program = libreoffice.find()
    if program is None:
        raise HostError(
            "This needs LibreOffice, which was not found. Install it, or put its program folder on the PATH."
        )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        home = Path(folder)
        source, result = home / name, (home / "out" / name).with_suffix(to)
        source.write_bytes(content)
        private = [f"-env:UserInstallation={(home / 'profile').as_uri()}"]
        private.append(f"-env:UNO_SHARED_PACKAGES_CACHE={(home / 'shared').as_uri()}")
        if calculate:
            built = extension.build(home, Path(sys.executable))
            libreoffice.unopkg(program, "add", str(built), *private, shared=libreoffice.is_root())
        settings = home / "profile" / "user" / "registrymodifications.xcu"
        settings.parent.mkdir(parents=True, exist_ok=True)
        settings.write_text(_SETTINGS.format(_ALWAYS if calculate else _NEVER))
        task = ["--headless", "--convert-to", to[1:], "--outdir", str(result.parent), str(source)]
        said = _run([str(program / _SOFFICE), *private, *task])
        if not result.exists():
            raise HostError(f"LibreOffice wrote no {to} file ({said}). Check that the workbook opens in Calc.")
        return result.read_bytes()


def _run(command: list[str]) -> str:
    # A distribution's LibreOffice must find the system's Python first; see uno_links.
    path = os.environ.get("PATH", "")
    environment = os.environ | {"PATH": f"{os.defpath}:{path}" if os.name == "posix" else path}
    environment.pop("SAL_USE_VCLPLUGIN", None)  # a desktop's choice of toolkit would need a display, even headless
    # Not a pipe, which stays open for as long as any process that inherits it.
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment, timeout=_SECONDS)
        except subprocess.TimeoutExpired:
            raise HostError(f"LibreOffice did not finish in {_SECONDS} seconds. Try a shorter history.") from None
        log.seek(0)
        return log.read().strip().rpartition("\n")[2][:200] or "it gave no reason"
