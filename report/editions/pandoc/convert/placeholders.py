"""What stands for the parts that were held apart: code, drawings and the list of references."""

from report.document.writer import Listing
from report.editions.pandoc import tree
from report.editions.pandoc.convert import flow, headings, inlines
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.tree import Nodes


def held(reader: Reader, call: Call) -> Nodes:
    placeholder = reader.source.held[int(call.body)]
    match placeholder.kind:
        case "code":
            return [
                tree.node(
                    "CodeBlock", tree.attributes(placeholder.language.lower()), placeholder.text
                )
            ]
        case "verb":
            return [tree.node("Code", tree.attributes(), placeholder.text)]
        case "words":
            return [inlines.printed(reader, placeholder.latex)]
        case "references":
            return bibliography(reader, call)
        case "setting":
            # One that is made outside any float is still in force when TeX draws.
            reader.settings += (
                placeholder.latex if any(each.counter for each in reader.open) else ""
            )
            return []
    image = reader.images.drawing(placeholder.kind, reader.settings + placeholder.latex)
    return [tree.node("Para", [image]) if placeholder.kind == "wide" else image]


def part(reader: Reader, call: Call) -> Nodes:
    """A listing, or else a study's table, whose float is to name it."""
    if isinstance(listing := reader.parts[int(call.body)], Listing):
        code = "\n".join("".join(piece for _, piece in line) for line in listing.lines)
        return [tree.node("CodeBlock", tree.attributes(part=call.body), code)]
    reader.open[-1].attributes[2].append(["part", call.body])
    return [flow.PARAGRAPH_BREAK]


def bibliography(reader: Reader, call: Call) -> Nodes:
    snippet = reader.probe.ask("references", reader.source.restored(call.latex))
    header, whole = headings.header(reader, title := []), tree.div("", [])

    def fill() -> None:
        heading, entries = reader.references.bibliography(snippet)
        title.extend(heading)
        whole["c"][1] += [header] if heading else []
        whole["c"][1] += [tree.div("references", entries)] if entries else []

    # Citations are linked to these entries, so they must be there first.
    reader.probe.afterwards.insert(0, fill)
    return [whole]
