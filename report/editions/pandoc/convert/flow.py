"""A flow is what some LaTeX gives: inlines, with blocks and paragraph breaks among them."""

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
    """As few nodes as can be, which makes every later step quicker. Only the ends have a Space."""
    if not (inner := text.strip(" ")):
        return [tree.SPACE] if text else []
    before, after = ([tree.SPACE] if end == " " else [] for end in (text[0], text[-1]))
    return [*before, Node("Str", text=inner), *after]


def extend(flow: Nodes, more: Nodes) -> None:
    """Words that meet are joined, and no space is kept beside another or beside a line break."""
    for item in more:
        last = flow[-1].kind if flow else ""
        if item.kind == last == "Str":
            flow[-1] = Node("Str", text=flow[-1].text + item.text)
        elif item.kind == "LineBreak" and last == "Space":
            flow[-1] = item
        elif not (item.kind == "Space" and last in ("Space", "LineBreak")):
            flow.append(item)


def blocks(flow: Nodes) -> Nodes:
    """With each run of inlines as a paragraph."""
    done: Nodes = []
    for apart, items in groupby(flow, is_block):
        if apart:
            done += [item for item in items if item is not PARAGRAPH_BREAK]
        elif inlines := tree.trimmed(list(items)):
            done.append(Node("Para", inlines))
    return done


def line(flow: Nodes) -> Nodes:
    """Its paragraphs, items and cells as lines, for a title or a caption."""
    inlines: Nodes = []
    for block in blocks(flow):
        inlines += [*(block.children if block.kind == "Para" else line(block.children)), LINE_BREAK]
    return tree.trimmed(inlines)


def wrapped(flow: Nodes, wrap: Callable[[Nodes], Node]) -> Nodes:
    """With `wrap` round each run of inlines, bar the spaces at its ends."""
    done: Nodes = []
    for apart, items in groupby(flow, is_block):
        run = list(items)
        solid = [n for n, item in enumerate(run) if item.kind not in ("Space", "LineBreak")]
        if solid and not apart:
            run[solid[0] : solid[-1] + 1] = [wrap(run[solid[0] : solid[-1] + 1])]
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
