"""Telling from the stack whether it is the study that is reading, or Python or a library."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FrameType

from report.engine import environment
from report.project.folder import OUR_PACKAGES

_ENGINE = str(Path(__file__).parents[1])
_LIBRARIES = (*environment.library_folders(), "<")
_NOT_THE_AUTHORS = (*_LIBRARIES, *map(str, OUR_PACKAGES))
# These hand their caller what `os.stat` gave them.
_STAT_WRAPPERS = ("stat", "lstat", "getmtime", "getctime", "samefile")


def is_library_loading() -> bool:
    """Whether a library's import made the call. We ignore those, as preloading hides them."""
    for code in _stack():
        if not code.co_filename.startswith(_LIBRARIES):
            break
        if code.co_name == "<module>" and not code.co_filename.startswith("<"):
            return True
    return False


def is_author() -> bool:
    """Whether the author's own code made the call, and so will see all that it returns."""
    caller = next((code for code in _stack() if code.co_name not in _STAT_WRAPPERS), None)
    return caller is not None and not caller.co_filename.startswith(_NOT_THE_AUTHORS)


def is_within(pattern: str) -> bool:
    """Whether the call came through a library's `file:function` that matches the pattern."""
    for code in _stack():
        if not code.co_filename.startswith(_LIBRARIES):
            break
        if re.search(pattern, f"{code.co_filename}:{code.co_name}"):
            return True
    return False


def _stack() -> Iterator[CodeType]:
    """From the innermost call outwards, leaving out the engine's own."""
    frame: FrameType | None = sys._getframe()
    while frame:
        if not frame.f_code.co_filename.startswith(_ENGINE):
            yield frame.f_code
        frame = frame.f_back
