"""Headings and the title block."""

import re

from report.editions.pandoc import tree
from report.editions.pandoc.convert import flow
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.convert.references import Target
from report.editions.pandoc.prepare.syntax import split
from report.editions.pandoc.prepare.vocabulary import HEADINGS
from report.editions.pandoc.tree import Node, Nodes

# The rank of the document's main divisions, whether they are chapters or sections.
_MAIN = -1
_NOTE_SIGNS = "*†‡§¶"
# What ties an author to an address, as against a short form of a name.
_TIES = r"(?:\d+|[a-z*])(?:,\s*(?:\d+|[a-z*]|\$\\[a-z]+\$))*"


def heading(reader: Reader, call: Call) -> Nodes:
    made = header(reader, [], HEADINGS.index(call.name[1:]))
    target = _titled(reader, call, made)
    called = reader.probe.name("partname") if call.name == r"\part" else None

    def number() -> Nodes:
        printed = f"{called.text} {target.printed}." if called else target.printed
        return [tree.span("number", tree.words(printed.strip())), tree.SPACE] * bool(target.printed)

    made.children.insert(0, reader.later(number))
    return [made]


def run_in(reader: Reader, call: Call) -> Nodes:
    """A heading that begins its paragraph."""
    made = tree.span("run-in", [bold := Node("Strong")])
    target = _titled(reader, call, made)
    bold.children.insert(0, reader.later(lambda: tree.words(f"{target.printed} ".lstrip())))
    return [flow.PARAGRAPH_BREAK, made, tree.SPACE]


def _titled(reader: Reader, call: Call, made: Node) -> Target:
    """Put the title into the heading's one child. A label in it or just after it names it."""
    starred = call.arguments[0]
    target = Target(made, None if starred else reader.numbering.next(call.name[1:]))
    with reader.inside(target):
        made.children[0].children += reader.line(call.body)
    reader.target = target
    return target


def header(reader: Reader, title: Nodes, rank: int = _MAIN) -> Node:
    reader.headers.append(Node("Header", [tree.span("words", title)], data={"rank": rank}))
    return reader.headers[-1]


def thanks(reader: Reader, call: Call) -> Nodes:
    return [header(reader, tree.words(call.name.capitalize())), *reader.blocks(call.body)]


def contents(_: Reader, __: Call) -> Nodes:
    return [tree.div("contents", [])]


def front(reader: Reader, call: Call) -> Nodes:
    """A line of the title block, which is kept apart from the text."""
    part, (_, option, latex) = call.rule.detail, call.arguments
    if call.name == r"\affiliation":
        latex = re.sub(r"(^|,\s*)\s*[a-z]+\s*=\s*", r"\1", latex)
    if re.fullmatch(_TIES, option):
        tie = f"\\textsuperscript{{{option}}}"
        latex = latex + tie if part == "author" else tie + latex
    for each in split(latex, r"\\(?:and|And|AND)\b") if part == "author" else [latex]:
        line = _with_signs(reader.line(each), reader.front)
        reader.front[part] = [line] if part == "title" else [*reader.front.get(part, []), line]
    return [flow.PARAGRAPH_BREAK]


def _with_signs(line: Nodes, parts: dict[str, list[Nodes]]) -> Nodes:
    """A note on the title has a sign, and takes no number from the footnotes."""
    for note in [each for each in tree.every(line) if each.kind == "Note"]:
        notes = parts.setdefault("thanks", [])
        sign = _NOTE_SIGNS[len(notes) % len(_NOTE_SIGNS)] * (1 + len(notes) // len(_NOTE_SIGNS))
        raised = tree.span("sign", [Node("Superscript", tree.words(sign))])
        notes.append([raised, *flow.line(note.children)])
        note.become(raised)
    return line


def level(reader: Reader) -> None:
    """Level the headings from 1 with no gaps, and give each a name to be linked by."""
    ranks = sorted({made.data["rank"] for made in reader.headers} - {_MAIN})
    top = next((rank for rank in ranks if rank > 0), HEADINGS.index("section"))
    for made in reader.headers:
        rank = top if made.data["rank"] == _MAIN else made.data["rank"]
        made.data["level"] = 1 + sum(other < rank for other in ranks)
        made.classes = (HEADINGS[rank],)
        reader.references.identify(made)
