"""Typesetting the document with `probe.tex`, which logs counters and gives each snippet a page."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import resources

import pypdfium2

from report.base import files
from report.editions.interface import Job
from report.editions.latex import prologue
from report.editions.latex.edition import TexFailed, Typesetting
from report.editions.latex.manuscript import Manuscript
from report.editions.pandoc.probe import pdf, readback
from report.editions.pandoc.probe.snippets import Answers, Count, Question, Snippet, unmarked

_FAILURES = "snippets that fail"
_DEFINITION = re.compile(r"\\(?:[egx]?def|let|[A-Za-z]+(?:[cC]ommand|[eE]nvironment))\b")


@dataclass(frozen=True)
class Typeset:
    """`pages` counts the document's own, which come first in the PDF."""

    answers: Answers
    pages: int
    warnings: list[str]
    manuscript: Manuscript


def typeset(job: Job, questions: Callable[[], list[Question]]) -> Typeset:
    """Answer every question that TeX can set. Whatever stops the PDF stops this too.

    TeX is already at work on the document when `questions` is called.
    """
    preface = resources.files(__package__).joinpath("probe.tex").read_text("utf-8")
    snippets = cache(lambda: [Snippet(*each) for each in questions()])
    # Each failure costs a run of TeX, so they are remembered until a definition changes.
    failures = job.cache.get(_FAILURES, dict[str, list[str]]) or {}

    def listed(manuscript: Manuscript) -> dict[str, bytes]:
        known = failures.get(_definitions(manuscript), []) if failures else []
        kinds = {_kind(each.latex) for each in snippets() if each.latex in known}
        for each in snippets():
            each.failed = _kind(each.latex) in kinds
        lines = (
            f"\\epi{each.kind}{{{number}}}{each.latex}\n\\epiend\n"
            for number, each in enumerate(snippets())
            if not each.failed
        )
        return {"essay.snippets": prologue.encoded("".join(lines), manuscript.body)}

    while True:
        typesetting = Typesetting(job, preface, listed)
        manuscript = typesetting.manuscript
        try:
            run, warnings = typesetting.checked()
        except TexFailed as failure:
            if not (begun := re.findall(r"epiessay: snippet (\d+)", failure.log)):
                raise
            key, latex = _definitions(manuscript), snippets()[int(begun[-1])].latex
            failures = {key: [*failures.get(key, []), latex]}
            job.cache.put(_FAILURES, failures)
        else:
            pages = _answer([each for each in snippets() if not each.failed], run.pdf, run.log)
            return Typeset(
                Answers(snippets(), _counts(run.log), run.pdf), pages, warnings, manuscript
            )


def _definitions(manuscript: Manuscript) -> str:
    """A digest of the preamble, the author's own packages, and any paragraph with a definition."""
    preamble, _, body = manuscript.body.partition("\\begin{document}")
    paths = sorted(path for folder in manuscript.files.search for path in folder.glob("*"))
    own = [path for path in paths if path.suffix in (".sty", ".cls")]
    defining = filter(_DEFINITION.search, body.split("\n\n"))
    return files.digest(preamble, *map(files.checksum, own), *defining)


def _kind(latex: str) -> str:
    """If a command with simple arguments fails in a box, it is taken to fail with any others."""
    at = re.fullmatch(r"(\\[A-Za-z]+)[^\\]*", latex)
    return at[1] if at and not re.search("ref|cite|graphics", at[1]) else latex


def _answer(snippets: list[Snippet], content: bytes, log: str) -> int:
    """Read each from its page and its part of the log. Returns how many pages come before them."""
    logs = re.split(r"epiessay: snippet \d+", log)[1:]
    with pypdfium2.PdfDocument(content) as document:
        first = len(document) - len(snippets)
        for number, (each, its_log) in enumerate(zip(snippets, logs, strict=True), first):
            each.page, page = number, document[number]
            each.depth = float(_logged(its_log, "depth")[0])
            each.entries = _logged(its_log, "entry")
            if each.kind in ("drawing", "wide"):
                each.shows, pixels = pdf.page_text(page), page.render(scale=2)
                each.looks = files.digest(bytes(pixels.buffer), str(pixels.width))
            else:
                each.lines = readback.lines(page)
    return first


def _logged(log: str, kind: str) -> list[str]:
    return re.findall(rf"\nepiessay: {kind}\|([^\r\n]*)", log)


def _counts(log: str) -> list[Count]:
    parts = sorted((line.split("|", 5) for line in _logged(log, "count")), key=lambda p: int(p[0]))
    return [
        Count(counter, environment, int(value), unmarked(name), unmarked(printed))
        for _, counter, environment, value, name, printed in parts
    ]
