"""Which part of which template produced each piece of a rendered text.

The templates are rendered a second time, with a mark round each line of text and each value.
Marks touch no white space, so they seldom change what a template does.
"""

import re
from bisect import bisect_right
from collections.abc import Callable
from typing import Literal

import msgspec
from msgspec.structs import replace

from report.base.matching import matches
from report.document.language.syntax import Tag
from report.document.text import NEXT_COLUMN, Latex
from report.document.writer import Cell, Figure, Line, Part, Table

# A mark opens with one character of its own, from Unicode's unassigned planes.
_END, _FIRST = "\U00040000", 0x40001
_SIGN = "([\U00040000-\U000dffff])"


class Mark(msgspec.Struct, frozen=True, array_like=True):
    """A template's own `text`, a `value` that it prints, or what a writer adds to a `float`.

    `start` and `end` bound the text or the tag in the template. A `cell` is a table's name, a row
    from 1, and a column's key.
    """

    kind: Literal["text", "value", "float"]
    line: Line
    start: int = 0
    end: int = 0
    in_loop: bool = False
    in_macro: bool = False
    cell: tuple[str, int, str] | None = None


class Span(msgspec.Struct, frozen=True, array_like=True):
    """A piece of the rendered text. What a macro prints has the `mark` of the tag that called it.

    `inner` is then the macro's own mark. Otherwise the two are the same.
    """

    start: int
    end: int
    mark: Mark
    inner: Mark


class Marker:
    """Puts the marks in one rendering, and finds them again in what a writer made of it."""

    def __init__(self) -> None:
        self._marks: list[Mark] = []

    def text(self, template: str, tag: Tag) -> str:
        marked, start = [], tag.text_start
        for number, text in enumerate(tag.text.split("\n"), start=tag.text_line):
            bounds = start + len(text) - len(text.lstrip()), start + len(text.rstrip())
            mark = Mark("text", Line(template, number), *bounds, tag.in_loop, tag.in_macro)
            marked.append(self._within(mark, text))
            start += len(text) + 1
        return "\n".join(marked)

    def value(self, template: str, tag: Tag, text: str) -> str:
        line = Line(template, tag.line)
        mark = Mark("value", line, tag.start, tag.end, tag.in_loop, tag.in_macro)
        # A table's caption and headings are cut apart at this character, and so would the mark be.
        return text if NEXT_COLUMN in text else self._within(mark, text)

    def float(self, part: Figure | Table, place: Callable[[Part], str]) -> Latex:
        """`place` gives the placeholder for a float."""
        if isinstance(part, Table):
            columns = [
                replace(each, cells=self._cells(part, each.key, each.cells))
                for each in part.columns
            ]
            part = replace(part, columns=columns)
        # A caption that was given as an argument has no marks of its own.
        if not re.search(_SIGN, part.caption):
            part = replace(part, caption=self._within(Mark("value", part.line), part.caption))
        return self._within(Mark("float", part.line), place(part))

    def spans(self, marked: str, text: str) -> list[Span]:
        """`marked` is the written rendering, and `text` the same document with no marks."""
        first, *rest = re.split(_SIGN, marked)
        moved = _alignment("".join([first, *rest[1::2]]), text)
        spans, position = [], len(first)
        open_marks: list[Mark] = []
        for sign, piece in zip(rest[::2], rest[1::2], strict=True):
            if sign == _END:
                del open_marks[-1:]
            else:
                open_marks.append(self._marks[ord(sign) - _FIRST])
            if open_marks and (core := piece.strip()):
                start, inner = position + piece.index(core), open_marks[-1]
                mark = next((each for each in reversed(open_marks) if not each.in_macro), inner)
                spans.append(Span(moved(start), moved(start + len(core)), mark, inner))
            position += len(piece)
        return spans

    def _cells(self, table: Table, key: str, cells: list[Cell]) -> list[Cell]:
        marked = []
        for row, cell in enumerate(cells, start=1):
            mark = Mark("value", table.line, cell=(table.name, row, key))
            text, ends = self._within(mark, cell.text), self._within(mark, cell.ends)
            marked.append(Cell(text, cell.padding, ends))
        return marked

    def _within(self, mark: Mark, text: str) -> Latex:
        """The white space at the ends of `text` is left outside the mark."""
        if not (core := str(text).strip()):
            return Latex(text)
        self._marks.append(mark)
        opening = chr(_FIRST + len(self._marks) - 1)
        return Latex(str(text).replace(core, f"{opening}{core}{_END}", 1))


def _alignment(old: str, new: str) -> Callable[[int], int]:
    """Maps positions from one text to another that is nearly the same."""
    if old == new:
        return lambda position: position
    words, new_words = (list(re.finditer(r"\w+|\S", text)) for text in (old, new))
    pairs = matches([word[0] for word in words], [word[0] for word in new_words])
    starts = [(0, 0), *((words[at].start(), new_words[to].start()) for at, to in pairs)]
    starts.append((len(old) + 1, len(new)))

    def moved(position: int) -> int:
        after = bisect_right(starts, (position, len(new)))
        here, there = starts[after - 1]
        return min(there + position - here, starts[after][1])

    return moved
