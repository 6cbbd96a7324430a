"""The parts of a document that each format writes in its own way, and the `Writer` protocol.

A template renders to the author's own markup, in which each part is one placeholder. By the time
a writer is handed a part, the captions, headings and cells in it have been written.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Protocol

from msgspec import Struct

from report.document.origins import Origin


class Line(Struct, frozen=True):
    template: str
    number: int


class Float(Struct, frozen=True):
    """A figure or table. `short` is its caption in lists, and `placement` is as in LaTeX."""

    name: str
    label: str
    study: str
    caption: str
    short: str
    placement: str
    line: Line


class Figure(Float, frozen=True):
    """`width` is a share of the line. A `wide` figure spans both columns of a page."""

    width: float | None
    wide: bool


class Cell(Struct, frozen=True):
    """One cell. `ends` is an interval's range, and blank `padding` aligns the decimal points."""

    text: str
    padding: str = ""
    ends: str = ""


class Column(Struct, frozen=True):
    """Adjacent columns with one `group` share that heading. "prose" is text that may wrap."""

    key: str
    heading: str
    group: str
    kind: Literal["text", "prose", "number", "interval"]
    width: str | None
    cells: list[Cell]


class Table(Float, frozen=True):
    """`rows` holds the values behind the cells, unrounded."""

    columns: list[Column]
    rows: Sequence[Mapping[str, Any]]


class Listing(Struct, frozen=True):
    """Each line is pairs of a role, such as "keyword" or "", and plain text."""

    lines: Sequence[Sequence[tuple[str, str]]]


class FalseClaim(Struct, frozen=True):
    """The mark that a draft shows, with the place of the claim as its `text`."""

    text: str


class References(Struct, frozen=True):
    """The list of the works that are cited."""


Part = Figure | Table | Listing | FalseClaim | References


class Writer(Protocol):
    def spell(self, text: str) -> str:
        """Replace the atoms in `text` (see `text.py`) with markup, and change nothing else."""

    def number(self, text: str, origin: Origin) -> str:
        """Write a computed number, which is already spelt. Called only in a traced rendering."""

    def part(self, part: Part) -> str: ...
