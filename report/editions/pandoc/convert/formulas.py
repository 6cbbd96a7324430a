"""Formulas: their rows and numbers, the computed values in them, and their MathML.

A slot is a placeholder in a formula for a command, such as `\\ref`, whose text must come from TeX.
"""

import html
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from xml.etree import ElementTree

from report.editions.pandoc import one_line, values
from report.editions.pandoc.convert.numbering import Numbered
from report.editions.pandoc.prepare import notation, vocabulary
from report.editions.pandoc.prepare.source import Source
from report.editions.pandoc.prepare.syntax import ROW_END, Cursor, replaced, split
from report.editions.pandoc.probe.snippets import Probe, Snippet, unmarked
from report.editions.pandoc.tree import Json

# A slot is written as an index into `Formula.slots`, with this character on each side.
SLOT = "\U000fffff"
_SLOTS = re.compile(f"{SLOT}(\\d+){SLOT}")
_TAG_FORM = r"\makeatletter\ifdefined\tagform@\tagform@{0}\fi"
_TEXT_COMMAND = re.compile(r"\\(?:text[a-z]*|mbox)\s*$")
_THOUSANDS = re.compile(r"(?<![\d.])\d{1,3}(?:\{,\}\d{3})+(?:\.\d+)?")


@dataclass
class Row:
    """A line of a display. Its number is `tag` if the author gave one, and otherwise TeX's.

    `form` is how the class would print the number 0. A `whole_tag` is printed as it is.
    """

    latex: str
    labels: list[str]
    counted: bool
    tag: str = ""
    whole_tag: str = ""
    numbered: Numbered | None = None
    form: Snippet | None = None

    @property
    def number(self) -> str:
        printed = self.numbered.printed if self.numbered else ""
        form = self.form.text if self.form and "0" in self.form.text else "(0)"
        return form.replace("0", printed or self.tag) if printed or self.tag else self.whole_tag

    def set_tag(self, latex: str, *, whole: bool) -> None:
        self.counted = "\\theequation" in latex
        signs = re.sub(r"\\(?:ast|star)\b", "*", latex).replace("\\dagger", "†")
        tag = "" if self.counted else values.untraced(unmarked(signs))
        self.tag, self.whole_tag = ("", tag) if whole else (tag, "")


@dataclass
class Formula:
    """A formula. `frame` is the environment that aligns rows. `mathml` is "" if pandoc fails."""

    display: bool
    rows: list[Row]
    frame: str = ""
    slots: list[Snippet] = field(default_factory=list)
    mathml: str = ""

    def latex(self) -> str:
        body = "\\\\ ".join(row.latex for row in self.rows)
        columns = "{rcll}" * (self.frame == "array")
        framed = f"\\begin{{{self.frame}}}{columns}{body}\\end{{{self.frame}}}"
        return framed if self.frame else body

    def for_tex(self) -> str:
        latex = _SLOTS.sub(lambda at: self.slots[int(at[1])].latex, self.latex())
        return "\\displaystyle " * self.display + latex

    @property
    def words(self) -> str:
        """The formula on one line, for where only plain text can stand."""
        return _on_one_line(values.untraced(self.mathml) or "<math/>")

    def answered(self, text: str, escape: Callable[[str], str]) -> str:
        """Return `text` with each slot replaced by TeX's words, escaped by `escape`."""
        return _SLOTS.sub(lambda at: escape(_with_superscripts(self.slots[int(at[1])])), text)

    def read(self, latex: str, source: Source, probe: Probe, *, counted: bool) -> None:
        """Fill in the rows. A `multline` is several lines that share one number."""
        if self.frame == "multline":
            self.frame, latex = "", f"\\begin{{gathered}}{latex}\\end{{gathered}}"
        for text in split(latex, ROW_END) if self.frame else [latex]:
            row = Row("", [], counted)
            text = replaced(text, partial(self._change, row, source, probe))
            text = notation.plainer(_SLOTS.sub(_as_text, text)).strip()
            row.latex = text + " " * text.endswith("\\")
            row.form = probe.ask_once(_TAG_FORM) if row.counted or row.tag else None
            if row.latex or row.counted or not self.frame:
                self.rows.append(row)

    def _change(
        self, row: Row, source: Source, probe: Probe, token: re.Match[str], text: Cursor
    ) -> str | None:
        """Remove a row's tags and labels, and put a slot for each command that needs TeX."""
        name = token[1]
        if name in (r"\nonumber", r"\notag"):
            row.counted = False
        elif name == r"\tag" and (given := text.take("sm")):
            row.set_tag(given[1], whole=bool(given[0]))
        elif name == r"\label" and (given := text.take("om")):
            row.labels.append(values.untraced(given[1]).strip())
        elif name in (r"\stepcounter", r"\refstepcounter"):
            text.take("m")
        elif name in vocabulary.ASKED and (given := text.take(vocabulary.ASKED[name])) is not None:
            if name != r"\epiheld" or source.held[int(given[0])].kind != "setting":
                self.slots.append(probe.ask_once(source.restored(text.since(token))))
                return f"{SLOT}{len(self.slots) - 1}{SLOT}"
        else:
            return None
        return ""


