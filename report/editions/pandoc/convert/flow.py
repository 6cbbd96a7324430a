"""Helpers for a flow: a list of inline nodes, with blocks and paragraph breaks among them."""

from collections.abc import Callable
from itertools import groupby

from report.editions.pandoc import tree
from report.editions.pandoc.tree import Node, Nodes

PARAGRAPH_BREAK = Node("Para")
LINE_BREAK = Node("LineBreak")
_BLOCKS = {"Para", "Header", "Div", "BlockQuote", "CodeBlock", "Table", "Row", "Cell"}
_BLOCKS |= {"BulletList", "OrderedList", "DefinitionList", "Item"}


def is_block(item: Node) -> bool:
    return item.kind in _BLOCKS


def words(text: str) -> Nodes:
    """Return `text` as one Str, with a Space only at its ends: fewer nodes are quicker to walk."""
    if not (inner := text.strip(" ")):
        return [tree.SPACE] if text else []
    before, after = ([tree.SPACE] if end == " " else [] for end in (text[0], text[-1]))
    return [*before, Node("Str", text=inner), *after]


def extend(flow: Nodes, more: Nodes) -> None:
    """Append to a flow. Merge adjacent words, and drop spaces next to a space or line break."""
    for item in more:
        last = flow[-1].kind if flow else ""
        if item.kind == last == "Str":
            flow[-1] = Node("Str", text=flow[-1].text + item.text)
        elif item.kind == "LineBreak" and last == "Space":
            flow[-1] = item
        elif not (item.kind == "Space" and last in ("Space", "LineBreak")):
            flow.append(item)


def blocks(flow: Nodes) -> Nodes:
    """Return a flow as blocks, with each run of inlines made into a paragraph."""
    done: Nodes = []
    for are_blocks, items in groupby(flow, is_block):
        if are_blocks:
            done += [item for item in items if item is not PARAGRAPH_BREAK]
        elif inlines := tree.trimmed(list(items)):
            done.append(Node("Para", inlines))
    return done


def line(flow: Nodes) -> Nodes:
    """Return a flow as inlines, for a title or caption. Line breaks separate its blocks."""
    inlines: Nodes = []
    for block in blocks(flow):
        inlines += [*(block.children if block.kind == "Para" else line(block.children)), LINE_BREAK]
    return tree.trimmed(inlines)


def wrapped(flow: Nodes, wrap: Callable[[Nodes], Node]) -> Nodes:
    """Return a flow with `wrap` applied to each run of inlines, less the spaces at its ends."""
    done: Nodes = []
    for are_blocks, items in groupby(flow, is_block):
        run = list(items)
        visible = [n for n, item in enumerate(run) if item.kind not in ("Space", "LineBreak")]
        if visible and not are_blocks:
            run[visible[0] : visible[-1] + 1] = [wrap(run[visible[0] : visible[-1] + 1])]
        done += run
    return done


def lead(division: Node, *heading: Node) -> Node:
    """Begin a division's first paragraph with a heading, such as "Theorem 1."."""
    inner = division.children
    if not inner or inner[0].kind != "Para" or is_display(inner[0]):
        inner.insert(0, Node("Para"))
    inner[0].children[:0] = [tree.span("lead", list(heading)), tree.SPACE]
    return division


def is_display(paragraph: Node) -> bool:
    return any("display" in item.classes for item in paragraph.children)
