"""The parts of a conditional, such as `\\ifdraft` or `\\ifx`: its test and its two branches."""

import re

from report.editions.pandoc.prepare.syntax import Cursor, Nesting

# The exceptions begin as a conditional does, but no `\\fi` ends them.
OPENS = re.compile(r"\\if(?!f\b|thenelse|toggle|bool|str|def(?!ined)|cs(?!name))[A-Za-z@]*")
_FI, _ELSE = r"\\fi(?![A-Za-z@]) *", r"\\else(?![A-Za-z@]) *"
_NESTING = Nesting(OPENS.pattern, _FI, r"\\newif *\\[\w@]+|\\let(?:[ =]*\\[\w@]+){2}")
_ONE = r"\s*(?:\\[A-Za-z@]+|[^\s\\{}#])"
_NUMBER = r"\s*(?:-?[\d.]+(?:[a-z]{2})?|\\value\{\w+\}|\\[A-Za-z@]+)"
# What follows each of TeX's own tests. Those that depend on where they stand are not asked.
_OPERANDS = {
    "ifx": _ONE * 2,
    "if": _ONE * 2,
    "ifdefined": _ONE,
    "ifcsname": r"[^{}]*?\\endcsname",
    "ifodd": _NUMBER,
    **dict.fromkeys(("ifnum", "ifdim"), rf"{_NUMBER}\s*[<=>]{_NUMBER}"),
    **dict.fromkeys(("ifcase", "ifcat", "ifvoid", "ifmmode", "ifhmode", "ifvmode"), "(?!)"),
}


def test(name: str, text: Cursor) -> str | None:
    """LaTeX that prints 1 if the conditional holds and 0 if not, or None if it cannot be asked."""
    operands = text.match(f"({_OPERANDS.get(name[1:], '')}) ?")
    return f"\\makeatletter{name} {operands[1]} \\relax1\\else0\\fi" if operands else None


def branches(text: Cursor) -> tuple[str, str] | None:
    """What is read if it holds, and what if it does not. None, if its `\\fi` is not in sight."""
    if (both := text.until(_FI, _NESTING)) is None:
        return None
    inner = Cursor(both)
    first = inner.until(_ELSE, _NESTING)
    return (both, "") if first is None else (first, inner.rest)
