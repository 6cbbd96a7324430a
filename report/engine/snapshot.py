"""A snapshot holds a digest of each thing that was read, to find out later what has changed.

This module must stay quick to import.
"""

import os
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from report.base import files, stamps
from report.project import contents


class Input(NamedTuple):
    """One thing that was read. For a kind in `OF_PATHS`, the name is a path."""

    kind: str
    name: str = ""


Snapshot = dict[Input, str]

# In place of a digest, these kinds hold a list of names, so that a change can be named.
_LIST_KINDS = ("files", "data files", "libraries", "variables")
SEPARATOR = "\0"
# In bytes. A larger data file, which a library may or may not read, counts as changed if touched.
_MOST_HASHED = 64 << 20


def changes(snapshot: Snapshot, digest_now: Callable[[Input], str]) -> Iterator[Input]:
    for each, before in snapshot.items():
        now = digest_now(each)
        if now != before and each.kind in _LIST_KINDS:
            names = {*before.split(SEPARATOR)} ^ {*now.split(SEPARATOR)}
            yield from (Input(each.kind, name) for name in sorted(names - {""}))
        elif now != before:
            yield each


def digest(each: Input) -> str:
    """The present digest of an input whose name is an absolute path."""
    try:
        return OF_PATHS[each.kind](each.name)
    except (OSError, ValueError):
        return files.ABSENT


def _presence(path: str) -> str:
    return "folder" if stat.S_ISDIR(os.stat(path).st_mode) else "file"  # noqa: PTH116


def _content(path: str) -> str:
    status = os.stat(path)  # noqa: PTH116
    if stat.S_ISDIR(status.st_mode):
        return "folder"
    return files.hashed.get(stamps.of(status)) or files.checksum(Path(path))


def _stamp(path: str) -> str:
    status = os.stat(path)  # noqa: PTH116
    return "folder" if stat.S_ISDIR(status.st_mode) else stamps.of(status)


def _tree(path: str) -> str:
    if _presence(path) != "folder":
        return _content(path)
    names = [name for name, _ in contents.walk(Path(path))]
    return files.digest(*names, *(files.checksum(Path(path, name)) for name in names))


def _files(folder: str, wanted: Callable[[str], bool] = bool) -> str:
    return SEPARATOR.join(name for name, _ in contents.walk(Path(folder)) if wanted(name))


def _data(path: str) -> str:
    return _stamp(path) if Path(path).stat().st_size > _MOST_HASHED else _content(path)


def _sqlite_log(path: str) -> str:
    """The digest of SQLite's write-ahead log. An empty log is the same as none."""
    return _content(path) if Path(path).stat().st_size else files.ABSENT


# Each kind of input that is named by a path, with the function that computes its digest.
OF_PATHS: dict[str, Callable[[str], str]] = {
    "presence": _presence,
    "content": _content,
    "stamp": _stamp,
    "link": lambda path: os.readlink(path),  # noqa: PTH115
    "listing": lambda folder: files.digest(SEPARATOR.join(contents.listing(folder))),
    "tree": _tree,
    "log": _sqlite_log,
    "files": _files,
    # A file that the study wrote.
    "written": _content,
    # What a compiled library or another program may have read untraced.
    "data": _data,
    "data files": lambda folder: _files(folder, contents.is_data),
}
