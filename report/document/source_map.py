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

# Each mark opens with its own character from Unicode's unassigned planes, and closes with _END.
_END, _FIRST = "\U00040000", 0x40001
_MARK_CHARACTER = "([\U00040000-\U000dffff])"


class Mark(msgspec.Struct, frozen=True, array_like=True):
    """The source of some output: a template's `text`, a printed `value`, or a `float`'s markup.

    `start` and `end` bound the text or the tag in the template. `cell` is the table's name, the row
    (counted from 1) and the column's key.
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
            marked.append(self._wrap(mark, text))
            start += len(text) + 1
        return "\n".join(marked)

    def value(self, template: str, tag: Tag, text: str) -> str:
        line = Line(template, tag.line)
        mark = Mark("value", line, tag.start, tag.end, tag.in_loop, tag.in_macro)
        # A table's caption and headings are split at this character, which would break a mark.
        return text if NEXT_COLUMN in text else self._wrap(mark, text)

    def float(self, part: Figure | Table, place: Callable[[Part], str]) -> Latex:
        """Mark a float, its caption and its cells. `place` returns a float's placeholder."""
        if isinstance(part, Table):
            columns = [
                replace(each, cells=self._cells(part, each.key, each.cells))
                for each in part.columns
            ]
            part = replace(part, columns=columns)
        # A caption that was given as an argument has no marks of its own.
        if not re.search(_MARK_CHARACTER, part.caption):
            part = replace(part, caption=self._wrap(Mark("value", part.line), part.caption))
        return self._wrap(Mark("float", part.line), place(part))

    def spans(self, marked: str, text: str) -> list[Span]:
        """The spans of `text`, found from `marked`, which is the same document with marks."""
        first, *rest = re.split(_MARK_CHARACTER, marked)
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
            text, ends = self._wrap(mark, cell.text), self._wrap(mark, cell.ends)
            marked.append(Cell(text, cell.padding, ends))
        return marked

    def _wrap(self, mark: Mark, text: str) -> Latex:
        """Wrap `text` in a mark, leaving the white space at its ends outside."""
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
