"""Keeps today's date out of the PDF. TeX is given the essay's date, or else prints no date."""

import datetime
import re
from collections.abc import Iterator, Mapping
from contextlib import closing

import msgspec

from report.base import files
from report.base.cache import Cache
from report.editions.latex import pages
from report.editions.latex.compiler import Run
from report.editions.latex.manuscript import Manuscript
from report.editions.latex.problem import Problem
from report.editions.latex.run.passes import Pass, Setup

_ASKED = "epiessay: the date was asked for"
_NO_TODAY = rf"""\protected\def\essayundated{{\wlog{{{_ASKED}}}}}
\AddToHook{{begindocument/end}}{{\let\today\essayundated\ifdefined\AddBabelHook
  \AddBabelHook{{undated}}{{afterextras}}{{\let\today\essayundated}}\fi}}
"""
# As a token register, `\the\year` prints nothing. TeX stops if it is used as a number.
_NO_YEAR = r"""\newtoks\essaynodate \essaynodate{\protect\wlog{%s}}
\def\essayblank#1{\ifcsname tex_#1:D\endcsname\expandafter\ifx\csname#1\expandafter\endcsname
  \csname tex_#1:D\endcsname\expandafter\def\csname#1\endcsname{\essaynodate}\fi\fi}
\AddToHook{begindocument/end}{\essayblank{year}\essayblank{month}\essayblank{day}}
""".replace("%s", _ASKED)
_OWN_TODAY = re.compile(r"\\(?:[gex]?def|(?:re)?newcommand\*?)\s*\{?\\today\b(?!.*\\(year|month))")
_OWN_CLOCK = re.compile(r"\\(?:year|month|day)\s*=\s*\d")
_CLOCK = re.compile(
    r"\\(?:the|number|romannumeral|two@digits)\s*\{?\\(?:year|month|day|time)\b"
    r"|\\(?:DTMtoday|DTMnow|DTMcurrenttime|currenttime|thistime|pdfcreationdate)\b"
)
_DEFINITION = re.compile(r"\\(?:g?def|\w*newcommand|providecommand|newdateformat)\b")
_FRONT_MATTER = re.compile(
    r"\A.*?\\begin\s*\{document\}|\\begin\{titlepage\}.*?\\end\{titlepage\}"
    r"|\\(?:\w*date|received|accepted|revised|[lcr](?:head|foot)|fancy\w+)\b[^\n]*",
    re.DOTALL,
)
_LIKE_1970 = re.compile(
    r"1970|MCMLXX|(\b0?1[/.-]0?1[/.-]|['’]|Jan\D+(1\D+)?)70\b|\b70[/.-]0?1[/.-]"
)
_REMEDY = "Set a date under [essay] in essay.toml, as in date = 2020-03-23."


def epoch(date: datetime.date | None) -> int:
    return max((date - datetime.date(1970, 1, 1)).days, 0) * 86400 if date else 0


def prologue(date: datetime.date | None, body: str, *, as_numbers: bool) -> str:
    """The LaTeX that sets or blanks the date. `as_numbers` keeps \\year and the like numeric."""
    if date:
        return f"\\year={date.year} \\month={date.month} \\day={date.day} \\time=0\n"
    if _OWN_CLOCK.search(body):
        return ""
    return _NO_TODAY * (not _OWN_TODAY.search(body)) + _NO_YEAR * (not as_numbers)


def needs_numbers(log: str) -> bool:
    """Whether TeX stopped because the blanked year, month or day was used as a number."""
    return bool(re.search(r"Missing number.*\n.*\n\s*\\essaynodate", log))


def problems(manuscript: Manuscript, log: str, *, as_numbers: bool) -> Iterator[Problem]:
    """The uses of the clock in an undated essay. \\today is an error only in a sentence."""
    if _OWN_CLOCK.search(manuscript.body):
        return
    asked = as_numbers or _ASKED in log
    for file, text in manuscript.texts():
        for use in _CLOCK.finditer(text):
            if asked or not _DEFINITION.search(_line(text, use.start())):
                message = f"{use[0]} would change the PDF from day to day. {_REMEDY}"
                yield Problem(message, file, use.start())
                break
        for use in re.finditer(r"\\today\b", text) if _ASKED in log else ():
            if _in_a_sentence(manuscript.body, _line(text, use.start())):
                yield Problem(
                    f"Today's date would change the PDF daily. {_REMEDY}", file, use.start()
                )
            else:
                yield Problem(f"\\today is left blank. {_REMEDY}", file, use.start(), stops=False)
    if as_numbers:
        message = f"The class or a package reads the clock, and is told 1970. {_REMEDY}"
        yield Problem(message, quoted="\\documentclass", stops=False)


def clock_in_pdf(
    run: Run, setup: Setup, sources: Mapping[str, bytes], manuscript: Manuscript, cache: Cache
) -> list[Problem]:
    """A problem if a page prints TeX's default year, 1970, which a class copied too early.

    If a page seems to show that date, a pass with a different clock tells whether it does.
    """

    def line_with_the_clock() -> str:
        if not any(map(_LIKE_1970.search, pages.lines(run.pdf))):
            return ""
        later = msgspec.structs.replace(setup, epoch=epoch(datetime.date(2001, 2, 3)))
        with closing(Pass(later, {**sources, **run.state})) as another:
            outcome = another.finish()
        return pages.changed_line(run.pdf, outcome.pdf) if outcome.succeeded else ""

    # Reading the pages is slow, and an edit to the words alone cannot bring the clock in.
    commands = re.findall(r"\\(?:begin|usepackage|documentclass)[^}]*|\\\w+", manuscript.body)
    packages = [run.read[name] for name in run.read if not name.endswith(".tex")]
    key = files.digest(" ".join(commands), str(run.pages), *packages)
    line = cache.remember("clock", key, str, line_with_the_clock)
    message = f'The class or a package prints TeX\'s clock: "{line}". {_REMEDY}'
    return [Problem(message, quoted="\\documentclass")] if line else []


def _line(text: str, position: int) -> str:
    return text[text.rfind("\n", 0, position) + 1 :].partition("\n")[0]


def _in_a_sentence(body: str, line: str) -> bool:
    words = re.sub(r"\\(?:begin|end|[hv]space\*?)\{.*?\}|\\[A-Za-z]+|\[.*?\]", "", line)
    return bool(re.search(r"[^\W\d]{2}", words)) and line.strip() in _FRONT_MATTER.sub("", body)
