"""Turns printed text into LaTeX that works both in prose and in a formula."""

import re

from report.document.text import LITERALS, Atom, printed

_CHARACTERS = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\mbox{\textless}",
    ">": r"\mbox{\textgreater}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    # After \\ or \item, LaTeX would take these for the start of an option.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    # LuaTeX fuses two characters across an empty group, but not across a box.
    "-": r"-\mbox{}",
    ",": r",\mbox{}",
}
_SPELLINGS = {
    **{LITERALS[character]: spelling for character, spelling in _CHARACTERS.items()},
    Atom.MINUS: r"\ensuremath{-}",
    Atom.THOUSANDS: "{,}",
    Atom.RANGE: r"\mbox{--}",
    Atom.TO: r"\mbox{ to }",
    Atom.TIE: "~",
    Atom.TIMES_TEN_TO: "e",
    Atom.END_OF_POWER: "",
}
_ATOM = re.compile(
    rf"({Atom.MINUS}?[\d.]*){Atom.TIMES_TEN_TO}({Atom.MINUS}?\d+){Atom.END_OF_POWER}"
    f"|[{''.join(_SPELLINGS)}]"
)


def spelt(text: str) -> str:
    return _ATOM.sub(_spelling, text)


def escaped(text: str) -> str:
    """The LaTeX that prints plain text as it is."""
    return spelt(str(printed(text)))


def needs_package(text: str) -> bool:
    """Whether `text` has a straight double quote, which needs `epiessay.sty` to print."""
    return LITERALS['"'] in text


def _spelling(found: re.Match[str]) -> str:
    if found[2] is None:
        return _SPELLINGS[found[0]]
    return f"\\ensuremath{{{found[1]}\\times10^{{{found[2]}}}}}".replace(Atom.MINUS, "-")
