"""What a study's process starts with: its environment variables and its import path."""

import os
import re
import site
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

_FIXED = {
    # One thread each: studies already fill the cores, and sums then add in a fixed order.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    # glibc would hand each large temporary array back to the system, and fault it in again.
    "MALLOC_TOP_PAD_": str(64 << 20),
    "PYTHONHASHSEED": "0",
    "MPLBACKEND": "agg",
}
# These tell where and how the command was typed, and differ from one terminal to the next.
_SESSION_VARIABLE = re.compile(
    r"_|(OLD)?PWD|SHLVL|MAKE(FLAGS|LEVEL|_TERM\w+)|MFLAGS|COLUMNS|LINES|COLORTERM|TERM(_\w+)?"
    r"|WINDOWID|STY|TMUX\w*|(SSH|XDG_SESSION|VSCODE|ITERM|KITTY|GNOME_TERMINAL)_\w+|GPG_TTY"
    r"|PYTEST_CURRENT_TEST|PYTHONPROFILEIMPORTTIME|PYTHONPATH"
)
# The C library reads these, where no trace can see it.
ALWAYS_READ = ("TZ", "LANG", "LC_ALL", "LC_COLLATE", "LC_MONETARY", "LC_NUMERIC", "LC_TIME")
_STANDARD_ZIP = f"python{sys.version_info.major}{sys.version_info.minor}.zip"


def variables() -> dict[str, str]:
    return {**os.environ, **_FIXED}


def lasting(names: Iterable[str]) -> list[str]:
    """These variables' names, sorted, without those that differ between terminals."""
    return sorted(name for name in names if not _SESSION_VARIABLE.fullmatch(name))


def import_path() -> list[str]:
    entries = dict.fromkeys(str(Path(entry).absolute()) for entry in sys.path)
    return [entry for entry in entries if entry != sysconfig.get_path("scripts")]


def library_folders() -> list[str]:
    """The folders of installed libraries. We compare versions, and do not trace their files."""
    own = (sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts"))
    return [*site.getsitepackages(), site.getusersitepackages(), *own]


def search_path() -> list[str]:
    """The entries of the import path that are outside the `library_folders`."""
    usual = tuple(folder + os.sep for folder in library_folders())
    others = [entry for entry in import_path() if not (entry + os.sep).startswith(usual)]
    # The standard library's zip comes before or after a clone, as the command was started.
    return [entry for entry in others if Path(entry).name != _STANDARD_ZIP]


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
