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
# An optional argument such as `1,2` or `a`, which links an author to an address.
_ADDRESS_MARKS = r"(?:\d+|[a-z*])(?:,\s*(?:\d+|[a-z*]|\$\\[a-z]+\$))*"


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
    """Convert a heading that begins its paragraph, such as `\\paragraph`."""
    made = tree.span("run-in", [bold := Node("Strong")])
    target = _titled(reader, call, made)
    bold.children.insert(0, reader.later(lambda: tree.words(f"{target.printed} ".lstrip())))
    return [flow.PARAGRAPH_BREAK, made, tree.SPACE]


def _titled(reader: Reader, call: Call, made: Node) -> Target:
    """Put the title in the heading's child, and return the target for a label in or after it."""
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
    """Add a line to the title block, `reader.front`, which is kept apart from the body."""
    part, (_, option, latex) = call.rule.detail, call.arguments
    if call.name == r"\affiliation":
        latex = re.sub(r"(^|,\s*)\s*[a-z]+\s*=\s*", r"\1", latex)
    if re.fullmatch(_ADDRESS_MARKS, option):
        mark = f"\\textsuperscript{{{option}}}"
        latex = latex + mark if part == "author" else mark + latex
    for each in split(latex, r"\\(?:and|And|AND)\b") if part == "author" else [latex]:
        line = _with_signs(reader.line(each), reader.front)
        reader.front[part] = [line] if part == "title" else [*reader.front.get(part, []), line]
    return [flow.PARAGRAPH_BREAK]


def _with_signs(line: Nodes, parts: dict[str, list[Nodes]]) -> Nodes:
    """Move a line's footnotes to `parts["thanks"]`, marked with signs such as † and not numbers."""
    for note in [each for each in tree.every(line) if each.kind == "Note"]:
        notes = parts.setdefault("thanks", [])
        sign = _NOTE_SIGNS[len(notes) % len(_NOTE_SIGNS)] * (1 + len(notes) // len(_NOTE_SIGNS))
        raised = tree.span("sign", [Node("Superscript", tree.words(sign))])
        notes.append([raised, *flow.line(note.children)])
        note.become(raised)
    return line


def level(reader: Reader) -> None:
    """Give the headings levels from 1 with no gaps, and give each a name for links."""
    ranks = sorted({made.data["rank"] for made in reader.headers} - {_MAIN})
    top = next((rank for rank in ranks if rank > 0), HEADINGS.index("section"))
    for made in reader.headers:
        rank = top if made.data["rank"] == _MAIN else made.data["rank"]
        made.data["level"] = 1 + sum(other < rank for other in ranks)
        made.classes = (HEADINGS[rank],)
        reader.references.identify(made)
