"""Converts environments that hold blocks: floats and captions, theorems, proofs, the abstract."""

import re

from report.editions.pandoc import tree
from report.editions.pandoc.convert import flow, inlines
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.convert.references import Target
from report.editions.pandoc.prepare.lengths import share
from report.editions.pandoc.prepare.syntax import ABSENT, option
from report.editions.pandoc.tree import Node, Nodes

_NAME_MACROS = {"algorithm": "ALG@name", "lstlisting": "lstlistingname"}


def plain(reader: Reader, call: Call) -> Nodes:
    """Convert only an environment's body, after the heading that `multicols` may be given."""
    heading = call.arguments[-1] if call.rule.detail else ""
    return reader.blocks(f"{heading}\n\n{call.body}")


def slide(reader: Reader, call: Call) -> Nodes:
    titles = zip((r"\frametitle", r"\framesubtitle"), call.arguments[1:], strict=True)
    headings = "".join(f"{command}{{{title}}}" for command, title in titles if title)
    return reader.blocks(headings + call.body)


def parbox(reader: Reader, call: Call) -> Nodes:
    """Convert a `\\parbox`. It stays inline unless it holds paragraphs or other blocks."""
    inner = reader.flow(call.body)
    return flow.blocks(inner) if any(map(flow.is_block, inner)) else inner


def quotation(reader: Reader, call: Call) -> Nodes:
    return [Node("BlockQuote", reader.blocks(call.body))]


def block(reader: Reader, call: Call) -> Nodes:
    made = tree.div(kind := call.rule.detail, reader.blocks(call.body))
    if kind == "abstract":
        title_node = inlines.answer(reader, reader.probe.name("abstractname"), "Abstract")
        made.children.insert(0, tree.div("name", [Node("Para", [title_node])]))
    elif kind == "keywords":
        flow.lead(made, Node("Strong", tree.words("Keywords:")))
    return _unless_empty(made)


def box(reader: Reader, call: Call) -> Nodes:
    title = "".join(call.arguments)
    if call.rule.detail == "options":
        title = option(title, "title") or option(title, "frametitle")
    heading, made = reader.line(title), tree.div("framed", reader.blocks(call.body))
    return _unless_empty(flow.lead(made, Node("Strong", heading)) if heading else made)


def proof(reader: Reader, call: Call) -> Nodes:
    usual = inlines.answer(reader, reader.probe.name("proofname"), "Proof")
    title_node = reader.line(call.arguments[0]) or [usual]
    made = tree.div("proof", blocks := reader.blocks(call.body))
    flow.lead(made, Node("Emph", [*title_node, *tree.words(".")]))
    if blocks[-1].kind != "Para" or flow.is_display(blocks[-1]):
        blocks.append(Node("Para"))
    blocks[-1].children.append(tree.span("qed", tree.words("\N{NO-BREAK SPACE}□")))
    return [made]


def theorem(reader: Reader, call: Call) -> Nodes:
    """Convert a theorem, or an unknown environment, which counts as one if TeX numbers it."""
    name = reader.line(reader.source.theorems.get(call.name) or call.name.capitalize())
    note, made = reader.line(call.arguments[0]), tree.div("", [])
    with reader.inside(target := Target(made, reader.numbering.next(f"env:{call.name}"))):
        made.children += reader.blocks(call.body)

    def fill() -> None:
        if call.name in reader.source.theorems or target.printed:
            title = Node("Strong", [*name, *tree.words(f" {target.printed}".rstrip())])
            aside = [*tree.words(" ("), *note, *tree.words(")")] if note else []
            flow.lead(made, title, *aside, *tree.words(".")).classes = ("theorem",)
        elif note and "=" not in tree.text(note):
            flow.lead(made, Node("Strong", note))

    reader.probe.afterwards.append(fill)
    return [made]


def floating(reader: Reader, call: Call) -> Nodes:
    counter = call.rule.detail
    return _captioned(reader, tree.div(f"{counter} float", []), counter, call.body)


def panel(reader: Reader, call: Call) -> Nodes:
    """Convert a part of a float. A caption in a `minipage` is numbered as the outer float's."""
    kind, around = call.rule.detail, reader.open[-1].counter if reader.open else ""
    made = tree.div(kind, [], share=share("".join(call.arguments[-1:])))
    return _captioned(reader, made, around if kind == "panel" else kind, call.body)


def subfloat(reader: Reader, call: Call) -> Nodes:
    short, long = call.arguments[:2]
    uncaptioned = short is ABSENT and long is ABSENT
    latex = call.body if uncaptioned else f"{call.body}\\caption{{{long or short}}}"
    return _captioned(reader, tree.div("subfigure", []), "subfigure", latex)


def _captioned(reader: Reader, made: Node, counter: str, latex: str) -> Nodes:
    with reader.inside(Target(made, counter=counter)):
        made.children += reader.blocks(latex)
    return _unless_empty(made)


def caption(reader: Reader, call: Call) -> Nodes:
    """Convert a caption. The first label after it names its float; later ones name the caption."""
    made = tree.div("caption", [])
    around = reader.open[-1] if reader.open else Target(made, counter="figure")
    named = call.arguments[1].strip() if call.name == r"\captionof" else ""
    counter, label = named or around.counter or "figure", []
    target = reader.target or Target(made)
    if not call.arguments[0]:
        numbered = (around.counter and around.numbered) or reader.numbering.next(counter)
        names_caption = around.node.name or not around.counter
        target = Target(made if names_caption else around.node, numbered)
        label = [_label(reader, counter, target), tree.SPACE]
    with reader.inside(target):
        words = tree.span("words", reader.line(call.body))
    reader.target = target
    made.classes += (f"of-{counter}",)
    made.children.append(Node("Para", [*label, words]))
    return [made]


def _label(reader: Reader, counter: str, target: Target) -> Node:
    name = reader.probe.name(_NAME_MACROS.get(counter, f"{counter}name"))

    def words() -> Nodes:
        if counter.startswith("sub"):
            letter = re.sub(r"^[\d.]+(?=\D)", "", target.printed).strip("()")
            return tree.words(f"({letter})" if letter else "")
        if not (count := target.numbered and target.numbered.count):
            return []
        prefix = f"{count.name or name.text or counter.capitalize()}\N{NO-BREAK SPACE}"
        number = tree.span("count", tree.words(target.printed), counter=counter)
        return [*tree.words(prefix), number, *tree.words(".")]

    return tree.span("label", [reader.later(words)], counter=counter)


def _unless_empty(division: Node) -> Nodes:
    return [division] if division.children else []
