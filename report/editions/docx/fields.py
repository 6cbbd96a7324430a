"""Numbers that Word keeps up to date when a co-author adds a figure, a table or an equation."""

import re
from collections import Counter

from report.editions.docx import markup
from report.editions.pandoc import tree
from report.editions.pandoc.document import Document
from report.editions.pandoc.tree import Json, Node

_SEQUENCES = {"figure": "Figure", "table": "Table", "equation": "Equation"}
# Above the id of any bookmark that pandoc makes.
_FIRST_BOOKMARK = 1_000_000


class Fields:
    """Makes SEQ and REF fields, only for plain counts from 1: Word would change S1 or 2.3."""

    def __init__(self, document: Document) -> None:
        self._counted: Counter[str] = Counter()
        self._bookmarks: dict[tuple[str, str], int] = {}
        self._named: dict[tuple[str, str], int] = {}
        self._placed: set[int] = set()
        for item in tree.every(document.blocks):
            if "float" in item.classes or ("caption" in item.classes and item.name):
                for count in [
                    each for each in tree.every(item.children) if "count" in each.classes
                ][:1]:
                    self._note(count.data["counter"], tree.line([count]), item.name)
            elif "count" in item.classes:
                self._note(item.data["counter"], tree.line([item]), "")
            elif "display" in item.classes:
                for row in document.formula(item).rows:
                    self._note("equation", row.number.strip("()[]"), item.name)

    def _note(self, counter: str, number: str, name: str) -> None:
        if counter in _SEQUENCES and number == str(self._counted[counter] + 1):
            self._counted[counter] += 1
            self._bookmarks[counter, number] = _FIRST_BOOKMARK + len(self._bookmarks)
        if name and (counter, number) in self._bookmarks:
            self._named[f"#{name}", number] = self._bookmarks[counter, number]

    def number(self, counter: str, printed: str, style: str = "") -> list[Json]:
        mark = self._bookmarks.get((counter, printed))
        if mark is None or mark in self._placed:
            return markup.words(printed)
        self._placed.add(mark)
        count = markup.field(f"SEQ {_SEQUENCES[counter]} \\* ARABIC", printed, style)
        start = f'<w:bookmarkStart w:id="{mark}" w:name="_Ref{mark}"/>'
        return [markup.inline(f'{start}{count}<w:bookmarkEnd w:id="{mark}"/>')]

    def reference(self, link: Node) -> list[Json] | None:
        at = re.fullmatch(r"(\D*)(\d+)([)\]]?)", tree.text(link.children))
        if not at or (mark := self._named.get((link.data["address"], at[2]))) is None:
            return None
        field = markup.field(f"REF _Ref{mark} \\h \\* CHARFORMAT", at[2], "Hyperlink")
        return [*markup.words(at[1]), markup.inline(field), *markup.words(at[3])]
