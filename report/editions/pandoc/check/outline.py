"""Reading the converted tree, so that each difference from the PDF can be traced to its nodes."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from report.editions.pandoc import tree, values
from report.editions.pandoc.check import page
from report.editions.pandoc.document import Document
from report.editions.pandoc.tree import Node, Nodes

_TAGS = dict.fromkeys(("Para", "Header"), "p") | {"CodeBlock": "pre"}
_TAGS |= {"Superscript": "sup", "Subscript": "sub", "LineBreak": "br", "Image": "img"}
_TAGS |= {"Table": "table", "BulletList": "ul", "OrderedList": "ol", "Note": "a"}
# These cannot be replaced by themselves, so their table or list owns them.
_PARTS = {"Row": "tr", "Cell": "td", "Item": "li", "Term": "dt", "Definition": "dd"}


class Outline:
    """The tree as plain HTML, read into `units`. Their owners are indexes into `nodes`.

    `tops` gives the top-level block that each node is in, and `shifted` the owners that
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

    def _add(self, item: Node, parent: Element) -> None:
        kind, data, owner = item.kind, item.data, len(self.nodes)
        if kind == "Cell" and not data["down"]:
            return
        owned = {} if kind in _PARTS else {"data-owner": str(owner)}
        element = SubElement(parent, _PARTS.get(kind) or _TAGS.get(kind, "span"), owned)
        self.nodes.append(item)
        self.tops.append(self._top)
        match kind:
            case "Str" | "Space" | "Code" | "CodeBlock":
                element.text = tree.text([item])
            case "Image":
                element.set("data-picture", str(data["picture"]))
            case "Note":
                note = SubElement(self._notes, "li")
                element.text, element.attrib["class"] = str(len(self._notes)), "footnote-ref"
                element = note
            case "OrderedList":
                element.attrib |= {"start": str(data["start"]), "type": data["style"]}
            case "Cell":
                element.attrib |= {"rowspan": str(data["down"]), "colspan": str(data["across"])}
        for child in item.children if kind != "Image" else ():
            self._add(child, element)
        if "formula" in item.classes:
            self._formula(item, element)
        if kind in ("Superscript", "Subscript"):
            self.shifted |= set(range(owner, len(self.nodes)))

    def _formula(self, span: Node, element: Element) -> None:
        formula = self._document.formula(span)
        numbers = [row.number for row in formula.rows]
        if formula.mathml:
            element.append(ElementTree.fromstring(values.untraced(formula.mathml)))
        rows = list(next(element.iter("mtable"), []))
        places = rows if len(rows) == len(numbers) > 1 else [element] * len(numbers)
        for place, number in zip(places, numbers, strict=True):
            SubElement(place, "mtd" if number else "span").text = number
