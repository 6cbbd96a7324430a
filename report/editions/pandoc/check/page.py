"""Reading a finished web page as a browser would show it."""

import html
import re
from functools import partial
from itertools import count, product
from xml.etree.ElementTree import Element, TreeBuilder

from report.editions.pandoc.check.text import ANY, BREAK, DOWN, NOTE, UP, spaced
from report.editions.pandoc.check.units import Cell, Collector, Unit
from report.editions.pandoc.document import Document

# Groups: "/" if closing, name, attributes, following text. This takes 1/4 of `html.parser`'s time.
_TAG = re.compile(r'<(/?)([a-zA-Z]\w*)((?:[^>"]++|"[^"]*+")*+)>((?:[^<]++|<(?![a-zA-Z/]))*+)')
_ATTRIBUTE = re.compile(r'([\w-]+)(?:="([^"]*)")?')
_VOID_TAGS = {"img", "br", "hr", "input", "meta", "link", "col", "wbr"}
_UNPRINTED = {"head", "nav", "template", "button", "script", "mphantom", "annotation"}
# Classes and attributes that mark the page's own controls.
_CONTROLS = {"hidden", "data-unprinted", "download", "footnote-back"}
_BLOCKS = {"p", "div", "pre", "li", "dd", "figcaption", "h1", "h2", "h3", "h4", "h5", "h6"}
_OUT_OF_FLOW = {
    "figure",
    "pre",
    "header",
    "footnotes",
    "abstract",
    "keywords",
    "framed",
    "titlepage",
}
# The order in which TeX sets the children of a MathML element, with the moves of the baseline.
_LAYOUTS: dict[str, tuple[int | str, ...]] = {
    "msub": (0, DOWN, 1, UP),
    "msup": (0, UP, 1, DOWN),
    "msubsup": (0, UP, 2, BREAK, 1, UP),
    "mfrac": (UP, 0, BREAK, 1, UP),
    "munder": (0, BREAK, 1, BREAK),
    "mover": (BREAK, 1, BREAK, 0),
    "munderover": (BREAK, 2, BREAK, 0, BREAK, 1, BREAK),
    "mroot": (BREAK, 1, "√", BREAK, 0),
}
# What stands before and after the content of an element.
_AROUND = {"sup": (UP, DOWN), "sub": (DOWN, UP), "msqrt": ("√", ""), "mtd": (BREAK, BREAK)}
_AROUND |= {"br": (BREAK, "")}


def units(page: bytes, document: Document) -> list[Unit]:
    text = page.decode()
    return read(_parsed(text[text.index("<main") : text.rindex("</body>")]), document)


def read(root: Element, document: Document) -> list[Unit]:
    """Return the units under `root`. An element's `data-owner` becomes the owner of its text."""
    reader = _Reader(document)
    reader.walk(root, True)
    return reader.units


def _parsed(markup: str) -> Element:
    builder = TreeBuilder()
    root = builder.start("div", {})
    for closing, tag, attributes, text in _TAG.findall(markup):
        if not closing:
            builder.start(tag, dict(_ATTRIBUTE.findall(attributes)))
        if bool(closing) != (tag in _VOID_TAGS):
            builder.end(tag)
        builder.data(html.unescape(text))
    return root


class _Reader(Collector):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._pictures = document.pictures

    def walk(self, element: Element, in_flow: bool) -> None:
        tag, outer = element.tag, self.owner
        names = {tag, *element.attrib, *element.get("class", "").split()}
        if tag in _UNPRINTED or names & _CONTROLS:
            return
        in_flow = in_flow and not names & _OUT_OF_FLOW
        if tag in _BLOCKS or tag == "table":
            self.end()
        self.owner = int(element.get("data-owner", outer))
        if tag == "table":
            self._table(element)
        elif tag == "img":
            self.add(BREAK + self._pictures[int(element.attrib["data-picture"])].text + BREAK)
        elif "footnote-ref" in names:
            self.add(NOTE + "".join(element.itertext()) + NOTE)
        elif element.get("accent") and element.text == "→":
            # The arrow over a vector is an accent in the PDF, or is built from several signs.
            self.add(ANY)
        elif tag in ("mi", "mn", "mo", "mtext"):
            self.add(spaced(element.text))
        elif tag in _LAYOUTS:
            for step in _LAYOUTS[tag]:
                self.add(step) if isinstance(step, str) else self.walk(element[step], in_flow)
        else:
            self._content(element, in_flow, "footnotes" in names)
        if tag in ("li", "dd"):
            self.release()
        if tag in _BLOCKS:
            self.end(in_flow=in_flow)
        elif tag == "dt":
            self.hold()
        self.owner = outer

    def _content(self, element: Element, in_flow: bool, has_notes: bool) -> None:
        before, after = _AROUND.get(element.tag, ("", ""))
        self.add(before + (element.text or ""))
        numbers = count(int(element.get("start", 1)))
        for child in element:
            if has_notes:
                child.set("type", NOTE)
            if child.tag == "li" and element.get("type") == NOTE:
                self.add(f"{NOTE}{next(numbers)}{NOTE}")
                self.hold()
            elif child.tag == "li":
                self.label(element.get("type", "1") * (element.tag == "ol"), next(numbers))
            self.walk(child, in_flow)
            self.add(child.tail)
        self.add(after)

    def _table(self, table: Element) -> None:
        cells, covered = [], set[tuple[int, int]]()
        rows = [*table.findall("tr"), *table.findall("*/tr")]
        for row, line in enumerate(rows):
            for cell in line:
                column = next(n for n in count() if (row, n) not in covered)
                down, across = (int(cell.get(span, 1)) for span in ("rowspan", "colspan"))
                covered |= set(product(range(row, row + down), range(column, column + across)))
                pieces = self.cell(partial(self.walk, cell, False))
                cells.append(Cell(row, column, row + down - 1, pieces))
        self.table(cells)
