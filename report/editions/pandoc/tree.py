"""The tree that the page and the Word file are written from. Its kinds have pandoc's names.

| Kind | Has |
| --- | --- |
| Str, Code; Space, LineBreak | `text`; nothing |
| Emph, Strong, SmallCaps, Underline, Strikeout, Superscript, Subscript, Para | inlines |
| Span, Div | inlines or blocks, with `classes` that say what it is |
| Link; Image; Header | inlines, and its `address`; its `picture` and size; its `level` |
| Note, BlockQuote, Item, Definition | blocks |
| BulletList; OrderedList | Items; and its `start`, `style` and `marks` |
| DefinitionList | a Term and a Definition in turn |
| CodeBlock | `text`, and its `lines` as pairs of a role and its text |
| Table | Rows of Cells: see `convert/tables.py` |
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from report.editions.pandoc import one_line

# The parts of the title block, in the order in which they are shown.
FRONT_PARTS = ("title", "subtitle", "author", "address", "date", "thanks")
_GAPS = ("Space", "LineBreak")


@dataclass(slots=True, eq=False)
class Node:
    """A node of the tree. `name` is the target for links. `data` holds its kind's other fields."""

    kind: str
    children: list["Node"] = field(default_factory=list)
    classes: tuple[str, ...] = ()
    text: str = ""
    name: str = ""
    data: dict[str, Any] = field(default_factory=dict)

    def become(self, other: "Node") -> None:
        """Turn this node into `other` in place, so that every reference to it sees the change."""
        self.kind, self.children, self.classes = other.kind, other.children, other.classes
        self.text, self.name, self.data = other.text, other.name, other.data


Nodes = list[Node]
# A node as pandoc takes it, for a formula or the Word file.
Json = dict[str, Any]
SPACE = Node("Space")


def span(classes: str, inlines: Nodes, /, **data: Any) -> Node:
    return Node("Span", inlines, tuple(classes.split()), data=data)


def div(classes: str, blocks: Nodes, /, **data: Any) -> Node:
    return Node("Div", blocks, tuple(classes.split()), data=data)


def link(inlines: Nodes, address: str, *classes: str) -> Node:
    return Node("Link", inlines, classes, data={"address": address})


def words(text: str) -> Nodes:
    return [SPACE if x == " " else Node("Str", text=x) for x in re.split("( )", text) if x]


def every(nodes: Nodes) -> Iterator[Node]:
    """Yield each node and all its descendants, in reading order."""
    waiting = nodes[::-1]
    while waiting:
        yield (item := waiting.pop())
        waiting += item.children[::-1]


def changed(nodes: Nodes, change: Callable[[Node], Nodes | None]) -> Nodes:
    """A copy in which `change` has replaced nodes, innermost first. None keeps a node."""
    result: Nodes = []
    for item in nodes:
        children = changed(item.children, change) if item.children else []
        copy = Node(item.kind, children, item.classes, item.text, item.name, item.data)
        replacement = change(copy)
        result += [copy] if replacement is None else replacement
    return result


def text(nodes: Nodes) -> str:
    """The plain text of some nodes, without footnotes. A formula gives its one-line form."""
    return "".join(map(_text, nodes))


def _text(item: Node) -> str:
    if item.text or "formula" in item.classes:
        return item.text
    if item.kind in _GAPS:
        return " "
    if item.kind == "Note" or "sign" in item.classes:
        return ""
    if item.kind in ("Superscript", "Subscript"):
        return one_line.script("^" if item.kind == "Superscript" else "_", text(item.children))
    return text(item.children) + " " * (item.kind in ("Para", "Header"))


def line(nodes: Nodes) -> str:
    return " ".join(text(nodes).split())


def lines(blocks: Nodes) -> list[str]:
    """The words of each line, where the author has broken them."""

    def broken(item: Node) -> Nodes | None:
        if "padding" in item.classes:
            return words(item.data["room"])
        return [item, Node("Str", text="\n")] if item.kind in ("LineBreak", "Para") else None

    return [each.strip(" ") for each in text(changed(blocks, broken)).split("\n")]


def trimmed(inlines: Nodes) -> Nodes:
    visible = [position for position, item in enumerate(inlines) if item.kind not in _GAPS]
    return inlines[visible[0] : visible[-1] + 1] if visible else []


def unwrapped(item: Node) -> Nodes | None:
    """For `changed`: unwrap each span or div with no class or name, and drop empty paragraphs."""
    if item.kind in ("Span", "Div") and not (item.classes or item.name):
        return item.children
    if item.kind != "Para":
        return None
    plain = all(each.kind in ("Str", *_GAPS) for each in item.children)
    return [] if plain and not line(item.children) else [Node("Para", trimmed(item.children))]


def inert(inlines: Nodes) -> Nodes:
    """A copy that can stand inside a link: with no link, note, anchor or origin of its own."""

    def change(item: Node) -> Nodes | None:
        if item.kind == "Link" or "value" in item.classes or "anchor" in item.classes:
            return item.children
        return [] if item.kind == "Note" else None

    return changed(inlines, change)
