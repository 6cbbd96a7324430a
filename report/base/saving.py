"""Saving the files that users see, without destroying anything of theirs.

A file is ours if a ledger lists its name with its content. Any other file was edited, or was never
ours. The ledger is kept in the user's state folder, so that it outlives `build/`. A project has a
second copy in `build/cache`, which goes with it to another machine or container.
"""

import itertools
import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from report.base import console, files

LEDGER = "saved-files"
# A name here stands for a stream even if the shell has sent that stream to a file.
_STREAM_FOLDERS = (Path("/dev"), Path("/dev/fd"), Path("/proc/self/fd"))


def save(path: Path, content: bytes, build: Path | None = None) -> bool:
    """Write through any link, pipe or device, and return whether anything changed.

    A file in the way that is not ours is renamed, with a warning. `build` is the project's folder
    of that name, if there is a project.
    """
    if is_stream(path):
        with files.writing(path), path.open("ab") as stream:
            stream.write(content)
        return True
    target = Path(os.path.realpath(path)) if path.is_symlink() else path
    with files.writing(path):
        old = target.read_bytes() if target.exists() else None
        _record(target, content, build)
        if old == content:
            return False
        with files.replacing(target, content):
            if old and not _is_recorded(target, old, build):
                _set_aside(target)
    return True


def remove(path: Path, build: Path | None = None) -> bool:
    """Delete a file only if it is ours, and return whether it was."""
    ours = path.is_file() and not path.is_symlink() and _is_recorded(path, path.read_bytes(), build)
    if ours:
        path.unlink()
    return ours


def withdraw(path: Path, build: Path | None = None) -> None:
    """Remove an outdated output, so that it cannot pass for current. Rename it if not ours."""
    if not remove(path, build) and path.is_file():
        _set_aside(path)


def is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, such as /dev/null."""
    is_special = path.exists() and not (path.is_file() or path.is_dir())
    return is_special or (path.absolute().parent in _STREAM_FOLDERS and not path.is_dir())


def _set_aside(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}-kept-{number}") for number in itertools.count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    path.rename(kept)
    console.warn(f"{path} was edited, or epiessay did not write it. It is kept as {kept.name}.")


def _record(path: Path, content: bytes, build: Path | None) -> None:
    entry = _entry(path, content)
    for page in _pages(entry, build):
        # With no ledger nothing is lost: a later build only keeps a copy that it need not.
        with suppress(OSError):
            if not _lists(page, entry):
                page.parent.mkdir(parents=True, exist_ok=True)
                with page.open("ab") as stream:
                    stream.write(entry)


def _is_recorded(path: Path, content: bytes, build: Path | None) -> bool:
    entry = _entry(path, content)
    return any(_lists(page, entry) for page in _pages(entry, build))


def _entry(path: Path, content: bytes) -> bytes:
    """A ledger's line for a file. It omits the folder, so that a project can be moved."""
    return f"{files.digest(path.name, content)[:32]}\n".encode()


def _pages(entry: bytes, build: Path | None) -> list[Path]:
    """The file of each ledger for this entry. Ledgers are split by entries' first two digits."""
    folders = [platformdirs.user_state_path("epiessay"), *([build / "cache"] if build else [])]
    return [folder / LEDGER / entry[:2].decode() for folder in folders]


def _lists(page: Path, entry: bytes) -> bool:
    try:
        return entry in page.read_bytes()
    except OSError:
        return False
