"""Making and searching the nodes of pandoc's JSON tree."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from report.editions.pandoc import one_line

Node = dict[str, Any]
Nodes = list[Node]
SPACE: Node = {"t": "Space"}
# The parts of the title block, in the order in which they are shown.
FRONT_PARTS = ("title", "subtitle", "author", "address", "date", "thanks")
# Most nodes are these, and no search or change has any use for them.
_LEAVES = {"Str", "Space", "SoftBreak"}
_GAPS = ("Space", "SoftBreak", "LineBreak")


def node(kind: str, *content: Any) -> Node:
    return {"t": kind, "c": content[0] if len(content) == 1 else list(content)}


def attributes(name: str = "", /, **pairs: str) -> list[Any]:
    """An empty identifier, the classes in `name`, and pairs."""
    return ["", name.split(), [[key.replace("_", "-"), value] for key, value in pairs.items()]]


def span(name: str, inlines: Nodes, /, **pairs: str) -> Node:
    return node("Span", attributes(name, **pairs), inlines)


def div(name: str, blocks: Nodes, /, **pairs: str) -> Node:
    return node("Div", attributes(name, **pairs), blocks)


def link(inlines: Nodes, address: str, name: str = "") -> Node:
    return node("Link", attributes(name), inlines, [address, ""])


def words(text: str) -> Nodes:
    return [SPACE if part == " " else node("Str", part) for part in re.split("( )", text) if part]


def has(item: Node, name: str) -> bool:
    return item["t"] in ("Span", "Div") and name in item["c"][0][1]


def pairs(item: Node) -> dict[str, str]:
    return dict(item["c"][0][2])


def every(tree: Any) -> Iterator[Node]:
    """Each node but the words and spaces, in the order of reading."""
    waiting = [tree]
    while waiting:
        part = waiting.pop()
        if type(part) is list:
            waiting += reversed(part)
        elif type(part) is dict and part["t"] not in _LEAVES:
            yield part
            waiting.append(part.get("c"))


def changed(tree: Any, change: Callable[[Node], Nodes | None]) -> Any:
    """A copy in which `change` has replaced nodes, innermost first. None keeps a node."""
    if isinstance(tree, dict):
        return {**tree, "c": changed(tree["c"], change)} if "c" in tree else tree
    if not isinstance(tree, list):
        return tree
    result: list[Any] = []
    for part in tree:
        if type(part) is dict and part["t"] in _LEAVES:
            result.append(part)
            continue
        copy = changed(part, change)
        replacement = change(copy) if isinstance(copy, dict) else None
        result += [copy] if replacement is None else replacement
    return result


def text(tree: Any) -> str:
    """The words of some nodes, with no footnotes. A formula gives the words that it was lent."""
    if isinstance(tree, list):
        return "".join(map(text, tree))
    if not isinstance(tree, dict) or tree["t"] in ("Note", "Math", "RawInline", "RawBlock"):
        return ""
    if tree["t"] in _GAPS:
        return " "
    if tree["t"] == "Str":
        return str(tree["c"])
    if tree["t"] in ("Code", "CodeBlock"):
        return str(tree["c"][1])
    if has(tree, "sign"):
        return ""
    if tree["t"] in ("Superscript", "Subscript"):
        return one_line.script("^" if tree["t"] == "Superscript" else "_", text(tree["c"]))
    if has(tree, "formula"):
        return pairs(tree).get("words", "")
    return text(tree.get("c")) + " " * (tree["t"] in ("Para", "Plain", "Header"))


def line(tree: Any) -> str:
    return " ".join(text(tree).split())


def lines(blocks: Nodes) -> list[str]:
    """The words of each line, where the author has broken them."""

    def broken(item: Node) -> Nodes | None:
        if has(item, "padding"):
            return words(pairs(item)["room"])
        ends = item["t"] in ("LineBreak", "Para", "Plain")
        return [item, node("Str", "\n")] if ends else None

    return [each.strip(" ") for each in text(changed(blocks, broken)).split("\n")]


def trimmed(inlines: Nodes) -> Nodes:
    solid = [position for position, item in enumerate(inlines) if item["t"] not in _GAPS]
    return inlines[solid[0] : solid[-1] + 1] if solid else []


def unwrapped(item: Node) -> Nodes | None:
    """For `changed`: spans and divisions with no attributes go, and so do empty paragraphs."""
    if item["t"] in ("Span", "Div") and item["c"][0] == attributes():
        return list(item["c"][1])
    blank = item["t"] == "Para" and all(
        each["t"] in _LEAVES or each["t"] in _GAPS for each in item["c"]
    )
    return [] if blank and not line(item) else None


def inert(inlines: Nodes) -> Nodes:
    """A copy that can stand inside a link: with no link, note, anchor or origin of its own."""

    def change(item: Node) -> Nodes | None:
        if item["t"] == "Link" or has(item, "value") or has(item, "anchor"):
            return list(item["c"][1])
        return [] if item["t"] == "Note" else None

    done: Nodes = changed(inlines, change)
    return done
