"""The commands of running text: fonts, links, notes, and those that only TeX can work out.

Each function takes the `Reader` and one `Call` of its command, and returns nodes. LaTeX here holds
invisible marks of each number's origin, which `values.untraced` removes. It also holds placeholders
for verbatim text, which `source.restored` puts back.
"""

import re
from functools import partial

from report.editions.pandoc import tree, values
from report.editions.pandoc.convert import flow
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.prepare import vocabulary
from report.editions.pandoc.prepare.syntax import BRACES
from report.editions.pandoc.probe import readback
from report.editions.pandoc.probe.snippets import Snippet
from report.editions.pandoc.tree import Node, Nodes

_COLOURS = {"red", "blue", "green", "orange", "purple", "magenta", "teal", "brown", "gray"}
_SAFE_ADDRESS = re.compile(r"(?:https?|ftp|mailto):|#|[^:]*$|[^:/?#]*[/?#]", re.IGNORECASE)
_NEEDS_NO_SPACE = re.compile(r"[\s,.;:!?)'’/\-–—~]|\\ |\\footnote|$")
# A star, or a value that is given to a register.
_BEFORE_ARGUMENTS = r"\*|=? *-?[\d.]+(?:pt|em|ex|mm|cm|in)\b|= *-?\d+"
# These end any font. The others change only the weight, the shape or the family.
_WHOLE_FONTS = (r"\normalfont", r"\rm", r"\sf", r"\bf", r"\it", r"\sl", r"\sc", r"\tt")
_FONT_ENDS = {
    "Strong": (*_WHOLE_FONTS, r"\mdseries"),
    "Emph": (*_WHOLE_FONTS, r"\upshape"),
    "SmallCaps": (*_WHOLE_FONTS, r"\upshape"),
    "typed": (*_WHOLE_FONTS, r"\rmfamily", r"\sffamily"),
}


def style(reader: Reader, call: Call) -> Nodes:
    """Apply a font. The rule's detail is a kind of node or, in lower case, the class of a span."""
    name = call.rule.detail
    declared = call.name.startswith("\\") and not call.arguments
    ends = (*_FONT_ENDS[name], call.name) if declared else ()
    inner = reader.read(call.text, ends) if declared else reader.flow(call.body)
    return flow.wrapped(inner, partial(tree.span if name.islower() else Node, name))


def quoted(reader: Reader, call: Call) -> Nodes:
    """A starred quotation has single marks, and so has one inside another."""
    if call.arguments[0]:
        return reader.flow(f"‘{call.body}’")
    return reader.flow("“" + call.body.replace(r"\enquote{", r"\enquote*{") + "”")


def colour(reader: Reader, call: Call) -> Nodes:
    name, inner = call.arguments[1].split("!")[0], reader.flow(call.body)
    if name not in _COLOURS:
        return inner
    return flow.wrapped(inner, lambda run: tree.span(f"colour {name}", run))


def false_claim(reader: Reader, call: Call) -> Nodes:
    return [tree.span("false-claim", reader.line(f"[false claim: {call.body}]")), tree.SPACE]


def link(reader: Reader, call: Call) -> Nodes:
    bare = call.name == r"\url"
    written = values.untraced(call.body if bare else call.arguments[1]).strip()
    if bare and not call.latex.endswith("}"):
        # The address stands between two of any sign, as in `\url|...|`.
        written = values.untraced(call.text.until(re.escape(call.body)) or "")
    written = re.sub(r"\\textasciitilde *(?:\{\})?|\\string *~", "~", written)
    written = re.sub(r"\\([#$%&_{}~^\\])", r"\1", written)
    inner = flow.words(written) if bare else reader.flow(call.body)
    address = re.sub(r"[\x00-\x20]", lambda at: f"%{ord(at[0]):02X}", written)
    if address.startswith("#"):
        return _to_label(reader, address[1:], inner)
    if not _SAFE_ADDRESS.match(address):
        return inner
    return flow.wrapped(inner, lambda run: tree.link(run, address))


