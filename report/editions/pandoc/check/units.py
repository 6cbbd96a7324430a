"""The units that are compared: paragraphs, headings, displayed formulas and whole tables."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from report.editions.pandoc.check.text import ANY, BREAK, CELL, NOTE, Piece, Text
from report.editions.pandoc.convert.numbering import numeral


@dataclass
class Unit:
    """One block of text. A table has several `readings`, one for each possible order of cells.

    `in_flow` says that TeX should not move it. Its first `label` letters label an item or a note.
    """

    readings: list[Text]
    owner: int
    in_flow: bool
    label: int

    @property
    def text(self) -> Text:
        return self.readings[0]


class Cell(NamedTuple):
    row: int
    column: int
    last_row: int
    pieces: list[Piece]


class Collector:
    """Gathers units as a reader walks through a document. `owner` is given to all that is added."""

    def __init__(self) -> None:
        self.units: list[Unit] = []
        self.owner = -1
        self._pieces: list[Piece] = []
        self._label: list[Piece] = []
        self._in_cell = False

    def add(self, text: str | None) -> None:
        if text:
            self._pieces.append((text, self.owner))

    def label(self, style: str = "", number: int = 0) -> None:
        """Give the next unit the label of a list's item: a number in `style`, or else a bullet."""
        self.end()
        self._label += [(f"{ANY}{numeral(style, number) if style else ''}{ANY}", self.owner)]

    def hold(self) -> None:
        """Keep the text added so far as a label for the next unit."""
        self._label, self._pieces = [*self._label, *self._pieces, (" ", self.owner)], []

    def release(self) -> None:
        """Turn a label that no text has followed back into ordinary text."""
        self._label, self._pieces = [], [*self._label, *self._pieces]

    def end(self, *, in_flow: bool = False) -> None:
        if self._in_cell:
            self._pieces += [(BREAK, self.owner), *self._label]
            self._label = []
        elif any(text.strip() for text, _ in self._pieces):
            self._finish([self._pieces], in_flow)

    def cell(self, read: Callable[[], None]) -> list[Piece]:
        """Call `read`, and return the pieces that it adds as one table cell."""
        outer = self._pieces, self._label, self._in_cell
        self._pieces, self._label, self._in_cell = [(CELL, self.owner)], [], True
        read()
        pieces, (self._pieces, self._label, self._in_cell) = self._pieces, outer
        return pieces

    def table(self, cells: Sequence[Cell]) -> None:
        """Add a table. TeX may set a cell that spans rows with its first row or its last."""
        orders = [
            sorted(
                cells,
                key=lambda each: (each.row if each.row < early else each.last_row, each.column),
            )
            for early in (len(cells), 0, 1)
        ]
        distinct = [order for n, order in enumerate(orders) if order not in orders[:n]]
        readings = [[piece for cell in order for piece in cell.pieces] for order in distinct]
        if self._in_cell:
            self._pieces += readings[0]
        else:
            self._finish(readings, False)

    def _finish(self, readings: list[list[Piece]], in_flow: bool) -> None:
        texts = [Text([*self._label, *pieces]) for pieces in readings]
        label = len(Text(self._label).letters) if self._label else 0
        self._pieces, self._label = [], []
        # The mark of a footnote is no unit by itself.
        if texts[0].letters and not re.fullmatch(f"(?:\\s*{NOTE}\\d+{NOTE})+\\s*", texts[0].raw):
            self.units.append(Unit(texts, self.owner, in_flow, label))
