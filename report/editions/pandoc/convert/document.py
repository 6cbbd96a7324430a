"""Each command and environment that becomes nodes, and the function that converts it.

A line gives some names, the shape of their arguments (see `Cursor.take`), the function, and any
detail that it needs. A command that only stands for other LaTeX belongs in `prepare/vocabulary.py`,
one for a character in `prepare/characters.py`, and one for formulas in `prepare/notation.py`. TeX
is asked what any other command prints.
"""

from collections.abc import Callable, Sequence
from typing import Any

from report.document.writer import Part
from report.editions.pandoc.convert import (
    divisions,
    equations,
    headings,
    inlines,
    lists,
    placeholders,
    tables,
)
from report.editions.pandoc.convert.reader import Reader, Rule
from report.editions.pandoc.prepare import vocabulary
from report.editions.pandoc.prepare.expansion import expanded
from report.editions.pandoc.prepare.source import Source
from report.editions.pandoc.probe.snippets import Probe


def _rules(prefix: str, *lines: tuple[Any, ...]) -> dict[str, Rule]:
    return {prefix + name: Rule(*rule) for names, *rule in lines for name in names.split()}


# Each is a declaration, and may also be used as an environment.
_FONTS = (
    ("bf bfseries", "", inlines.style, "Strong"),
    ("em it sl itshape slshape", "", inlines.style, "Emph"),
    ("sc scshape", "", inlines.style, "SmallCaps"),
    ("tt ttfamily", "", inlines.style, "typed"),
)
_COMMANDS = {name: Rule(shape, inlines.words) for name, shape in vocabulary.ASKED.items()}
_COMMANDS |= {name: Rule(shape, inlines.reference) for name, shape in vocabulary.REFERENCES.items()}
_COMMANDS |= {name: Rule("som", headings.front, part) for name, part in vocabulary.FRONT.items()}
_COMMANDS |= _rules(
    "\\",
    ("textbf alert", "m", inlines.style, "Strong"),
    ("emph textit textsl", "m", inlines.style, "Emph"),
    ("textsc", "m", inlines.style, "SmallCaps"),
    ("underline uline ul", "m", inlines.style, "Underline"),
    ("sout st", "m", inlines.style, "Strikeout"),
    ("textsuperscript tnote inst", "m", inlines.style, "Superscript"),
    ("textsubscript", "m", inlines.style, "Subscript"),
    ("texttt", "m", inlines.style, "typed"),
    ("hl", "m", inlines.style, "highlight"),
    *_FONTS,
    ("enquote", "sm", inlines.quoted),
    ("textcolor", "omm", inlines.colour),
    ("url", "m", inlines.link),
    ("href", "omm", inlines.link),
    ("hyperref", "om", inlines.inner_link),
    ("label", "om", inlines.label),
    ("footnote footnotetext thanks marginpar tablefootnote", "om", inlines.footnote),
    ("phantom hphantom", "m", inlines.phantom),
    ("stepcounter refstepcounter", "m", inlines.step),
    ("xspace", "", inlines.xspace),
    ("ensuremath (", "m", equations.inline),
    ("[", "m", equations.display),
    (" ".join(vocabulary.HEADINGS), "som", headings.heading),
    (" ".join(vocabulary.RUN_IN), "som", headings.run_in),
    ("caption subcaption", "som", divisions.caption),
    ("captionof", "smom", divisions.caption),
    ("subfloat subfigure", "oom", divisions.subfloat),
    ("subcaptionbox", "omoom", divisions.subfloat),
    ("parbox", "ooomm", divisions.parbox),
    ("tableofcontents", "o", headings.contents),
    ("bibliography", "m", placeholders.bibliography),
    ("printbibliography", "o", placeholders.bibliography),
    ("essayreferences", "", placeholders.bibliography),
    ("epifalseclaim", "m", inlines.false_claim),
    ("epipart", "m", placeholders.part),
    ("keywords", "som", divisions.block, "keywords"),
    ("abstract", "som", divisions.block, "abstract"),
    ("footnotemark", "o", inlines.footnote_mark),
    ("includegraphics", "som", inlines.picture),
    ("epiheld", "m", placeholders.held),
)
_ENVIRONMENTS = _rules(
    "",
    *_FONTS,
    ("figure figure* sidewaysfigure SCfigure marginfigure", "o", divisions.floating, "figure"),
    ("table table* sidewaystable margintable", "o", divisions.floating, "table"),
    ("wrapfigure", "omom", divisions.floating, "figure"),
    ("wraptable", "omom", divisions.floating, "table"),
    ("algorithm algorithm*", "o", divisions.floating, "algorithm"),
    ("epilisting", "", divisions.floating, "lstlisting"),
    ("subfigure", "ooom", divisions.panel, "subfigure"),
    ("subtable", "ooom", divisions.panel, "subtable"),
    ("minipage", "ooom", divisions.panel, "panel"),
    ("subequations", "", divisions.panel, "subequations"),
    ("center", "", divisions.block, "center"),
    ("titlepage", "", divisions.block, "titlepage"),
    ("abstract", "", divisions.block, "abstract"),
    ("keyword keywords IEEEkeywords", "", divisions.block, "keywords"),
    ("framed shaded", "", divisions.box),
    ("mdframed tcolorbox", "o", divisions.box, "options"),
    ("block alertblock exampleblock", "m", divisions.box),
    ("displayquote", "oo", divisions.quotation),
    ("proof", "o", divisions.proof),
    ("quote quotation verse", "", divisions.quotation),
    ("frame", "ogg", divisions.slide),
    ("acknowledgments acknowledgements acknowledgment acknowledgement acks", "o", headings.thanks),
    ("multicols multicols*", "mo", divisions.plain, "headed"),
    ("spacing adjustbox otherlanguage otherlanguage*", "m", divisions.plain),
    ("columns threeparttable linenumbers", "o", divisions.plain),
    ("column", "om", divisions.plain),
    ("adjustwidth", "mm", divisions.plain),
    (
        "flushleft flushright landscape frontmatter appendices appendix samepage sloppypar "
        "singlespace onehalfspace doublespace widetext tiny scriptsize footnotesize small "
        "normalsize large Large centering",
        "",
        divisions.plain,
    ),
    ("itemize itemize* compactitem description compactdesc", "o", lists.listed),
    (" ".join(vocabulary.NUMBERED_LISTS), "o", lists.listed, "numbered"),
    ("list", "mm", lists.listed),
    ("tablenotes", "o", lists.listed, "notes"),
    ("tabular supertabular", "om", tables.table),
    ("tabular* tabularx tabulary", "mom", tables.table),
    ("longtable longtable*", "om", tables.table, "long"),
    ("xltabular", "mom", tables.table, "long"),
    ("math", "", equations.inline),
    ("equation equation* displaymath", "", equations.display),
    ("align align* flalign flalign*", "", equations.display, "aligned"),
    ("alignat alignat*", "m", equations.display, "aligned"),
    ("gather gather*", "", equations.display, "gathered"),
    ("multline multline*", "", equations.display, "multline"),
    ("eqnarray eqnarray*", "", equations.display, "array"),
)
_RULES = _COMMANDS | _ENVIRONMENTS
# The fallbacks for an unknown command and an unknown environment.
_RULES |= {"\\": Rule("", inlines.unknown), "": Rule("o", divisions.theorem)}


def convert(
    latex: str,
    parts: Sequence[Part],
    source: Source,
    holds: Callable[[str, bool], bool],
    probe: Probe,
) -> Reader:
    """Convert a document, and return the reader that holds its tree.

    Questions for TeX are added to `probe`. `holds` decides each conditional: see `expanded`.
    """
    reader = Reader(source, parts, probe, _RULES)
    # Authors often take such names as `\sc` and `\(` for macros of their own.
    fonts = {name for name, rule in _RULES.items() if rule[:2] == ("", inlines.style)}
    ours = _RULES.keys() - fonts - {r"\(", r"\["}
    reader.body = reader.blocks(expanded(latex, source, holds, ours))
    probe.afterwards.append(lambda: headings.level(reader))
    return reader