def inner_link(reader: Reader, call: Call) -> Nodes:
    return _to_label(reader, values.untraced(call.arguments[0]), reader.flow(call.body))


def _to_label(reader: Reader, key: str, inner: Nodes) -> Nodes:
    linked = partial(reader.references.linked, key)
    return flow.wrapped(inner, lambda run: reader.later(partial(linked, run)))


def label(reader: Reader, call: Call) -> Nodes:
    return reader.references.label(values.untraced(call.body).strip(), reader.target)


def reference(reader: Reader, call: Call) -> Nodes:
    """Convert a `\\ref`, a `\\cite` or the like. Its keys are in the braced arguments, m and g."""
    given = zip(call.rule.shape, call.arguments, strict=True)
    listed = values.untraced(",".join(each for kind, each in given if kind in "mg"))
    keys = [key.strip() for key in listed.split(",") if key.strip()]
    latex, cites = reader.source.restored(call.latex), "cite" in call.name.lower()
    return [reader.later(reader.references.ask(latex, keys, cites=cites))]


def footnote(reader: Reader, call: Call) -> Nodes:
    outer, reader.target = reader.target, None
    reader.footnotes += 1
    note = Node("Note", reader.blocks(call.body))
    reader.target = outer
    return [note]


def footnote_mark(reader: Reader, call: Call) -> Nodes:
    number = values.untraced(call.body).strip()
    # A mark with no number takes the one after the last mark or footnote.
    reader.footnote_marks = max(reader.footnote_marks, reader.footnotes) + (not number)
    return [Node("Superscript", tree.words(number or str(reader.footnote_marks)))]


def picture(reader: Reader, call: Call) -> Nodes:
    _, options, name = map(values.untraced, call.arguments)
    return [reader.images.file(re.sub(r'[{}"]', "", name).strip(), options)]


def phantom(_: Reader, call: Call) -> Nodes:
    room = re.sub(r"\\[A-Za-z]+|[{}$^]", "", values.untraced(call.body).strip())
    return [tree.span("padding", [], room=room)]


def step(reader: Reader, call: Call) -> Nodes:
    reader.numbering.next(call.body.strip())
    return []


def xspace(_: Reader, call: Call) -> Nodes:
    return [] if _NEEDS_NO_SPACE.match(call.text.latex, call.text.position) else [tree.SPACE]


def words(reader: Reader, call: Call) -> Nodes:
    return [printed(reader, call.latex)]


def unknown(reader: Reader, call: Call) -> Nodes:
    """Ask TeX what an unknown command prints, with the brackets and braces that follow it.

    If those arguments hold paragraphs, as with `\\afterpage`, they are converted in place instead.
    `check/` takes them out again if the PDF does not print them.
    """
    text, start, given = call.text, call.text.position, list[str]()
    text.match(_BEFORE_ARGUMENTS)
    while opening := text.match(r"[\[{]"):
        if (argument := text.until(r"\]" if opening[0] == "[" else r"\}", BRACES)) is None:
            text.position = opening.start()
            break
        given.append(argument)
    latex = call.latex + text.latex[start : text.position]
    if call.name in reader.source.drawing_macros:
        return [reader.images.drawing("drawing", reader.settings + reader.source.restored(latex))]
    if paragraphs := [each for each in given if re.search(vocabulary.BLOCK, each)]:
        return reader.flow("\\par ".join(paragraphs))
    return [printed(reader, latex)]


def printed(reader: Reader, latex: str) -> Node:
    """The words that TeX prints for some LaTeX, with the origin of any number in it."""
    holder = answer(reader, reader.probe.ask("words", reader.source.restored(latex).strip()))
    origin = values.TRACED.search(latex)
    return tree.span("value", [holder], origin=origin[1]) if origin else holder


def answer(reader: Reader, snippet: Snippet, otherwise: str = "") -> Node:
    """Return a span for what TeX prints. `check/` takes anything over two lines from the PDF."""

    def inlines() -> Nodes:
        runs = snippet.runs if len(snippet.lines) <= 2 else []
        return readback.with_notes(readback.inlines(runs)) or tree.words(otherwise)

    return reader.later(inlines)
