"""A flow is what some LaTeX gives: inlines, with blocks and paragraph breaks among them."""

from collections.abc import Callable
from itertools import groupby

from report.editions.pandoc import tree
from report.editions.pandoc.tree import Node, Nodes

PARAGRAPH_BREAK = Node("Para")
LINE_BREAK = Node("LineBreak")
_BLOCKS = {"Para", "Header", "Div", "BlockQuote", "CodeBlock", "Table"}
_BLOCKS |= {"BulletList", "OrderedList", "DefinitionList"}


def is_block(item: Node) -> bool:
    return item.kind in _BLOCKS


def words(text: str) -> Nodes:
    """As few nodes as can be, which makes every later step quicker. Only the ends have a Space."""
    if not (inner := text.strip(" ")):
        return [tree.SPACE] * bool(text)
    return (
        [tree.SPACE] * (text[0] == " ")
        + [Node("Str", text=inner)]
        + [tree.SPACE] * (text[-1] == " ")
    )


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
    """Its paragraphs and the rows of its tables as lines, for a title, a caption or a cell."""
    inlines: Nodes = []
    for block in blocks(flow):
        if block.kind == "Table":
            for row in block.children:
                for cell in row.children:
                    inlines += [*line(cell.children), Node("Str", text="\N{EM SPACE}")]
                inlines[-1:] = [LINE_BREAK]
        elif block.kind == "Para":
            inlines += [*block.children, LINE_BREAK]
        elif block.kind in ("Div", "BlockQuote"):
            inlines += [*line(block.children), LINE_BREAK]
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
