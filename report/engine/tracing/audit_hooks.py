"""Hooks that call a listener before this process opens, lists or asks about a path."""

import builtins
import functools
import glob
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

# Python audits none of these, so they are wrapped. Each raises the event under which it is listed.
# On Windows, those of `os.path` do not call `os.stat`.
_UNAUDITED: dict[str, list[tuple[Any, str]]] = {
    "stat": [(os, "stat"), (os, "lstat")],
    "readlink": [(os, "readlink"), (os.path, "islink"), (os.path, "realpath")],
    "exists": [
        (os, "access"),
        *((os.path, name) for name in ("exists", "lexists", "isfile", "isdir")),
        *((Path, name) for name in ("exists", "is_file", "is_dir")),
        # From Python 3.13, `Path.glob` keeps its own references to these.
        *((getattr(glob, "_StringGlobber", None), name) for name in ("lstat", "lexists")),
    ],
    "__import__": [(builtins, "__import__")],
    "variable": [(type(os.environ), "__getitem__")],
    "variables": [(type(os.environ), "__iter__")],
}
_OS_SUPPORTS_SETS = [value for name, value in vars(os).items() if name.startswith("supports_")]

Listeners = dict[str, Callable[..., None]]


class Hooks:
    """Calls `listeners`, whose keys are audit events or the events in `_UNAUDITED`.

    A listener's own file operations call no listener.
    """

    def __init__(self, listeners: Listeners) -> None:
        self._listeners = listeners
        self._thread = threading.local()
        self._originals: list[tuple[object, str, object]] = []

    def start(self) -> None:
        sys.addaudithook(self._dispatch)
        for event in self._listeners.keys() & _UNAUDITED.keys():
            for owner, name in _UNAUDITED[event]:
                if hasattr(owner, name):
                    self._wrap(owner, name, event)

    def stop(self) -> None:
        """Remove the wrappers and listeners. Python cannot remove the audit hook itself."""
        self._listeners = {}
        for owner, name, original in self._originals:
            setattr(owner, name, original)

    @contextmanager
    def paused(self) -> Iterator[None]:
        before, self._thread.paused = getattr(self._thread, "paused", False), True
        try:
            yield
        finally:
            self._thread.paused = before

    def _dispatch(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in self._listeners and not getattr(self._thread, "paused", False):
            # As `paused` does, at a third of the cost. This runs for every path.
            self._thread.paused = True
            try:
                self._listeners[event](*arguments)
            finally:
                self._thread.paused = False

    def _wrap(self, owner: object, name: str, event: str) -> None:
        original = getattr(owner, name)

        @functools.wraps(original)
        def wrapped(*arguments: Any, **keywords: Any) -> Any:
            if keywords.get("dir_fd") is None:
                self._dispatch(event, arguments or (*keywords.values(),))
            if event != "exists":
                return original(*arguments, **keywords)
            # The `stat` inside it tells the caller nothing of the file's size or time.
            with self.paused():
                return original(*arguments, **keywords)

        for functions in _OS_SUPPORTS_SETS:
            if isinstance(functions, set) and original in functions:
                functions.add(wrapped)
        stored = vars(owner).get(name, original)
        self._originals.append((owner, name, stored))
        setattr(owner, name, staticmethod(wrapped) if isinstance(stored, staticmethod) else wrapped)


def absolute(path: object) -> str | None:
    """The absolute path, or None for a file descriptor or anything else that is not a path.

    Links are not resolved, since one may later point elsewhere. So `..` must stay too.
    """
    if not isinstance(path, str | bytes | os.PathLike) or "\0" in (name := os.fsdecode(path)):
        return None
    return str(Path(name).absolute()) if ".." in name else os.path.abspath(name)  # noqa: PTH100
