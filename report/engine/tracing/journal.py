"""The file in which a study's processes note what they do, and the `Trace` that is made from it."""

import json
import os
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from report.base import files
from report.engine import environment, snapshot
from report.engine.freshness import Freshness
from report.engine.records import OUTPUTS, Task, Trace
from report.engine.snapshot import OF_PATHS, SEPARATOR, Input, Snapshot
from report.errors import Diagnostic
from report.project import contents
from report.project.folder import OUR_PACKAGES, portable

# In place of a digest: the input changed while the study ran, so the study must run again.
_ALWAYS_STALE = "unsettled"
_Notes = defaultdict[str, dict[str, str]]


class Journal:
    """Appends notes of (kind, name, value). Only the first for each kind and name counts."""

    def __init__(self, scratch: Path) -> None:
        # A file for each new Python, since on Windows two may append at the same place.
        path = scratch / f"journal-{time.time_ns()}-{os.getpid()}"
        self._stream = path.open("ab", buffering=0)
        self._noted: set[tuple[str, str]] = set()

    def has(self, kind: str, name: str) -> bool:
        """Whether this process has made such a note."""
        return (kind, name) in self._noted

    def note(self, kind: str, name: str, value: str = "") -> None:
        if not self.has(kind, name):
            self._noted.add((kind, name))
            # One write, so that the lines of forked processes cannot mingle.
            self._stream.write(f"{json.dumps([kind, name, value])}\n".encode())

    def close(self) -> None:
        self._stream.close()


def trace(task: Task, freshness: Freshness, from_studies: Snapshot) -> Trace:
    """Build the `Trace` of a study that has ended. Call `freshness.forget_files` first."""
    root, notes = task.project.root, _read(task.scratch)
    if notes["only"]:
        notes["data"], notes["data files"] = {}, {}
    settings = task.project.settings
    inputs = {Input("setting", key): settings.fingerprint(key) for key in notes["setting"]}
    if task.traced:
        around = {
            each: freshness.digest(each) for each in _environment_inputs(task.key.study, notes)
        }
        inputs = around | inputs | _paths(notes, root, freshness)
        if notes["only"] and (notes["program"] or notes["library"]):
            inputs |= {each: freshness.digest(each) for each in _written_untraced(task)}
    else:
        inputs[Input("installation")] = _ALWAYS_STALE
    opened = [path for path in notes["opened"] if _is_project_file(os.path.normpath(path), root)]
    data = notes["tree"] | {path: was for path, was in notes["content"].items() if path in opened}
    return Trace(
        inputs | from_studies,
        data={
            portable(path, root): digest
            for path, digest in data.items()
            if digest not in (files.ABSENT, "folder") and not path.endswith(".py")
        },
        spare={},
        notes=[Diagnostic(*json.loads(text)) for text in notes["note"]],
        imports=list(notes["import"]),
        program=next(iter(notes["program"]), ""),
        library=next(iter(notes["library"]), ""),
        declared=bool(notes["only"]),
    )


def _is_project_file(path: str, root: Path) -> bool:
    """Whether the path is in the project. epiessay's own files never count, even in a `.venv`."""
    ours = any(map(Path(path).is_relative_to, OUR_PACKAGES))
    return not ours and bool(contents.inside(path, str(root)))


def _read(scratch: Path) -> _Notes:
    notes: _Notes = defaultdict(dict)
    for path in sorted(scratch.glob("journal-*")):
        for kind, name, value in map(json.loads, path.read_text().split("\n")[:-1]):
            notes[kind].setdefault(name, value)
    return notes


def _environment_inputs(study: str, notes: _Notes) -> list[Input]:
    names = sorted({*notes["variable"], *environment.ALWAYS_READ})
    variables = [Input("variable", name) for name in names]
    always = [Input("installation"), Input("code", study), Input("libraries"), Input("import path")]
    return always + ([Input("variables")] if notes["variables"] else variables)


def _paths(notes: _Notes, root: Path, freshness: Freshness) -> Snapshot:
    """Digests of the paths that the study read (as first found) and wrote (as it left them)."""
    temporary = tuple(path + os.sep for path in notes["temporary"])
    written = {os.path.realpath(path) for path in notes["written"]}
    found = {}
    for kind in OF_PATHS:
        for path, first in notes[kind].items():
            if (path + os.sep).startswith(temporary):
                continue
            each = Input(kind, portable(path, root))
            now, is_own_output = (
                freshness.digest(each),
                written and os.path.realpath(path) in written,
            )
            if kind == "data files":
                changed = {*first.split(SEPARATOR)} ^ {*now.split(SEPARATOR)}
                is_own_output = all(
                    os.path.realpath(root / name) in written for name in changed if name
                )
                found[each] = now if is_own_output else first
            elif is_own_output and (
                kind not in ("content", "listing") or files.ABSENT in (first, now)
            ):
                # Unlike a file that it read and then changed, this is the study's own doing.
                found[each] = now
            else:
                found[each] = (
                    first if now == first and not _is_touched(path, notes) else _ALWAYS_STALE
                )
    return found


def _written_untraced(task: Task) -> Iterator[Input]:
    """The data files modified during the run, which an untraced program may have written."""
    root, began = task.project.root, (task.scratch / "task").stat().st_mtime_ns
    in_build = ((f"build/{name}", status) for name, status in contents.walk(task.project.build))
    for name, status in (*contents.walk(root), *in_build):
        is_ours = contents.is_working_file(name) or name == OUTPUTS
        if status.st_mtime_ns >= began and contents.is_data(name) and not is_ours:
            yield Input("written", portable(root / name, root))


def _is_touched(path: str, notes: _Notes) -> bool:
    """Whether the file's stamp changed after it was opened, even if its content is the same."""
    stamp = notes["opened"].get(path) if path not in notes["written"] else None
    return stamp is not None and stamp != snapshot.digest(Input("stamp", path))