@cache
def _on_one_line(mathml: str) -> str:
    return " ".join(one_line.mathml(ElementTree.fromstring(mathml)).split())


def _as_text(slot: re.Match[str]) -> str:
    return slot[0] if _in_text(slot.string, slot.start()) else f"\\text{{{slot[0]}}}"


def _in_text(latex: str, position: int) -> bool:
    """Whether `position` is inside `\\text{...}`, and not in a formula inside that."""
    opened = []
    for token in re.finditer(r"\\.|[{}$]", latex[:position]):
        if token[0] == "{":
            opened.append("words" if _TEXT_COMMAND.search(latex[: token.start()]) else "")
        elif token[0] == "}" or (token[0] == "$" and opened[-1:] == ["$"]):
            opened[-1:] = []
        elif token[0] == "$":
            opened.append("$")
    return [kind for kind in opened if kind][-1:] == ["words"]


def _with_superscripts(snippet: Snippet) -> str:
    return "".join(
        one_line.script("^", run.text) if "Superscript" in run.styles else run.text
        for run in snippet.runs
    )


def escaped(text: str) -> str:
    return html.escape(text, quote=False)


def _bare(mathml: str) -> str:
    """Strip the LaTeX source from pandoc's MathML, and decode the entities for our own marks."""
    mathml = re.sub(r"&#(\d{6,});", lambda at: chr(int(at[1])), mathml)
    return re.sub(r'(?s)<annotation .*?</annotation>|</?semantics>| xmlns="[^"]*"', "", mathml)


def plain(latex: str) -> str:
    """Return LaTeX for pandoc with no value marks, and with 63{,}000 kept as one number."""
    latex = values.untraced(latex)

    def grouped(at: re.Match[str]) -> str:
        number = at[0].replace("{,}", ",")
        return number if _in_text(latex, at.start()) else f"\\text{{{number}}}"

    def spaced(at: re.Match[str]) -> str:
        """Keep the space after a sign such as `\\%`, which pandoc would drop and TeX would not."""
        return f"{at[1]}~" if _in_text(at.string, at.start()) else at[0]

    return re.sub(r"(\\[%$#&_{}]) ", spaced, _THOUSANDS.sub(grouped, latex))


def traced(latex: str) -> str:
    """Like `plain`, but with each computed value in a group that begins with its mark."""

    def group(at: re.Match[str]) -> str:
        if _in_text(latex, at.start()):
            return f"\1{at[1]}\2{at[2]}"
        return f"{{\\text{{\1{at[1]}\2}}{at[2]}}}"

    kept = plain(values.TRACED.sub(group, latex))
    return kept.replace("\1", values.OPEN).replace("\2", values.THEN)


def for_pandoc(latex: str, *, display: bool) -> Json:
    return {"t": "Math", "c": [{"t": "DisplayMath" if display else "InlineMath"}, latex]}


def convert(formulas: list[Formula], write: Callable[[list[Json]], bytes]) -> None:
    """Give each formula its MathML, in one run of pandoc."""
    spellings = [
        (each.display, spell(each.latex())) for each in formulas for spell in (traced, plain)
    ]
    asked = list(dict.fromkeys(spellings))
    blocks = [{"t": "Para", "c": [for_pandoc(latex, display=display)]} for display, latex in asked]
    paragraphs = re.findall(r"(?s)<p>(.*?)</p>", write(blocks).decode()) if blocks else []
    results = zip(asked, paragraphs, strict=True)
    made = {key: _bare(each) for key, each in results if each.startswith("<math")}
    for each, with_marks, without in zip(formulas, spellings[::2], spellings[1::2], strict=True):
        each.mathml = made.get(with_marks, made[without]) if without in made else ""
