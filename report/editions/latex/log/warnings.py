"""What TeX only warns of in its log. `_RULES` turns each kind of warning into a `Problem`.

A problem stops the build if the page is wrong or has lost something.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

from report.document.scanning import unclosed_brace
from report.editions.latex.helpers import bibliography
from report.editions.latex.log.errors import UNCLOSED, no_glyph, runaway_brace
from report.editions.latex.log.open_files import OpenFiles, Position
from report.editions.latex.manuscript import Manuscript, last
from report.editions.latex.problem import Problem
from report.errors import suggest

LOST_CHARACTER = r"Missing character: There is no (.+?)(?: \(\S+\))? in font (?!nullfont)"
# In points. Less than this is not seen on the page.
_TOO_WIDE, _TOO_HIGH = 1, 6
_IN_COLUMNS = (
    r"(?s)\\begin\{multicols\*?\}(?:(?!\\end\{multicols).)*?"
    r"(\\begin\{(?:figure|table)\}(?!\s*\[H)|\\marginpar\b)"
)


@dataclass
class _Log:
    text: str
    manuscript: Manuscript

    @cached_property
    def _open_files(self) -> OpenFiles:
        return OpenFiles(self.text)

    def reading(self, warning: re.Match[str]) -> Position:
        return self._open_files.at(warning.start())

    def at(self, warning: re.Match[str], message: str, quoted: str = "", *, stops: bool) -> Problem:
        file = self.reading(warning).open[0]
        return Problem(message, file, line=int(warning["line"]), quoted=quoted, stops=stops)

    def lines(self, file: str) -> list[str]:
        return (self.manuscript.text(file) or "").splitlines()


def problems(text: str, manuscript: Manuscript) -> Iterator[Problem]:
    log = _Log(text, manuscript)
    for pattern, rule in _RULES.items():
        found = (rule(warning, log) for warning in re.finditer(pattern, text))
        # A heading is read again in the contents, where its faults are traced to the same line.
        yield from {str(manuscript.error(each)): each for each in found if each}.values()


def _undefined_reference(warning: re.Match[str], log: _Log) -> Problem:
    key, labels = warning["key"], re.findall(r"\\label\{([^{}]*)\}", log.manuscript.body)
    return log.at(warning, f"No label '{key}'. {suggest(key, labels)}", key, stops=True)


def _undefined_citation(warning: re.Match[str], log: _Log) -> Problem:
    """An unknown key. It only warns for \\nocite, which prints nothing and so names no page."""
    key, databases = warning["key"], log.manuscript.databases
    known = [each for text in databases.values() for each in bibliography.keys(text)]
    names = " or ".join(PurePath(name).name for name in databases) or bibliography.SOURCE
    written = re.findall(r"\\bibitem\s*(?:\[.*?\]\s*)?\{(.*?)\}", log.manuscript.body)
    names = "the bibliography" if written else names
    message = f"No entry '{key}' in {names}. {suggest(key, known + written)}"
    if key in known:
        message = f"The citation '{key}' needs \\VAR{{bibliography()}} in the document."
    return log.at(warning, message, key, stops=bool(warning["page"]))


def _repeated_label(warning: re.Match[str], log: _Log) -> Problem:
    """A label that is defined twice. It stops the build only if something refers to it."""
    key = warning["key"]
    named = rf"\\\w*ref\w*\*?\s*(\{{[^{{}}]*\}})?[{{\[]([^{{}}]*,)?\s*{re.escape(key)}\s*[,}}\]]"
    stops = bool(re.search(named, log.manuscript.body))
    message = f"The label '{key}' is used twice. Rename one."
    for file, text in reversed(list(log.manuscript.texts())):
        if position := last(text, f"\\label{{{key}}}", len(text)):
            return Problem(message, file, position, stops=stops)
    return Problem(message, quoted=key, stops=stops)


def _text_in_a_formula(warning: re.Match[str], log: _Log) -> Problem:
    message = f"A text character ({warning['command']}) is inside a formula."
    return log.at(warning, f"{message} Put it in \\mbox{{...}}.", stops=True)


def _lost_character(warning: re.Match[str], _: _Log) -> Problem:
    if len(character := warning[1]) == 1 and not character.isascii() and character != "\ufffd":
        return Problem(no_glyph(character), quoted=character)
    return Problem(
        f"A font has no character {character}, so it is left out.", code="lost-character"
    )


def _missing_chapter(warning: re.Match[str], _: _Log) -> Problem:
    """A missing \\include file, which LaTeX skips with no error."""
    return Problem(f"There is no {warning[1]}.tex. Correct the name.", quoted=f"{{{warning[1]}}}")


def _unclosed_group(_: re.Match[str], log: _Log) -> Problem | None:
    for file, text in log.manuscript.texts():
        if (brace := unclosed_brace(text)) is not None:
            return Problem(UNCLOSED, file, brace, stops=runaway_brace(text) is not None)
    return None


def _float_in_columns(_: re.Match[str], log: _Log) -> Problem:
    message = (
        "multicols drops a float or a margin note. "
        "Use figure* or table*, place it with H, or move it outside."
    )
    for file, text in log.manuscript.texts():
        if found := re.search(_IN_COLUMNS, text):
            return Problem(message, file, found.start(1))
    return Problem(message, quoted="\\begin{multicols}")


def _line_in_the_margin(warning: re.Match[str], log: _Log) -> Problem | None:
    if (points := float(warning["points"])) <= _TOO_WIDE:
        return None
    message, start = f"Text from here runs {points:.0f} pt into the margin.", int(warning["line"])
    file = _where_it_began(log, log.reading(warning), start, int(warning["end"] or 0))
    command = _LISTS.get(PurePath(file).suffix, "")
    return Problem(message, file, line=start, quoted=command, stops=False)


def _where_it_began(log: _Log, reading: Position, start: int, end: int) -> str:
    """The file in which a paragraph began, given the log's lines `start` and `end` for it."""
    file, *outer = reading.open
    above = _paragraph(log.lines(file)[: max(end - 1, 0)][::-1])
    closed = log.lines(reading.closed)[start - 1 :] if reading.closed else []
    ends_open = closed and _paragraph(closed) == closed
    in_this_file = [*above, *log.lines(file)[end - 1 : end]]
    if end and ends_open and _has_input_of(in_this_file, reading.closed):
        return reading.closed
    leads_here = outer and _has_input_of(_paragraph(log.lines(outer[0])[start - 1 :]), file)
    return outer[0] if leads_here and len(above) == end - 1 and start > end else file


