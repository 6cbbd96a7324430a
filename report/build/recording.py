"""A snapshot of all that one build looked at, which the next can check in a few milliseconds.

Nothing is declared. The build's own process is watched, and it looks at whatever the studies and
TeX read in order to decide whether to run them. This module must stay quick to import.
"""

import os
import re
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from report.base import stamps
from report.engine import snapshot
from report.engine.snapshot import Input, Snapshot
from report.project import contents

_OURS = str(Path(__file__).parents[1])
_IRRELEVANT = re.compile(r"/(proc|sys|dev)/|.*(__pycache__|saved-files)|.*\.\d+\.part$")


@contextmanager
def recording(root: Path) -> Iterator[Snapshot]:
    """Yield a snapshot that fills with inputs as first found, and outputs as finally left."""
    # Imported late, since a build with nothing to do has no use for it.
    from report.engine.tracing.audit_hooks import Hooks, Listeners, absolute

    began, found = time.time_ns(), Snapshot()
    looked: set[Input] = set()
    temporary: list[str] = []

    def note(kind: str, path: object) -> None:
        name = absolute(path)
        if name and Input(kind, name) not in looked:
            looked.add(Input(kind, name))
            if _matters(name, root) and not is_generated(name, root):
                found.update(_snapshot_of(kind, name))

    note("files", root)
    for name in filter(None, found[Input("files", str(root))].split(snapshot.SEPARATOR)):
        note("stamp", root / name)
    listeners: Listeners = {
        **dict.fromkeys(("open", "stat", "exists"), lambda path, *_: note("stamp", path)),
        "os.listdir": lambda path: note("listing", path or "."),
        "os.scandir": lambda path: note("listing", path or "."),
        "tempfile.mkdtemp": temporary.append,
        "tempfile.mkstemp": temporary.append,
        "readlink": lambda path, *_: note("link", path),
    }
    hooks = Hooks(listeners)
    hooks.start()
    try:
        yield found
    finally:
        hooks.stop()
        for kind, name in looked:
            if name.startswith(tuple(map(os.fsdecode, temporary))):
                found.pop(Input(kind, name), None)
                found.pop(Input("content", name), None)
            elif is_generated(name, root) and _matters(name, root):
                found.update(_snapshot_of(kind, name))
        found |= _our_code(began) | found


def changed_paths(seen: Snapshot, root: Path) -> Iterator[str]:
    for kind, name in snapshot.changes(seen, snapshot.digest):
        yield str(root / name) if kind == "files" else name


def is_generated(path: str, root: Path) -> bool:
    return contents.is_generated(contents.inside(path, str(root)).partition("/")[0], root)


def _matters(path: str, root: Path) -> bool:
    inside = contents.inside(path, str(root))
    return not (inside == "build" or contents.is_working_file(inside) or _IRRELEVANT.match(path))


def _snapshot_of(kind: str, path: str) -> Snapshot:
    """A snapshot of one path. A file too new for its stamp to be trusted is hashed."""
    with suppress(OSError):
        if kind == "stamp" and stat.S_ISREG((status := Path(path).stat()).st_mode):
            kind = "stamp" if stamps.settled(status) else "content"
    return {Input(kind, path): snapshot.digest(Input(kind, path))}


def _our_code(began: int) -> Snapshot:
    """A snapshot of epiessay's loaded modules, since the hooks may have missed their import."""
    found: Snapshot = {}
    for module in list(sys.modules.values()):
        name = getattr(module, "__dict__", {}).get("__file__") or ""
        if contents.inside(name, _OURS):
            with suppress(OSError):
                edited = Path(name).stat().st_ctime_ns > began
                found |= {Input("stamp", name): "edited"} if edited else _snapshot_of("stamp", name)
    return found
