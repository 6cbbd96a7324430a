"""A PDF with the changes marked, as journals ask for with a revision. latexdiff finds them."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from report.base import files, subprocesses
from report.document.scanning import VERBATIM, active, closing_brace
from report.editions import debian
from report.editions.interface import Job
from report.editions.latex.edition import Typesetting
from report.errors import UserError
from report.revision.values import NUMBER

LATEXDIFF = debian.Bundle("latexdiff", programs=["latexdiff"], packages=["latexdiff"])
_OPTIONS = [
    "--encoding=utf8",
    "--packages=amsmath",
    "--math-markup=coarse",
    "--config=MINWORDSBLOCK=0",
    "--graphics-markup=none",
    "--disable-citation-markup",
    "--append-safecmd=DIFnumber,ensuremath,mbox",
    "--append-mboxsafecmd=SI,qty,num,SIrange,qtyrange,numrange",
    # A deleted reference may have lost its label too.
    "--exclude-safecmd=phantom,ref,pageref,eqref",
    "--append-context2cmd=multicolumn,multirow,epicolumn",
    "--append-textcmd=epiends,epiprose,epilong,epiwrap",
]
_TABLE = re.compile(r"\\epitable(?=\{)")
# latexdiff keeps the command round a deleted cell's text, but it works only once in a cell.
_DELETED_CELL = re.compile(r"\\epi(?:ends|prose|long|wrap\{[^{}]*\})(?=\{\\DIFdel.*%DIFAUXCMD)")
_DEFINITIONS = Path(__file__).with_name("marking.tex")


def typeset(job: Job, old: str, new: str, changed_figures: Iterable[str]) -> bytes:
    """Return a PDF with the changes marked. Only the two documents' bodies are compared."""
    (_, old_body, _), (preamble, body, ending) = _split(old), _split(new)
    verbatim: dict[str, str] = {}
    bodies = [_for_latexdiff(text, verbatim) for text in (old_body, body)]
    marked = _DELETED_CELL.sub(" ", _latexdiff(*bodies))
    for name, text in verbatim.items():
        # latexdiff turns a deleted command into a comment, which could not hold several lines.
        marked = re.sub(rf"(?m)^([^%\n]*){re.escape(name)}", lambda at: at[1] + text, marked)  # noqa: B023
    for name in changed_figures:
        picture = rf"\\includegraphics(\[[^]]*\])?\{{(figures/)?{re.escape(name)}(\.pdf)?\}}"
        marked = re.sub(picture, r"\\DIFfigure{\g<0>}", marked)
    typesetting = Typesetting(replace(job, draft=True), _DEFINITIONS.read_text("utf-8"))
    typesetting.manuscript.rendering.text = preamble + marked + "\n" + ending
    return typesetting.checked()[0].pdf


def _split(latex: str) -> tuple[str, str, str]:
    """Split a document into preamble, body and ending. With no `document`, all is body."""
    body = re.search(r"(?s)\\begin\{document\}(.*?)\\end\{document\}", active(latex))
    start, end = body.span(1) if body else (0, len(latex))
    return latex[:start], latex[start:end], latex[end:]


def _for_latexdiff(body: str, verbatim: dict[str, str]) -> str:
    """Rewrite a body so that latexdiff keeps each number whole, and looks inside our tables.

    Verbatim text is replaced by a command, and saved under that command in `verbatim`.
    """

    def set_aside(found: re.Match[str]) -> str:
        name = f"\\DIFverbatim{{{files.digest(found[0])[:16]}}}"
        verbatim[name] = found[0]
        return name

    body = re.sub(VERBATIM, set_aside, body)
    body = re.sub(NUMBER, lambda at: f"\\DIFnumber{{{at[0]}}}" if "{" in at[0] else at[0], body)
    while table := _TABLE.search(active(body)):
        (placement, caption, columns, rows), end = _arguments(body, table.end(), 4)
        headings = f"\\DIFcolumns{{}}{columns}\\DIFrows{{}}"
        opened = f"\\DIFtable{{{placement}}}{caption}{headings}{rows}\\DIFendtable{{}}"
        body = body[: table.start()] + opened + body[end:]
    return body


def _arguments(text: str, start: int, count: int) -> tuple[list[str], int]:
    """The next `count` arguments in braces, and the position after them."""
    found, code = [], active(text)
    for _ in range(count):
        opening = code.index("{", start)
        start = closing_brace(code, opening) + 1
        found.append(text[opening + 1 : start - 1])
    return found, start


def _latexdiff(old: str, new: str) -> str:
    if not (program := debian.find(LATEXDIFF)):
        raise UserError(
            "--pdf",
            "Marking the changes needs latexdiff, which comes with TeX Live and MiKTeX.",
            suggestion="Run `epiessay tex install --minimal`, or put latexdiff on PATH.",
        )
    given = {"old.tex": old.encode(), "new.tex": new.encode()}
    marked = subprocesses.run_on([program, *_OPTIONS, *given], given)
    return marked.decode().replace("\r\n", "\n")