def _paragraph(lines: list[str]) -> list[str]:
    """The lines before the first that is blank."""
    return lines[: next((n for n, line in enumerate(lines) if not line.strip()), len(lines))]


def _has_input_of(lines: list[str], file: str) -> bool:
    return any("\\input" in line and PurePath(file).stem in line for line in lines)


def _box_too_high(warning: re.Match[str], log: _Log) -> Problem | None:
    points = float(warning["points"])
    message = (
        f"What ends here is {points:.0f} pt too tall for its slide or box, and may be cut off."
    )
    return log.at(warning, message, stops=False) if points > _TOO_HIGH else None


def _float_too_high(warning: re.Match[str], log: _Log) -> Problem:
    points = float(warning["points"])
    message = f"This float is {points:.0f} pt too tall for the page, and may be cut off."
    return log.at(warning, message, stops=False)


# By the suffix of the file that holds a list, the command that prints it.
_LISTS = {".toc": "\\tableofcontents", ".lof": "\\listoffigures", ".lot": "\\listoftables"}
_KEY, _POINTS = r"[`'](?P<key>.*?)'", r"(?P<points>[\d.]+)pt"
_LINE = r"on input line (?P<line>\d+)"
_RULES: dict[str, Callable[[re.Match[str], _Log], Problem | None]] = {
    rf"(?:Reference|Hyper reference) {_KEY} on page .*?undefined {_LINE}": _undefined_reference,
    rf"Citation {_KEY} (?P<page>on page .*?)?undefined {_LINE}": _undefined_citation,
    rf"Label {_KEY} multiply defined": _repeated_label,
    rf"LaTeX Warning: Command (?P<command>\S+) invalid in math mode {_LINE}": _text_in_a_formula,
    LOST_CHARACTER: _lost_character,
    r"(?m)^No file (.*)\.tex\.$": _missing_chapter,
    r"occurred inside a group": _unclosed_group,
    r"multicol Warning: Floats and marginpars not allowed": _float_in_columns,
    rf"Overfull \\hbox \({_POINTS} too wide\).*?lines? (?P<line>\d+)(?:--(?P<end>\d+))?": (
        _line_in_the_margin
    ),
    rf"Overfull \\vbox \({_POINTS} too high\) detected at line (?P<line>\d+)": _box_too_high,
    rf"Float too large for page by {_POINTS} {_LINE}": _float_too_high,
}
