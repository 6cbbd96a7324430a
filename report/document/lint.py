"""Checks for mistakes that TeX accepts, but that lose text or print a wrong number."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from report.document.scanning import active, comments
from report.document.writer import Figure, Float, Line

BARE_PER_CENT = r"This % hides the rest of the line. Write \% for per cent, or %% for a comment."
# Group 1 is the environment's name.
_FLOAT = r"(?s)\\begin\{(figure|table|longtable)\*?\}.*?\\end\{\1\*?\}"
# A starred \ref* is a mention in a list, and does not count.
_REFERENCE = (
    r"\\[A-Za-z]*ref\s*\{([^{}]*)\}|\\hyperref\[([^\]]*)\]"
    r"|\\[A-Za-z]*refrange\s*\{([^{}]*)\}\s*\{([^{}]*)\}"
)
_LABEL = r"\\label\{([^{}]*)\}"
_LOST_FOOTNOTE = "LaTeX loses a footnote inside a {}. Put its words in the caption."
# A number of the prose, and whatever may stand between it and its per cent sign.
_SPACED_NUMBER = (
    r"(?<![\w#^.])(?P<whole>\d+(?:\{,\}\d+)*)(?:\.\d+)?"
    r"(?P<gap>(?:[^\S\n]|[$~}]|\\[,;: )]|\\thinspace\b)+)\Z"
)
# What follows the sign reads as the rest of a sentence or of a table's row.
_SENTENCE_CONTINUES = (
    r"\s*(?:[,.;:)\]&](?!\S\S)|\\\\|(?:of|CI|CrI|more|higher|increase|rise)\b"
    r"|[a-z(].*(?:[a-z)}]\.(?:\s|$)|\\VAR\{|\\\\\s*$))"
    r"|.*\\BLOCK\{\s*claim\b"
)


class Finding(NamedTuple):
    """A mistake at a position in the LaTeX. It is an error if it `stops`, and else a warning."""

    position: int
    message: str
    stops: bool


def in_own_floats(latex: str, document: str) -> Iterator[Finding]:
    """Find mistakes in the floats that the author typed in `latex`, one file of `document`."""
    for block in re.finditer(_FLOAT, active(latex)):
        start, kind, text = block.start(), block[1].removeprefix("long"), block[0]
        if block[1] != "longtable" and "\\footnote{" in text and "{minipage}" not in text:
            yield Finding(start + text.index("\\footnote{"), _LOST_FOOTNOTE.format(kind), True)
        caption, labels = re.search(r"\\caption\s*[\[{]", text), list(re.finditer(_LABEL, text))
        # A float in the definition of a macro has no caption of its own.
        if not caption or re.search(r"(?<!\\)#\d", text):
            continue
        if message := _unmentioned(kind, [label[1] for label in labels], document):
            yield Finding(start, message, False)
        elif labels and labels[-1].start() < caption.start():
            message = f"This label would give the section's number, not the {kind}'s."
            advice = "Move it after the \\caption."
            if _mentioned(labels[-1][1], document):
                yield Finding(start + labels[-1].start(), f"{message} {advice}", True)


def in_placed(floats: Iterable[Float], document: str) -> Iterator[tuple[Line, str]]:
    """Find mistakes in the floats that the `figure` and `table` macros place."""
    for each in floats:
        kind = "figure" if isinstance(each, Figure) else "table"
        if "\\footnote{" in active(each.caption):
            yield each.line, _LOST_FOOTNOTE.format(kind)
        if message := _unmentioned(kind, [each.label], document):
            yield each.line, message


def without_floats(latex: str, labels: set[str]) -> str:
    """`latex` with the floats that have these labels blanked out."""

    def blank(block: re.Match[str]) -> str:
        return block[0] if labels.isdisjoint(re.findall(_LABEL, block[0])) else " " * len(block[0])

    return re.sub(_FLOAT, blank, latex)


def bare_per_cents(latex: str) -> Iterator[Finding]:
    return (Finding(at, BARE_PER_CENT, True) for at in comments(latex) if is_per_cent(latex, at))


def is_per_cent(latex: str, start: int) -> bool:
    """Whether the `%` at `start` directly follows a number in prose, and not a TeX argument."""
    before, rest = _split_line_at(latex, start)
    if not re.search(r"(?<!#)\d\Z", before) or not _is_in_prose(latex, start):
        return False
    return bool(rest.strip()) or not re.search(r"(\\[A-Za-z@]+|=|\})[-\d.]+\Z", before)


def spaced_per_cents(latex: str) -> Iterator[Finding]:
    """Comments that may be meant as per cent signs, as in `5 % of`, `$5$%` and `Share (%)`.

    One that could be either gets only a warning, since a stored template must go on building.
    """
    for start in comments(latex):
        before, rest = _split_line_at(latex, start)
        is_sure = _reads_as_per_cent(before, rest)
        if (is_sure or _may_be_per_cent(before, rest)) and _is_in_prose(latex, start):
            yield Finding(start, BARE_PER_CENT, is_sure)


def ends_in_per_cent(words: str) -> bool:
    """Whether a caption or heading ends in a bare `%`. A writer's own `%` would make it `%%`."""
    return bool(re.search(r"(\S[ ~]|\\,)%\s*\Z", words))


