"""Reading a finished Word file as Word would show it."""

import io
import zipfile
from collections import Counter
from collections.abc import Mapping
from functools import partial
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from report.editions.pandoc.check.text import BREAK, DOWN, NOTE, UP, spaced
from report.editions.pandoc.check.units import Cell, Collector, Unit
from report.editions.pandoc.document import Document

_W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_M = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
_R = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
_LIST_STYLES = {"decimal": "1", "lowerLetter": "a", "upperLetter": "A"}
_LIST_STYLES |= {"lowerRoman": "i", "upperRoman": "I"}
_SHIFTS = {"superscript": (UP, DOWN), "subscript": (DOWN, UP)}
# The order in which TeX sets the parts of an equation's element, with the moves of the baseline.
# `chr` is the element's own sign, such as an accent.
_LAYOUTS = {
    "sSub": ("e", DOWN, "sub", UP),
    "sSup": ("e", UP, "sup", DOWN),
    "sSubSup": ("e", UP, "sup", BREAK, "sub", UP),
    "f": (UP, "num", BREAK, "den", UP),
    "nary": (BREAK, "chr", "sup", BREAK, "sub", BREAK, "e"),
    "limLow": ("e", BREAK, "lim", BREAK),
    "limUpp": (BREAK, "lim", BREAK, "e"),
    "acc": (BREAK, "chr", "e"),
    "rad": (BREAK, "deg", "√", BREAK, "e"),
    "mr": (BREAK, "e"),
    "eqArr": (BREAK, "e"),
    "phant": (),
}


def units(docx: bytes, document: Document) -> list[Unit]:
    pictures = {document.converter.raster(each)[1]: each.text for each in document.pictures}
    with zipfile.ZipFile(io.BytesIO(docx)) as archive:
        reader = _Reader(archive, pictures)
        reader.part("document")
        reader.part("footnotes")
    return reader.units


class _Reader(Collector):
    def __init__(self, archive: zipfile.ZipFile, pictures: Mapping[bytes, str]) -> None:
        super().__init__()
        self._archive, self._pictures = archive, pictures
        self._numbering = self._xml("numbering.xml")
        self._styles = {
            each.get(f"{_W}styleId"): _value(each, f"{_W}name").lower()
            for each in self._xml("styles.xml")
        }
        self._counts = Counter[tuple[str, str]]()
        self._files: dict[str, str] = {}

    def _xml(self, name: str) -> Element:
        return ElementTree.fromstring(self._archive.read(f"word/{name}"))

    def part(self, name: str) -> None:
        links = self._xml(f"_rels/{name}.xml.rels")
        self._files = {each.attrib["Id"]: each.attrib["Target"] for each in links}
        self._walk(self._xml(f"{name}.xml"))

    def _walk(self, element: Element) -> None:
        tag = element.tag.rpartition("}")[2]
        if tag == "t":
            self.add(spaced(element.text) if element.tag.startswith(_M) else element.text)
        elif tag in ("footnoteReference", "footnoteRef"):
            self._counts[tag, ""] += 1
            self.add(f"{NOTE}{self._counts[tag, '']}{NOTE}")
        elif tag == "blip":
            picture = self._archive.read(f"word/{self._files[element.attrib[f'{_R}embed']]}")
            self.add(BREAK + self._pictures[picture] + BREAK)
        elif tag in ("br", "tab"):
            self.add(BREAK)
        elif tag == "p":
            self._paragraph(element)
        elif tag == "tbl":
            self._table(element)
        elif element.tag == f"{_M}d":
            ends = (element.find(f"{_M}dPr/{_M}{end}Chr") for end in ("beg", "sep", "end"))
            left, middle, right = (
                usual if end is None else end.get(f"{_M}val", "")
                for end, usual in zip(ends, "(|)", strict=True)
            )
            for position, child in enumerate(element.findall(f"{_M}e")):
                self.add(middle if position else left)
                self._walk(child)
            self.add(right)
        elif element.tag.startswith(_M) and tag in _LAYOUTS:
            for step in _LAYOUTS[tag]:
                if step == "chr":
                    self.add(_value(element, f"{_M}{tag}Pr/{_M}chr"))
                elif not step.isalpha():
                    self.add(step)
                for child in element.findall(f"{_M}{step}") if step.isalpha() else ():
                    self._walk(child)
                    self.add(BREAK * (tag in ("mr", "eqArr")))
        elif not tag.endswith("Pr"):
            shift = _value(element, f"{_W}rPr", f"{_W}vertAlign") if tag == "r" else ""
            before, after = _SHIFTS.get(shift, ("", ""))
            self.add(before)
            for child in element:
                self._walk(child)
            self.add(after)

    def _paragraph(self, paragraph: Element) -> None:
        style = self._styles.get(_value(paragraph, f"{_W}pPr", f"{_W}pStyle"), "")
        if style.startswith("toc "):
            return
        if (listed := paragraph.find(f"{_W}pPr/{_W}numPr")) is not None:
            self._item(_value(listed, f"{_W}numId"), _value(listed, f"{_W}ilvl"))
        for child in paragraph:
            self._walk(child)
        if style == "source code":
            # Each line of a listing is a paragraph, and an empty paragraph follows the last.
            self.add(BREAK)
        else:
            self.end(in_flow=style == "body text")

    def _item(self, number: str, depth: str) -> None:
        own = f"{_W}num[@{_W}numId='{number}']"
        kind = _value(self._numbering, f"{own}/{_W}abstractNumId")
        level = f"{_W}abstractNum[@{_W}abstractNumId='{kind}']/{_W}lvl[@{_W}ilvl='{depth}']"
        style, start, label = (
            _value(self._numbering, f"{level}/{_W}{name}")
            for name in ("numFmt", "start", "lvlText")
        )
        if label.strip():
            self.label(_LIST_STYLES.get(style, ""), int(start or 1) + self._counts[number, depth])
            self._counts[number, depth] += 1

    def _table(self, table: Element) -> None:
        cells: list[Cell] = []
        for row, line in enumerate(table.findall(f"{_W}tr")):
            column = 0
            for cell in line.findall(f"{_W}tc"):
                if _value(cell, f"{_W}tcPr", f"{_W}vMerge") == "continue":
                    above = max(n for n, each in enumerate(cells) if each.column == column)
                    cells[above] = cells[above]._replace(last_row=row)
                else:
                    cells.append(Cell(row, column, row, self.cell(partial(self._walk, cell))))
                column += int(_value(cell, f"{_W}tcPr", f"{_W}gridSpan") or 1)
        self.table(cells)


def _value(element: Element, *path: str) -> str:
    """The value of a property, which is found a step at a time because that is much quicker."""
    for step in path:
        if (found := element.find(step)) is None:
            return ""
        element = found
    return element.get(f"{_W}val") or element.get(f"{_M}val") or ""
