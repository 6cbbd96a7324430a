"""Converts the placeholders for code, drawings, settings, studies' parts and the bibliography."""

from collections.abc import Sequence

from report.document.writer import Listing
from report.editions.pandoc import tree
from report.editions.pandoc.convert import flow, headings, inlines
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.tree import Node, Nodes


def held(reader: Reader, call: Call) -> Nodes:
    placeholder = reader.source.held[int(call.body)]
    match placeholder.kind:
        case "code":
            return [_code([[("", line)] for line in placeholder.text.split("\n")])]
        case "verb":
            return [Node("Code", text=placeholder.text)]
        case "words":
            return [inlines.printed(reader, placeholder.latex)]
        case "references":
            return bibliography(reader, call)
        case "setting":
            # Only a setting inside a float must be repeated. Others still hold when TeX draws.
            if any(each.counter for each in reader.open):
                reader.settings += placeholder.latex
            return []
    image = reader.images.drawing(placeholder.kind, reader.settings + placeholder.latex)
    return [Node("Para", [image]) if placeholder.kind == "wide" else image]


def part(reader: Reader, call: Call) -> Nodes:
    """Convert a listing. For a study's table, record the study's name on the enclosing float."""
    given = reader.parts[int(call.body)]
    if isinstance(given, Listing):
        return [_code(given.lines)]
    reader.open[-1].node.data["study"] = getattr(given, "study", "")
    return [flow.PARAGRAPH_BREAK]


def _code(lines: Sequence[Sequence[tuple[str, str]]]) -> Node:
    code = "\n".join("".join(piece for _, piece in line) for line in lines)
    return Node("CodeBlock", text=code, data={"lines": lines})


def bibliography(reader: Reader, call: Call) -> Nodes:
    snippet = reader.probe.ask("references", reader.source.restored(call.latex))
    header, whole = headings.header(reader, []), tree.div("", [])

    def fill() -> None:
        heading, entries = reader.references.bibliography(snippet)
        header.children[0].children = heading
        whole.children += [header] if heading else []
        whole.children += [tree.div("references", entries)] if entries else []

    # Citations are linked to these entries, so they must be there first.
    reader.probe.afterwards.insert(0, fill)
    return [whole]
