"""The data that pass between the build and a study's process. None of it needs numpy."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from report.base.frames import FrameSet
from report.engine.snapshot import Snapshot
from report.errors import Diagnostic
from report.project.folder import Project, Source

# A study asks for this, in place of a study's name, to wait for the others' files in `build/`.
OUTPUTS = "build/results.json"
# Each figure's name, with a width and a height in inches.
Sizes = tuple[tuple[str, float, float], ...]


class Key(NamedTuple):
    """Names one run and its cache entry. With only a `study`, the run makes that study's results.

    Otherwise it draws the `frames` of the study's sliders, or redraws figures at other `sizes`, or
    runs the study in a `scenario`, which is JSON for the settings that differ.
    """

    study: str
    frames: bool = False
    sizes: Sizes = ()
    scenario: str = ""

    @property
    def base(self) -> "Key":
        return Key(self.study)

    @property
    def changes(self) -> dict[str, Any]:
        return msgspec.json.decode(self.scenario or "{}", type=dict[str, Any])

    def __str__(self) -> str:
        if self.scenario:
            changes = (f"{key} = {value!r}" for key, value in self.changes.items())
            return f"{self.study} with {' and '.join(changes)}"
        if self.sizes:
            return f"the figures of {self.study} at {self.sizes}"
        return f"the frames of {self.study}" if self.frames else self.study


@dataclass(frozen=True)
class Task:
    """The work that is sent to a study's process, which shares `scratch` with its children.

    `checksums` are those that the build has already computed. `recipe` is the file of pickled
    figures from the study's run, and is given only if the task is to draw them again.
    """

    project: Project
    key: Key
    cache: Path
    scratch: Path
    traced: bool
    checksums: dict[str, str]
    recipe: Path | None

    @property
    def source(self) -> Source:
        return self.project.studies[self.key.study]


class Product(msgspec.Struct, frozen=True):
    """A study's `Results` as plain data, with each figure as a PDF."""

    values: dict[str, Any] = {}
    figures: dict[str, bytes] = {}
    tables: dict[str, list[dict[str, Any]]] = {}
    warnings: list[str] = []
    frames: dict[str, FrameSet] = {}


class Parts(NamedTuple):
    """A study's results as bytes. Each field has its own file, so a build loads only `product`.

    `shared` is a pickle for other studies, and `recipe` holds pickles from which to draw again.
    """

    product: bytes
    shared: bytes = b""
    recipe: bytes = b""


class Trace(msgspec.Struct):
    """What a study did as it ran. Paths inside the project are relative to its root."""

    inputs: Snapshot
    # The checksums of the data files that it read, by path, for the essay's provenance.
    data: dict[str, str]
    # Keys of the settings that the study's types had no field for, as in `Settings.spare`.
    spare: dict[str, list[str]]
    notes: list[Diagnostic]
    # The libraries in `preload.LIBRARIES` that it imported.
    imports: list[str]
    # The first program that it ran, and the first compiled library that may read files untraced.
    program: str
    library: str
    # Whether it called `inputs.only`.
    declared: bool

    @property
    def always_runs(self) -> bool:
        return bool(self.program) and not self.declared

    def names(self, kind: str) -> list[str]:
        return [each.name for each in self.inputs if each.kind == kind]


class Record(msgspec.Struct, frozen=True):
    """One run's results and trace, as loaded from the cache.

    `digest` is the hash of what `inputs.result` returns, and `run` is the checksum of `product`.
    `shared` and `recipe` are the files of those `Parts`, if any.
    """

    product: Product
    trace: Trace
    digest: str
    run: str
    shared: Path | None
    recipe: Path | None
