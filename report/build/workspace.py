"""The `build/` folder: one build at a time, and what to say if the folder fails under it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from report.base import console, files
from report.errors import UserError

# In bytes. A program that failed with less than this left most likely ran out of space.
_ALMOST_FULL = 1_000_000


@contextmanager
def locked(build: Path) -> Iterator[None]:
    """The system frees the lock of a build that is killed.

    TeX or a study blames its own input if the folder is deleted or the disk fills. So a failure
    is first checked against those two causes.
    """
    import filelock  # Imported late, since a brief takes no lock.

    lock = filelock.FileLock(build / "lock")
    with files.writing(build):
        build.mkdir(exist_ok=True)
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            console.say("Waiting for another build of this essay to finish.")
            lock.acquire()
    try:
        yield
    except Exception:
        if not os.path.lexists(lock.lock_file):
            raise UserError(
                str(build),
                "This folder was deleted during the build.",
                suggestion="Build again.",
                code="build-deleted",
            ) from None
        if shutil.disk_usage(build).free < _ALMOST_FULL:
            raise files.disk_full(build) from None
        raise
    finally:
        lock.release()