def _reads_as_per_cent(before: str, rest: str) -> bool:
    if rest.startswith((")", "]")):
        return bool(before.strip())
    # With no number, as in "the % of cases", or in a table's heading.
    if re.match(r" (of|&)\s", rest) and re.search(r"(?<![\\\w])[A-Za-z]+ \Z|[(&] ?\Z", before):
        return True
    return bool(_number_at_the_end(before) and re.match(_SENTENCE_CONTINUES, rest))


def _may_be_per_cent(before: str, rest: str) -> bool:
    if not (whole := _number_at_the_end(before)):
        return False
    is_year_or_count = len(whole) > 3
    is_tex_argument = re.search(r"(\\[A-Za-z@]+|=)[-\d.]+\s+\Z", before)
    hides_a_line_end = not rest and before[-1] in "$})"
    is_note = re.match(r"\s*(TODO|FIXME|XXX)\b", rest)
    return not (is_year_or_count or is_tex_argument or hides_a_line_end or is_note)


def _number_at_the_end(text: str) -> str:
    """The whole part of a number of the prose, if the text ends with one."""
    number = re.search(_SPACED_NUMBER, text[-60:])
    # Most braces close a label or a length. Only those of a typeface hold prose.
    in_a_typeface = re.search(r"\\(text\w\w|emph)\{[^{}]*\}[^{}]*\Z", text)
    return number["whole"] if number and ("}" not in number["gap"] or in_a_typeface) else ""


def _split_line_at(latex: str, start: int) -> tuple[str, str]:
    """What stands before and after one character, on its line."""
    first, end = latex.rfind("\n", 0, start) + 1, latex.find("\n", start)
    return latex[first:start], latex[start + 1 : end if end > 0 else None]


def _is_in_prose(latex: str, start: int) -> bool:
    """Whether the `%` is in the body, the title or the abstract. `%%` is always a comment."""
    if latex.startswith("%%", start):
        return False
    titled = re.search(r"\\(title|abstract)\b", _split_line_at(latex, start)[0])
    return bool(titled) or latex.find("\\begin{document}", start) < 0


def _unmentioned(kind: str, labels: list[str], document: str) -> str:
    """The message for a float that no text refers to, or "". Slides need no references."""
    if any(_mentioned(label, document) for label in labels) or "\\begin{frame}" in document:
        return ""
    remedy = f"Mention \\ref{{{labels[0]}}}" if labels else "Give it a \\label and a \\ref"
    return f"No text refers to this {kind}. {remedy}, or remove it."


def _mentioned(label: str, document: str) -> bool:
    """Whether the document refers to the label, directly or through an author's macro."""
    if label in (referred := _referred(document)):
        return True
    # A macro such as \newcommand{\fig}[1]{\ref{fig:#1}} gives the prefix "fig:".
    prefixes = [name.partition("#")[0] for name in referred if "#" in name]
    return any(
        re.search(rf"(?<!\\label)\{{{re.escape(label.removeprefix(prefix))}\}}", document)
        for prefix in prefixes
        if label.startswith(prefix)
    )


@lru_cache(maxsize=1)
def _referred(document: str) -> set[str]:
    groups = re.findall(_REFERENCE, document)
    return {name.strip() for group in groups for name in ",".join(group).split(",")}
