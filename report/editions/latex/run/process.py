"""Running TeX or a helper program, and telling the machine's failures from the document's."""

import errno
import os
import re
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from report.base import subprocesses
from report.errors import UserError

_WRITE_FAILED = re.compile(r"No space left on device|Disk quota exceeded|fwrite\(\) failed")


def check_for_a_full_disk(printed: str, folder: Path) -> None:
    """Raise if TeX reported a full disk. Free space is no test, as pdfTeX deletes its PDF."""
    if _WRITE_FAILED.search(printed):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder))


class Process:
    def __init__(
        self, command: Sequence[str], cwd: Path, variables: Mapping[str, str], writes_in: Path
    ) -> None:
        self._name, self._marker = Path(command[0]).name, writes_in / ".marker"
        self._marker.touch()
        self._process = subprocess.Popen(
            command,
            cwd=cwd,
            env={**os.environ, "max_print_line": "10000", **variables},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        subprocesses.limit(self._process.pid)

    @property
    def running(self) -> bool:
        return self._process.poll() is None and self._marker.exists()

    def type(self, typed: bytes) -> None:
        """Write to standard input. If the process has stopped already, `finish` says why."""
        assert self._process.stdin
        with suppress(OSError):
            os.write(self._process.stdin.fileno(), typed)

    def finish(self, typed: bytes = b"") -> tuple[int, str]:
        """Its exit status and output. Raises `OSError` if its folder is gone or the disk full."""
        printed = self._process.communicate(typed)[0].decode(errors="replace")
        status = self._process.returncode
        # TeX does not notice a failure to write an .aux file, so test that the disk has room.
        with self._marker.open("r+b") as marker:
            marker.write(bytes(8192))
        if status:
            check_for_a_full_disk(printed, self._marker.parent)
        if sys.platform == "linux" and status == -signal.SIGXCPU:
            raise UserError(
                self._name,
                f"It used {subprocesses.CPU_SECONDS} s of processor time, and was stopped.",
                suggestion="Look for a macro that calls itself.",
            )
        return status, printed

    def close(self) -> None:
        with self._process:
            self._process.kill()
