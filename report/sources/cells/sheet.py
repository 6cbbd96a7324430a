"""Rows of text, whatever file they came from, and the columns gathered from them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from report.hints import remedy

Row = list[str]
Integers = NDArray[np.integer]
Mask = NDArray[np.bool_]

# No cell holds this character, because a file that does is refused as binary.
JOIN = "\0"
SHEETS_SHOWN = 12


@dataclass(frozen=True)
class Sheet:
    """`name` is the file's and the sheet's, which may tell what is counted and where.

    In a `spaced` sheet an empty cell leaves no trace. An `unfinished` one has no last line end.
    Text that is split at one `separator` also gives its `content`, in UTF-8.
    A sheet of `records` has its headings first, and is cited by record instead of by line.
    Its `title` tells it from the other sheets of its file. If its rows were rearranged,
    `source_line` gives the line of the file from which each came.
    """

    where: str
    name: str
    form: str
    rows: Callable[[], Iterator[Row]]
    spaced: bool = False
    unfinished: bool = False
    content: bytes = b""
    separator: str = ""
    records: bool = False
    decimal: Literal["point"] | None = None
    title: str = ""
    source_line: Callable[[int], int] = int

    def at(self, line: int) -> str:
        line = self.source_line(line)
        return f"{self.where}, record {line - 1}" if self.records else f"{self.where}:{line}"


@dataclass(frozen=True)
class Column:
    """The distinct cells, and each row's index among them, so that each is parsed only once."""

    labels: list[str]
    codes: Integers

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Column":
        seen: defaultdict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(seen.__getitem__, cells), np.int64, len(cells))
        return cls([squeeze(cell) for cell in seen], codes)

    def cell(self, row: int) -> str:
        return self.labels[int(self.codes[row])]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.array([bool(test(label)) for label in self.labels], bool)[self.codes]

    def distinct(self, rows: Mask) -> list[str]:
        used = np.flatnonzero(np.bincount(self.codes[rows]))
        return list(dict.fromkeys(self.labels[code] for code in used))

    def only(self, rows: Mask) -> "Column":
        """The same, but with every other row empty, so that its cell is never parsed."""
        if rows.all():
            return self
        used = np.bincount(self.codes[rows], minlength=len(self.labels))
        labels = [label if times else "" for label, times in zip(self.labels, used, strict=True)]
        return Column([*labels, ""], np.where(rows, self.codes, np.int64(len(labels))))

    def filled_down(self, rows: Mask) -> "Column":
        """Merged cells leave each label on the first row of its block alone."""
        named = self.where(bool) & rows
        above = np.maximum.accumulate(np.where(named, np.arange(len(named)), 0))
        return Column(self.labels, self.codes[above])


def combine(codes: Sequence[Integers], rows: Mask) -> tuple[Integers, Integers]:
    """Number the `rows` by their combination of codes, and give one row of each combination."""
    index = np.zeros(len(rows), np.int64)
    for each in codes:
        index = index * (int(each.max()) + 1) + each
        if index.max() >= 4 * len(index):
            index = np.unique(index, return_inverse=True)[1]
    examples = np.full(index.max() + 1, -1)
    examples[index[rows]] = np.flatnonzero(rows)
    return np.maximum(np.cumsum(examples >= 0) - 1, 0)[index], examples[examples >= 0]


def as_text(value: object) -> str:
    """A value that was stored with its type, as a cell that cannot be misread."""
    if isinstance(value, float):
        # With a fourth decimal, 1.234 cannot be mistaken for a number in the thousands.
        text = f"{value:.0f}" if value.is_integer() else repr(value)
        return f"{text}0" if text[-4:-3] == "." else text
    return "" if value is None else str(value).replace(JOIN, "")


def squeeze(cell: str) -> str:
    return " ".join(cell.split())


def spanned(above: Row, below: Row) -> Iterator[tuple[str, str, str]]:
    """For each column of a header of two rows: the text that spans it, and its own two cells.

    A merged cell has its text in the first of its columns.
    """
    spanning = ""
    for upper, lower in zip(above + [""] * len(below), below, strict=False):
        spanning = squeeze(upper) or spanning
        yield spanning, squeeze(upper), squeeze(lower)


def one_of(sheets: Iterable[Sheet]) -> str:
    """The advice for tables that cannot be merged."""
    titles = list(dict.fromkeys(each.title for each in sheets))
    if len(titles) < 2 or not all(titles):
        return "Read the files apart."
    more = f", of {len(titles)} in all" * (len(titles) > SHEETS_SHOWN)
    return f"To read just one table, use {remedy('sheet', *titles[:SHEETS_SHOWN])}{more}."
