"""Reading the converted tree, so that each difference from the PDF can be traced to its nodes."""

from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from report.editions.pandoc import tree, values
from report.editions.pandoc.check import page
from report.editions.pandoc.convert.lists import STYLES
from report.editions.pandoc.document import Document
from report.editions.pandoc.tree import Node, Nodes

_TAGS = dict.fromkeys(("Para", "Plain", "Header"), "p") | {"CodeBlock": "pre"}
_TAGS |= {"Superscript": "sup", "Subscript": "sub", "LineBreak": "br", "Image": "img"}
_TAGS |= {"Table": "table", "BulletList": "ul", "OrderedList": "ol", "Note": "a"}


class Outline:
    """The tree as plain HTML elements, read as a page is. An owner is a position in `nodes`.

    `tops` gives the block of the top level that each node is in, and `shifted` the owners that
    are superscripts or subscripts.
    """

    def __init__(self, document: Document, blocks: Nodes) -> None:
        self._document = document
        self.nodes: Nodes = []
        self.tops: Nodes = []
        self.shifted: set[int] = set()
        root, notes = Element("div"), Element("div", {"class": "footnotes"})
        self._notes = SubElement(notes, "ol")
        for self._top in blocks:
            self._add(self._top, root)
        root.append(notes)
        self.units = page.read(root, document)

    def _add(self, item: Any, parent: Element) -> None:
        if isinstance(item, list):
            for each in item:
                self._add(each, parent)
            return
        kind, content, owner = item["t"], item.get("c"), len(self.nodes)
        element = SubElement(parent, _TAGS.get(kind, "span"), {"data-owner": str(owner)})
        self.nodes.append(item)
        self.tops.append(self._top)
        match kind:
            case "Str" | "Space" | "SoftBreak" | "Code" | "CodeBlock":
                element.text = tree.text(item)
            case "Image":
                element.set("data-picture", content[2][0])
            case "Note":
                self._add(content, SubElement(self._notes, "li"))
                element.text, element.attrib["class"] = str(len(self._notes)), "footnote-ref"
            case "BulletList" | "OrderedList":
                if kind == "OrderedList":
                    (start, style, _), content = content
                    element.attrib |= {"start": str(start), "type": STYLES.get(style["t"], "1")}
                for blocks in content:
                    self._add(blocks, SubElement(element, "li"))
            case "DefinitionList":
                for term, blocks in content:
                    self._add(term, SubElement(element, "dt"))
                    self._add(blocks, SubElement(element, "dd"))
            case "Table":
                for cells in content:
                    row = SubElement(element, "tr")
                    for cell in (cell for cell in cells if cell["down"]):
                        spans = {"rowspan": str(cell["down"]), "colspan": str(cell["across"])}
                        self._add(cell["c"], SubElement(row, "td", spans))
            case "Span" if tree.has(item, "formula"):
                self._formula(item, element)
            case "Span" | "Div" | "Link" | "Header":
                self._add(content[2 if kind == "Header" else 1], element)
            case _ if isinstance(content, list):
                self._add(content, element)
        if kind in ("Superscript", "Subscript"):
            self.shifted |= set(range(owner, len(self.nodes)))

    def _formula(self, span: Node, element: Element) -> None:
        formula = self._document.formula(span)
        numbers = [row.number for row in formula.rows]
        if formula.mathml:
            element.append(ElementTree.fromstring(values.untraced(formula.mathml)))
        self._add(span["c"][1], element)
        rows = list(next(element.iter("mtable"), []))
        places = rows if len(rows) == len(numbers) > 1 else [element] * len(numbers)
        for place, number in zip(places, numbers, strict=True):
            SubElement(place, "mtd" if number else "span").text = number
