"""Running another program to its end, for what it prints."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from report.errors import UserError

CPU_SECONDS = 600
_LINES_SHOWN = 5


class Failed(UserError):
    """A program failed. `where` is its name, and `message` the last lines that it printed."""


def run(words: Sequence[str | Path], folder: Path, **variables: str) -> bytes:
    """Run a command in `folder` and return its output. `variables` join its environment."""
    with subprocess.Popen(
        words,
        cwd=folder,
        env=os.environ | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        limit(process.pid)
        output, errors = process.communicate()
    if process.returncode:
        said = (errors.strip() or output.strip()).decode(errors="replace").splitlines()
        raise Failed(Path(words[0]).name, " ".join(said[-_LINES_SHOWN:]) or "It gave no reason.")
    return output


def limit(pid: int) -> None:
    """Limit a process's CPU time, to stop endless loops. Time spent waiting does not count."""
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError):
            resource.prlimit(pid, resource.RLIMIT_CORE, (0, 0))
            resource.prlimit(pid, resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS + 5))


def run_on(words: Sequence[str | Path], given: Mapping[str, bytes], **variables: str) -> bytes:
    """Run a command in a temporary folder that holds only the `given` files."""
    with tempfile.TemporaryDirectory(prefix="epiessay-") as folder:
        for name, content in given.items():
            Path(folder, name).write_bytes(content)
        return run(words, Path(folder), **variables)
