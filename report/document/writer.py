"""The parts of a document that each format sets in its own way, and what must set them.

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
    """`short` is for a list of figures or tables. `placement` has LaTeX's letters, or is H."""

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
    """An interval's `ends` follow its median. Room for `padding` lines up the decimal points."""

    text: str
    padding: str = ""
    ends: str = ""


class Column(Struct, frozen=True):
    """Neighbours with one `group` share it as a heading. Prose is text that is worth wrapping."""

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
        """`text` with its atoms spelt out. All else in it must be left alone."""

    def number(self, text: str, origin: Origin) -> str:
        """A computed number, spelt already. Only a traced rendering has these."""

    def part(self, part: Part) -> str: ...
