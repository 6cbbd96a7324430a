"""Typesetting the document with `probe.tex`, which logs counters and gives each snippet a page."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib import resources

from report.base import files
from report.editions.interface import Job
from report.editions.latex import prologue
from report.editions.latex.edition import TexFailed, Typesetting
from report.editions.latex.manuscript import Manuscript
from report.editions.pandoc.probe import pdf, readback
from report.editions.pandoc.probe.page_cache import Pages
from report.editions.pandoc.probe.snippets import Answers, Count, Question, Snippet, unmarked

_FAILURES = "snippets that fail"
_DEFINITION = re.compile(r"\\(?:[egx]?def|let|[A-Za-z]+(?:[cC]ommand|[eE]nvironment))\b")


@dataclass(frozen=True)
class Typeset:
    """The result of a TeX run. `printed` reads the document's pages, and can be called later."""

    answers: Answers
    printed: Callable[[], pdf.Printed]
    warnings: list[str]
    manuscript: Manuscript


def typeset(job: Job, questions: Callable[[], list[Question]]) -> Typeset:
    """Run TeX and answer the questions. A snippet that fails is skipped; other errors raise.

    TeX is already at work on the document when `questions` is called.
    """
    preface = resources.files(__package__).joinpath("probe.tex").read_text("utf-8")
    snippets = cache(lambda: [Snippet(*each) for each in questions()])
    # Each failure costs a run of TeX, so they are remembered until a definition changes.
    failures = job.cache.get(_FAILURES, dict[str, list[str]]) or {}

    def listed(manuscript: Manuscript) -> dict[str, bytes]:
        known = failures.get(_definitions(manuscript), []) if failures else []
        failing = {_failure_key(each.latex) for each in snippets() if each.latex in known}
        for each in snippets():
            each.failed = _failure_key(each.latex) in failing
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
            asked, pages = (
                [each for each in snippets() if not each.failed],
                Pages(run.pdf, job.cache),
            )
            _answer(asked, pages, run.log)
            answers = Answers(snippets(), _counts(run.log), run.pdf)
            return Typeset(
                answers, partial(pdf.Printed, pages, pages.count - len(asked)), warnings, manuscript
            )


def _definitions(manuscript: Manuscript) -> str:
    """A digest of the preamble, the author's own packages, and any paragraph with a definition."""
    preamble, _, body = manuscript.body.partition("\\begin{document}")
    paths = sorted(path for folder in manuscript.files.search for path in folder.glob("*"))
    own = [path for path in paths if path.suffix in (".sty", ".cls")]
    defining = filter(_DEFINITION.search, body.split("\n\n"))
    return files.digest(preamble, *map(files.checksum, own), *defining)


def _failure_key(latex: str) -> str:
    """The key of a failing snippet. A command with plain arguments is taken to fail with any."""
    at = re.fullmatch(r"(\\[A-Za-z]+)[^\\]*", latex)
    return at[1] if at and not re.search("ref|cite|graphics", at[1]) else latex


def _answer(snippets: list[Snippet], pages: Pages, log: str) -> None:
    """Fill in each snippet from its part of the log, and from its page at the end of the PDF."""
    logs = re.split(r"epiessay: snippet \d+", log)[1:]
    for page, (each, own) in enumerate(zip(snippets, logs, strict=True), pages.count - len(logs)):
        each.page, each.entries = page, _logged(own, "entry")
        each.depth = float(_logged(own, "depth")[0])
    drawn = {each.page: each for each in snippets if each.kind in ("drawing", "wide")}
    worded = {each.page: each for each in snippets if each.page not in drawn}
    for page, found in pages.read(pdf.drawing, drawn, tuple[str, str]).items():
        drawn[page].shows, drawn[page].looks = found
    for page, lines in pages.read(readback.lines, worded, list[readback.Line]).items():
        worded[page].lines = lines


def _logged(log: str, kind: str) -> list[str]:
    return re.findall(rf"\nepiessay: {kind}\|([^\r\n]*)", log)


def _counts(log: str) -> list[Count]:
    parts = sorted((line.split("|", 5) for line in _logged(log, "count")), key=lambda p: int(p[0]))
    return [
        Count(counter, environment, int(value), unmarked(name), unmarked(printed))
        for _, counter, environment, value, name, printed in parts
    ]
