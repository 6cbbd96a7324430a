"""The parts of a conditional, such as `\\ifdraft` or `\\ifx`: its test and its two branches."""

import re

from report.editions.pandoc.prepare.syntax import Cursor, Nesting

# Commands such as `\iff` and `\ifthenelse` are excluded, because no `\fi` ends them.
OPENS = re.compile(r"\\if(?!f\b|thenelse|toggle|bool|str|def(?!ined)|cs(?!name))[A-Za-z@]*")
_FI, _ELSE = r"\\fi(?![A-Za-z@]) *", r"\\else(?![A-Za-z@]) *"
_NESTING = Nesting(OPENS.pattern, _FI, r"\\newif *\\[\w@]+|\\let(?:[ =]*\\[\w@]+){2}")
_ONE_TOKEN = r"\s*(?:\\[A-Za-z@]+|[^\s\\{}#])"
_NUMBER = r"\s*(?:-?[\d.]+(?:[a-z]{2})?|\\value\{\w+\}|\\[A-Za-z@]+)"
# The operands of each of TeX's tests. `(?!)` never matches: TeX is not asked about those tests.
_OPERANDS = {
    "ifx": _ONE_TOKEN * 2,
    "if": _ONE_TOKEN * 2,
    "ifdefined": _ONE_TOKEN,
    "ifcsname": r"[^{}]*?\\endcsname",
    "ifodd": _NUMBER,
    **dict.fromkeys(("ifnum", "ifdim"), rf"{_NUMBER}\s*[<=>]{_NUMBER}"),
    **dict.fromkeys(("ifcase", "ifcat", "ifvoid", "ifhmode", "ifvmode"), "(?!)"),
}


def test(name: str, text: Cursor) -> str | None:
    """LaTeX that prints 1 if the conditional holds and 0 if not, or None if it cannot be asked."""
    operands = text.match(f"({_OPERANDS.get(name[1:], '')}) ?")
    return f"\\makeatletter{name} {operands[1]} \\relax1\\else0\\fi" if operands else None


def branches(text: Cursor) -> tuple[str, str] | None:
    """Read to the matching `\\fi`, and return the true and false branches, or else None."""
    if (both := text.until(_FI, _NESTING)) is None:
        return None
    inner = Cursor(both)
    first = inner.until(_ELSE, _NESTING)
    return (both, "") if first is None else (first, inner.rest)
