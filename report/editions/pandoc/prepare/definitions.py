"""Parses the author's definitions. We expand simple ones (abbreviations); TeX sets the rest."""

import re
from typing import NamedTuple

from report.editions.pandoc.prepare.syntax import ABSENT, Cursor, Macro

_COMMANDS = re.compile(
    r"\\(?:(?:re)?new(?:command|environment)|providecommand|(?:New|Renew|Declare)DocumentCommand"
    r"|Declare(?:RobustCommand|MathOperator|PairedDelimiter)|[gex]?def|let|newcolumntype)$"
)
_NAME = r" *(\\[A-Za-z@]+|\\.) *"
# A body with one of these is a program, and not a mere abbreviation.
_PROGRAMMING = re.compile(
    r"\\(?:[A-Za-z]*@[A-Za-z@]+|expandafter|csname|futurelet|if(?:x|num|dim|case|defined|odd|[hv]mode|cat)?"
    r"|If[A-Z]\w+|(?:end)?(?:triv)?list|setbox|sbox|foreach|loop|the|let)(?![A-Za-z])|##"
)


class Definition(NamedTuple):
    """A defined command (whose `name` has its backslash) or environment (with an `ending`).

    `macro` is None if we cannot tell its arguments. `new` is true if it redefines no earlier
    meaning of the name, as with `\\newcommand` or `\\def\\si{\\sigma}`.
    """

    name: str
    macro: Macro | None
    ending: str = ""
    new: bool = False

    @property
    def latex(self) -> str:
        return f"{self.macro.body if self.macro else ''} {self.ending}"

    @property
    def is_abbreviation(self) -> bool:
        return bool(self.macro) and "@" not in self.name and not _PROGRAMMING.search(self.latex)


def read(command: str, text: Cursor) -> Definition | None:
    """The definition that `command` begins, if any. The body of a `\\let` is the other command."""
    if not _COMMANDS.match(command):
        return None
    if command == r"\let":
        at = text.match(rf"{_NAME}=?{_NAME}")
        return Definition(at[1], Macro("", at[2])) if at else None
    if command.endswith("def"):
        if not (at := text.match(rf"{_NAME}([^{{}}]*)")) or not (body := text.take("m")):
            return None
        plain = re.fullmatch(r"(#\d)*", at[2])
        shape = "m" * at[2].count("#") if plain else at[2]
        new = not shape and not at[1].startswith(r"\the")
        return Definition(at[1], Macro(shape, body[0], delimited=not plain), new=new)
    two_bodies = command.endswith(("environment", "DocumentCommand", "Delimiter"))
    if not (given := text.take("smoomm" if two_bodies else "smoom")):
        return None
    star, name, count, default, first, second = [*given, ""][:6]
    needed = int(count) if count.strip().isdigit() else 0
    shape = "m" * needed if default is ABSENT else "o" + "m" * (needed - 1)
    macro: Macro | None = Macro(shape, first, default)
    if command == r"\DeclareMathOperator":
        macro = Macro("", f"\\operatorname{star}{{{first}}}")
    elif command == r"\DeclarePairedDelimiter":
        macro = Macro("som", f"\\left{first} #3\\right{second} ")
    elif command.endswith("DocumentCommand"):
        macro = _xparse_macro(first, second)
    ending = second if command.endswith("environment") else ""
    new = not command.lower().startswith((r"\renew", r"\provide"))
    return Definition(name.strip(), macro, ending, new)


def _xparse_macro(specification: str, body: str) -> Macro | None:
    if not (at := re.fullmatch(r"\s*(?:O\{([^{}]*)\})?([m\s]*)", specification)):
        return None
    return Macro("o" * (at[1] is not None) + "m" * at[2].count("m"), body, at[1] or "")
