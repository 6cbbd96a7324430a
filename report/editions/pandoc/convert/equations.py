"""Converts inline and displayed formulas to nodes. `formulas.py` handles the LaTeX inside."""

import re

from report.editions.pandoc import tree
from report.editions.pandoc.convert.formulas import Formula
from report.editions.pandoc.convert.reader import Call, Reader
from report.editions.pandoc.convert.references import Target
from report.editions.pandoc.prepare.syntax import ROW_END, Cursor
from report.editions.pandoc.tree import Node, Nodes

_SIGNS = {"ast": "*", "dagger": "†", "dag": "†", "ddagger": "‡", "ddag": "‡", "S": "§", "P": "¶"}
_NOTE_MARK = re.compile(r"(?:\{\})?\^(?:\{([-+]?[A-Za-z\d,*†‡§¶ ]+)\}|([A-Za-z\d*†‡§¶]))")


def inline(reader: Reader, call: Call) -> Nodes:
    """Convert an inline formula. A lone minus, or a mark such as `$^{1,a}$`, is set as text."""
    latex = call.body.strip()
    if latex in ("-", ""):
        return tree.words("\N{MINUS SIGN}" * len(latex))
    signs = re.sub(r"\\([A-Za-z]+)\s*", lambda at: _SIGNS.get(at[1], at[0]), latex)
    if at := _NOTE_MARK.fullmatch(signs):
        return [Node("Superscript", tree.words((at[1] or at[2]).strip().replace("-", "−")))]
    return [_formula(reader, call.body, Formula(False, []))]


def display(reader: Reader, call: Call) -> Nodes:
    """Convert a displayed formula. Each `\\intertext` splits it, with a paragraph between."""
    text, blocks = Cursor(call.body), []
    while (rows := text.until(rf"(?:(?:{ROW_END})\s*)?\\(?:short)?intertext\b")) is not None:
        blocks.append(_displayed(reader, rows, call))
        blocks += reader.blocks("".join(text.take("m") or []))
    return [*blocks, _displayed(reader, text.rest, call)]


def _displayed(reader: Reader, latex: str, call: Call) -> Node:
    counted = call.name.isalpha() and call.name != "displaymath"
    formula = Formula(True, [], call.rule.detail)
    return Node("Para", [_formula(reader, latex, formula, counted=counted)])


def _formula(reader: Reader, latex: str, formula: Formula, *, counted: bool = False) -> Node:
    formula.read(latex, reader.source, reader.probe, counted=counted)
    classes = "formula display" if formula.display else "formula"
    holder = tree.span(classes, [], formula=len(reader.formulas))
    for row in formula.rows:
        row.numbered = reader.numbering.next("equation") if row.counted else None
        for key in row.labels:
            reader.references.label(key, Target(holder, row.numbered))
    reader.formulas.append((formula, holder))
    return holder
