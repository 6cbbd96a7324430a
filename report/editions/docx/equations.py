"""Formulas as Word's own equations, with their numbers at the margin."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import replace

from report.editions.docx import tables
from report.editions.docx.fields import Fields
from report.editions.docx.markup import paragraph, words
from report.editions.pandoc import values
from report.editions.pandoc.convert import formulas
from report.editions.pandoc.convert.formulas import Formula, Row
from report.editions.pandoc.prepare.syntax import split
from report.editions.pandoc.tree import Json

_NUMBER_WIDTH = 800
_NUMBER = re.compile(r"\{?[-+]?\}?\d(?:[\d.]|\{,\})*(?:\\%)?")
_HOLDERS = "oMath|e|sub|sup|num|den"
_BINARY = "[=≈≃≡≠∼∝≤≥≪≫×⋅·÷/*∗∈→←⇒∣]|&[lg]t;"
_RUN = r"<m:r>(?:<m:rPr>(?:<m:[^>]*/>)*</m:rPr>)?<m:t>"
_NOTHING = "<m:r><m:rPr><m:nor/></m:rPr><m:t>\N{ZERO WIDTH SPACE}</m:t></m:r>"


def inline(formula: Formula) -> list[Json]:
    """An inline equation, or text for a lone number or sign, so that it takes the text's font."""
    line = formula.words
    if _NUMBER.fullmatch(values.untraced(formula.latex())) or re.fullmatch(r"[^\w\s]", line):
        return words(line.replace(" ", ""))
    return [_math(formula)]


def mended(xml: str) -> str:
    """Change the equations' XML, invisibly in Word, so that LibreOffice can read them.

    LibreOffice rejects an empty cell or an operator with no operand, and reads | as 'or'.
    """
    xml = re.sub(rf"{_RUN}\|</m:t>", "<m:r><m:rPr><m:nor/></m:rPr><m:t>|</m:t>", xml)
    xml = re.sub(rf"(<m:(?:{_HOLDERS})>)(?={_RUN}(?:{_BINARY})</m:t>)", rf"\1{_NOTHING}", xml)
    xml = re.sub(
        rf"(<m:t>(?:{_BINARY}|[−+±∓])</m:t></m:r>)(?=</m:(?:{_HOLDERS})>)", rf"\1{_NOTHING}", xml
    )
    return re.sub(r"<m:e ?/>", f"<m:e>{_NOTHING}</m:e>", xml)


def _math(formula: Formula) -> Json:
    latex = formula.answered(formulas.plain(formula.latex()), _escaped)
    # Pandoc would set \tfrac{a+b}{c} as a+b/c.
    latex = re.sub(r"\\tfrac\b", r"\\frac", latex)
    # LibreOffice cannot read pandoc 3's alignments. With a spare centred column they are matrices.
    aligned = r"\\begin\{(?:aligned|split|array\}\{(?:rl)+)\}"
    latex = re.sub(aligned, r"\\begin{array}{rlrlrlrlc}", latex)
    latex = re.sub(r"\\end\{(?:aligned|split)\}", r"\\end{array}", latex)
    latex = re.sub(r"\\math(cal|scr|bb)\s*(?:\{\s*([A-Z])\s*\}|([A-Z]))", _letter, latex)
    return formulas.for_pandoc(latex, display=formula.display)


def displayed(formula: Formula, picture: list[Json], width: int, fields: Fields) -> list[Json]:
    """A displayed formula with its numbers. `picture` stands in if pandoc cannot read it."""
    if formula.mathml:
        lines = [([_math(part)], part.rows) for part in _split_at_numbers(formula)]
    else:
        lines = [(picture, formula.rows)]
    if not any(row.number for row in formula.rows):
        return [paragraph("Equation", inlines) for inlines, _ in lines]
    cells = [
        [[paragraph("Equation", inlines)], [_numbers(rows, fields.number)]]
        for inlines, rows in lines
    ]
    return tables.side_by_side([width - _NUMBER_WIDTH, _NUMBER_WIDTH], cells, "center")


def _numbers(rows: list[Row], counted: Callable[[str, str], list[Json]]) -> Json:
    inlines: list[Json] = []
    for number in filter(None, (row.number for row in rows)):
        inlines += words(" ") if inlines else []
        if at := re.fullmatch(r"([(\[])(\d+)([)\]])", number):
            inlines += [*words(at[1]), *counted("equation", at[2]), *words(at[3])]
        else:
            inlines += words(number)
    return paragraph("Equation", inlines, side="right")


def _split_at_numbers(formula: Formula) -> Iterator[Formula]:
    """Split a display after each numbered row, so that each part has at most one number."""
    ends = sorted({n for n, row in enumerate(formula.rows, 1) if row.number} | {len(formula.rows)})
    if not formula.frame or not formula.rows:
        yield formula
        return
    for start, end in zip([0, *ends[:-1]], ends, strict=True):
        rows = formula.rows[start:end]
        if len(rows) > 1:
            yield replace(formula, rows=rows)
        else:
            alone = replace(rows[0], latex=_unaligned(rows[0].latex, formula.frame))
            yield replace(formula, rows=[alone], frame="")


def _unaligned(latex: str, frame: str) -> str:
    """Remove a row's `&`s. In `aligned`, every second one becomes a space between equations."""
    cells = split(latex, "&")
    spaced = frame == "aligned"
    return " ".join(
        "\\qquad " * (spaced and n > 0 and n % 2 == 0) + cell for n, cell in enumerate(cells)
    )


def _escaped(text: str) -> str:
    return re.sub(r"[%&#_${}]", r"\\\g<0>", text.replace("\\", "\N{SET MINUS}"))


def _letter(at: re.Match[str]) -> str:
    """The Unicode letter for `\\mathcal{A}` or the like, which LibreOffice would show as plain."""
    name = f"{'DOUBLE-STRUCK' if at[1] == 'bb' else 'SCRIPT'} CAPITAL {at[2] or at[3]}"
    try:
        return f"{{{unicodedata.lookup(f'MATHEMATICAL {name}')}}}"
    except KeyError:
        # A few were in Unicode before the rest.
        return f"{{{unicodedata.lookup(name)}}}"
