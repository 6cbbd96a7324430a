"""A flow is what some LaTeX gives: inlines, with blocks and paragraph breaks among them."""

from collections.abc import Callable
from itertools import groupby

from report.editions.pandoc import tree
from report.editions.pandoc.tree import Node, Nodes

PARAGRAPH_BREAK: Node = {"t": "Para", "c": []}
LINE_BREAK: Node = {"t": "LineBreak"}
_BLOCKS = {"Para", "Header", "Div", "BlockQuote", "CodeBlock", "Table"}
_BLOCKS |= {"BulletList", "OrderedList", "DefinitionList"}


def is_block(item: Node) -> bool:
    return item["t"] in _BLOCKS


def words(text: str) -> Nodes:
    """As few nodes as can be, which makes every later step quicker. Only the ends have a Space."""
    if not (inner := text.strip(" ")):
        return [tree.SPACE] * bool(text)
    return (
        [tree.SPACE] * (text[0] == " ")
        + [tree.node("Str", inner)]
        + [tree.SPACE] * (text[-1] == " ")
    )


def extend(flow: Nodes, more: Nodes) -> None:
    """Words that meet are joined, and no space is kept beside another or beside a line break."""
    for item in more:
        last = flow[-1]["t"] if flow else ""
        if item["t"] == last == "Str":
            flow[-1] = tree.node("Str", flow[-1]["c"] + item["c"])
        elif item["t"] == "LineBreak" and last == "Space":
            flow[-1] = item
        elif not (item["t"] == "Space" and last in ("Space", "LineBreak")):
            flow.append(item)


def blocks(flow: Nodes) -> Nodes:
    """With each run of inlines as a paragraph."""
    done: Nodes = []
    for apart, items in groupby(flow, is_block):
        if apart:
            done += [item for item in items if item is not PARAGRAPH_BREAK]
        elif inlines := tree.trimmed(list(items)):
            done.append(tree.node("Para", inlines))
    return done


def line(flow: Nodes) -> Nodes:
    """Its paragraphs and the rows of its tables as lines, for a title, a caption or a cell."""
    inlines: Nodes = []
    for block in blocks(flow):
        if block["t"] == "Table":
            for row in block["c"]:
                for cell in row:
                    inlines += [*line(cell["c"]), tree.node("Str", "\N{EM SPACE}")]
                inlines[-1:] = [LINE_BREAK]
        elif block["t"] == "Para":
            inlines += [*block["c"], LINE_BREAK]
        elif block["t"] in ("Div", "BlockQuote"):
            inlines += [*line(block["c"][1] if block["t"] == "Div" else block["c"]), LINE_BREAK]
    return tree.trimmed(inlines)


def wrapped(flow: Nodes, wrap: Callable[[Nodes], Node]) -> Nodes:
    """With `wrap` round each run of inlines, bar the spaces at its ends."""
    done: Nodes = []
    for apart, items in groupby(flow, is_block):
        run = list(items)
        solid = [n for n, item in enumerate(run) if item["t"] not in ("Space", "LineBreak")]
        if solid and not apart:
            run[solid[0] : solid[-1] + 1] = [wrap(run[solid[0] : solid[-1] + 1])]
        done += run
    return done


def lead(division: Node, *heading: Node) -> Node:
    """Begin a division's first paragraph with a heading, such as "Theorem 1."."""
    inner = division["c"][1]
    if not inner or inner[0]["t"] != "Para" or is_display(inner[0]):
        inner.insert(0, tree.node("Para", []))
    inner[0]["c"][:0] = [tree.span("lead", list(heading)), tree.SPACE]
    return division


def is_display(paragraph: Node) -> bool:
    return any(tree.has(item, "display") for item in paragraph["c"])
