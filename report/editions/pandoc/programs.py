"""Finding and running pandoc and poppler: on PATH, or where `tex install --pandoc` put them."""

import os
import re
import shutil
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from report.base import files, subprocesses
from report.editions import debian
from report.errors import UserError

BUNDLE = debian.Bundle(
    name="pandoc",
    programs=["pandoc", "pdftocairo"],
    packages=["pandoc", "poppler-utils"],
    data=["pandoc-data", "fonts-lmodern"],
    variables={"pandoc_datadir": "{root}/usr/share/pandoc"},
)
_OLDEST_PANDOC = (2, 17)
# --data-dir stops pandoc from taking styles from the user's own data folder. -M caps its heap, and
# -A sets the allocation area to the size at which garbage collection costs least.
_PANDOC_OPTIONS = ["--data-dir=.", "+RTS", "-M2G", "-A8m", "-RTS"]
# Ubuntu 22.04's own package is too old, so this advice must not suggest apt.
_UPGRADE_ADVICE = (
    "Install it from https://pandoc.org/installing.html, or with "
    "`conda install -c conda-forge pandoc`, and have it on PATH."
)
_INSTALL_COMMANDS = {
    "darwin": "brew install pandoc poppler",
    "win32": "conda install -c conda-forge pandoc poppler",
}


def install(*, again: bool = False) -> Path:
    if not debian.available():
        raise UserError("epiessay tex install", f"This system has no apt. {_advice()}")
    root = debian.install(BUNDLE, again=again)
    # The system's package may be too old.
    find("pandoc")
    return root


def find(name: str) -> Path:
    """The path of a program, from our own install or else PATH. For pandoc, the newest of all."""
    root = debian.installed(BUNDLE.name)
    folders = [*([str(root / "bin")] if root else []), *os.get_exec_path()]
    found = [
        Path(each).absolute() for folder in folders if (each := shutil.which(name, path=folder))
    ]
    if not found:
        message = f"A web page or a Word file needs {name}, which is missing."
        raise UserError("--to", message, suggestion=_advice(), code="missing-program")
    if name != "pandoc":
        return found[0]
    newest = max(found, key=_version)
    if _version(newest) < _OLDEST_PANDOC:
        number = ".".join(map(str, _version(newest)))
        message = f"The newest pandoc here is {number or 'broken'}, and 2.17 or later is needed."
        raise UserError("--to", message, suggestion=_UPGRADE_ADVICE, code="old-pandoc")
    return newest


def fingerprint() -> str:
    """A digest of pandoc's and poppler's versions. Raises if one is missing or too old."""
    version, poppler = _version(find("pandoc")), find("pdftocairo").resolve()
    return files.digest(str(version), str(poppler), files.checksum(poppler))


def _version(pandoc: Path) -> tuple[int, ...]:
    return _asked_version(pandoc, pandoc.stat().st_ctime_ns)


@cache
def _asked_version(pandoc: Path, _changed: int) -> tuple[int, ...]:
    """The version that pandoc reports, or () if it does not run. `_changed` keys the cache."""
    try:
        said = subprocesses.run_on([pandoc, "--version"], {})
    except (OSError, subprocesses.Failed):
        return ()
    at = re.search(rb"\d+(?:\.\d+)+", said)
    return tuple(map(int, at[0].split(b"."))) if at else ()


def run(name: str, *arguments: str, given: Mapping[str, bytes] | None = None) -> bytes:
    """The program's output. It works in a folder that holds only the files that it is `given`."""
    words: list[str | Path] = [find(name), *_PANDOC_OPTIONS * (name == "pandoc"), *arguments]
    return subprocesses.run_on(words, given or {}, SOURCE_DATE_EPOCH="0", LC_ALL="C.UTF-8")


def _advice() -> str:
    if debian.available():
        return "Run `epiessay tex install --pandoc`, which needs no root."
    command = _INSTALL_COMMANDS.get(sys.platform, _INSTALL_COMMANDS["win32"])
    return f"Install pandoc and poppler, as with `{command}`."
