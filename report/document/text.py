"""Escaping the values that templates print. Every one of them passes through `printed`.

A printed value holds no markup of any format. Each character that could be taken for markup, and
each piece of typography, becomes an atom: one reserved character. An edition's writer later
replaces ("spells") each atom with its own format's markup, so no filter can escape a value twice.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from enum import StrEnum
from typing import Any, Self

from jinja2 import TemplateRuntimeError, Undefined
from markupsafe import Markup

from report.base.formulas import latex_of
from report.document import origins

# Atoms are the noncharacters, which Unicode sets aside for a program's own use.
_SYNTAX = "#$%&_{}\\~^<>|\"'`[]*-,"
LITERALS = {character: chr(0xFDD0 + place) for place, character in enumerate(_SYNTAX)}


class Atom(StrEnum):
    MINUS = "\ufde8"
    THOUSANDS = "\ufde9"
    RANGE = "\ufdea"
    TO = "\ufdeb"
    TIE = "\ufdec"
    TIMES_TEN_TO = "\ufded"
    END_OF_POWER = "\ufdee"


READINGS = {
    **{atom: character for character, atom in LITERALS.items()},
    Atom.MINUS: "-",
    Atom.THOUSANDS: ",",
    Atom.RANGE: "–",
    Atom.TO: " to ",
    Atom.TIE: " ",
    Atom.TIMES_TEN_TO: "e",
    Atom.END_OF_POWER: "",
}
# Unicode's unassigned planes and its last one are kept for marks and placeholders.
RESERVED = re.compile("[\x00-\x08\x0e-\x1f\x7f\U00040000-\U000dffff\U00100000-\U0010ffff]")
NEXT_COLUMN = "\x05"
_READING = str.maketrans(READINGS)
# A hyphen or a comma is syntax only when doubled: TeX would fuse the pair into one sign.
_IS_SYNTAX = re.compile(rf"[{re.escape(_SYNTAX[:-2])}]|([-,])(?=\1)")


class Latex(Markup):
    """Text that is already markup, and is not escaped again. A `str` added to it is escaped."""

    __slots__ = ()

    @classmethod
    def escape(cls, value: Any, /) -> Self:
        return cls(printed(value))


def printed(value: object) -> Latex:
    """The LaTeX for a value. Raises if there is no single right way to print it."""
    text, origin = _printed(value), origins.of(value)
    # An unformatted date gets no mark, since it may be part of a label or a file's name.
    if origin and isinstance(value, Latex | int):
        return Latex(origins.marked(str(text), origin))
    return text


def _printed(value: object) -> Latex:
    match value:
        case Latex():
            return value
        case str():
            return Latex(_literal(value))
        case Undefined() if type(value) is Undefined:
            # An inline `if` with no `else`. An unknown name is of a stricter class.
            return Latex()
        case Undefined():
            value._fail_with_undefined_error()
        case bool() | None:
            raise TemplateRuntimeError(f"This value is {value}. Choose words for it with an `if`.")
        case int():
            return Latex(str(value).replace("-", Atom.MINUS))
        case float():
            raise TemplateRuntimeError(
                f"{finite(value)} has no format. Choose its digits with a filter such as `sig(2)`."
            )
        case dict() if latex := latex_of(value):
            return Latex(latex)
        case dict():
            names = ", ".join(map(str, value))
            raise TemplateRuntimeError(f"Choose one part of this value: {names}.")
        case _ if callable(value):
            raise TemplateRuntimeError("This is a macro or a method. Add () to call it.")
    kind = "list" if isinstance(value, list) else type(value).__name__
    raise TemplateRuntimeError(f"A {kind} cannot be printed. Choose one item, or use `| listing`.")


def reading(text: str) -> str:
    """Turn printed text back into plain characters, with no atoms or marks."""
    return str(origins.unmarked(text)).translate(_READING)


def finite(value: object) -> float:
    if isinstance(value, Undefined):
        value._fail_with_undefined_error()
    if isinstance(value, bool) or not isinstance(value, int | float):
        shown = reading(value) if isinstance(value, str) else value
        raise TemplateRuntimeError(f"This filter needs a number, but was given {shown!r:.60}.")
    if not math.isfinite(value):
        raise TemplateRuntimeError(
            f"This value is {value}, not a finite number. Check the study that makes it."
        )
    return value


def joined(parts: Iterable[object], separator: str = "") -> str:
    """Join values. The result is `Latex` if any of them is, and otherwise still plain text."""
    items = list(parts)
    source = printed(separator).join(map(printed, items))
    if any(isinstance(item, Latex) for item in (separator, *items)):
        return source
    return separator.join(map(str, items))


def _literal(text: str) -> str:
    text = re.sub(r"[\t\n\r\f\v]+", " ", unicodedata.normalize("NFC", origins.unmarked(text)))
    if control := RESERVED.search(text):
        raise TemplateRuntimeError(
            f"{text!r:.60} holds the control character U+{ord(control[0]):04X}. Remove it."
        )
    return _IS_SYNTAX.sub(lambda found: LITERALS[found[0]], text)
