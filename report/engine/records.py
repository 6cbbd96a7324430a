"""What is sent to a study's process and what it leaves, as plain data that needs no numpy."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from report.base.frames import FrameSet
from report.engine.snapshot import Snapshot
from report.errors import Diagnostic
from report.project.folder import Project, Source

# In place of a study's name: all that the other studies leave in `build/`.
OUTPUTS = "build/results.json"
# Each figure's name, with a width and a height in inches.
Sizes = tuple[tuple[str, float, float], ...]


class Key(NamedTuple):
    """What one process makes and the cache keeps. With only a `study`, it is that study's results.

    Otherwise it is the `frames` of its figures, some figures at other `sizes`, or its results in a
    `scenario`, which is JSON for the settings that differ.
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
    """`scratch` is a folder for the process to share with those that it starts.

    `checksums` saves hashing what the build has hashed. To draw frames or figures again,
    `recipe` is the file that the study left for that purpose.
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
    values: dict[str, Any] = {}
    figures: dict[str, bytes] = {}
    tables: dict[str, list[dict[str, Any]]] = {}
    warnings: list[str] = []
    frames: dict[str, FrameSet] = {}


class Parts(NamedTuple):
    """A study's results as bytes. Each is stored apart, so that a build loads only the product.

    `shared` is a pickle for other studies, and `recipe` holds pickles from which to draw again.
    """

    product: bytes
    shared: bytes = b""
    recipe: bytes = b""


class Trace(msgspec.Struct):
    """What a study did as it ran. Paths inside the project are relative to its root."""

    inputs: Snapshot
    # The checksums of the files that a reader of the essay should be told of.
    data: dict[str, str]
    # Keys of the settings that the study's types had no field for, as in `Settings.spare`.
    spare: dict[str, list[str]]
    notes: list[Diagnostic]
    # Those of `preload.LIBRARIES` that it imported.
    imports: list[str]
    # The first program that it ran, and the first compiled library that may read files unseen.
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
    """A result in the cache. `digest` stands for what `inputs.result` gives.

    `run` stands for the product. `shared` and `recipe` are the files of those `Parts`, if any.
    """

    product: Product
    trace: Trace
    digest: str
    run: str
    shared: Path | None
    recipe: Path | None
