"""The scanner of LaTeX: it reads commands and arguments, calls macros, and matches groups.

It expects what `Source.flattened` gives: no comments, and line ends only between paragraphs. A
shape, such as `om`, has a letter for each argument of a command: see `Cursor.take`.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from report.editions.pandoc import values

# A command or a brace. As in TeX, the spaces after a command's letters are skipped.
TOKEN = re.compile(r"(\\(?:[A-Za-z@]+|.)|[{}])(?:(?<=[A-Za-z]) +)?", re.DOTALL)
ROW_END = r"\\\\\*?(?: *\[[-+\d.\s]*(?:[a-z]{2}|\\[A-Za-z]+)\s*\])?|\\tabularnewline"
_GAP = re.compile(r"[ \t]*")
_SINGLE = re.compile(rf"\\[A-Za-z@]+ *|\\.|{values.TRACED.pattern}|[^\s{{}}]", re.DOTALL)
_AMOUNT = r"(?:[-+]?[\d.]+ *(?:fil+|pt|ex|em|mm|cm|in|bp|mu|\\[A-Za-z@]+)?|-?\\[A-Za-z@]+)"
_NUMBER = r"""[-']?\d+|"[\dA-F]+|`\\?."""
_UNBRACKETED = {
    "s": r"\*",
    "d": rf"=? *{_AMOUNT}(?: *(?:plus|minus) *{_AMOUNT})*",
    "n": rf"=? *(?:{_NUMBER}|\\(?:num|dim)expr.*?\\relax|\\value\{{\w+\}}|\\[A-Za-z]+) ?",
}
_BRACKETS = {"m": ("{", "}"), "g": ("{", "}"), "o": ("[", "]"), "p": ("(", ")")}
_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+ *$")


class _Absent(str):
    """An empty string that can be told from the empty argument in `\\item[]`."""


ABSENT = _Absent()


class Nesting(NamedTuple):
    """The patterns that open and close a group. Text that matches `ignored` does neither."""

    opens: str
    closes: str
    ignored: str = "(?!)"


BRACES = Nesting(r"\{", r"\}")
GROUPS = Nesting(r"\{|\\begin\b", r"\}|\\end\b")


class Macro(NamedTuple):
    """A macro. `shape` describes its arguments or, if `delimited`, is a `\\def`'s parameter text.

    `default` stands in for an optional argument that is not given.
    """

    shape: str
    body: str
    default: str = ""
    delimited: bool = False


@dataclass
class Cursor:
    """Some LaTeX, and how far it has been read. A read that fails gives None, and does not move."""

    latex: str
    position: int = 0

    @property
    def rest(self) -> str:
        return self.latex[self.position :]

    def since(self, token: re.Match[str]) -> str:
        """The text from the start of `token` to here: a command and the arguments read so far."""
        return self.latex[token.start() : self.position]

    def match(self, pattern: str | re.Pattern[str]) -> re.Match[str] | None:
        compiled = re.compile(pattern) if isinstance(pattern, str) else pattern
        if at := compiled.match(self.latex, self.position):
            self.position = at.end()
        return at

    def until(self, pattern: str, nesting: Nesting = GROUPS) -> str | None:
        """Read past the next match outside inner groups, and return the text before the match."""
        if not (at := find(self.latex, pattern, self.position, nesting)):
            return None
        start, self.position = self.position, at.end()
        return self.latex[start : at.start()]

    def body(self, environment: str) -> str | None:
        """Read past the `\\end` of an environment that is open, and return the text before it."""
        begin, end = (rf"\\{each} *\{{{re.escape(environment)}\}}" for each in ("begin", "end"))
        return self.until(end, Nesting(begin, end))

    def take(self, shape: str) -> list[str] | None:
        """One argument for each letter of `shape`, or None if one that is needed is missing.

        `m` is needed. The others may be `ABSENT`: `s` is a star, `o`, `p` and `g` are in square
        brackets, round brackets and braces, and `d` and `n` are a bare length and a bare number.
        """
        start, given = self.position, []
        for kind in shape:
            before = self.position
            self.match(_GAP)
            if (argument := self._argument(kind)) is not None:
                given.append(argument)
            elif kind != "m":
                given.append(ABSENT)
                self.position = before
            else:
                self.position = start
                return None
        return given

    def _argument(self, kind: str) -> str | None:
        if kind in _UNBRACKETED:
            return at[0] if (at := self.match(_UNBRACKETED[kind])) else None
        opening, closing = _BRACKETS[kind]
        if self.latex.startswith(opening, self.position):
            self.position += 1
            return self.until(f"\\{closing}", BRACES)
        return at[0] if kind == "m" and (at := self.match(_SINGLE)) else None

    def push(self, latex: str) -> None:
        """Insert `latex` here, so that it is read next. The text already read is discarded."""
        self.latex, self.position = joined([latex, self.rest]), 0

    def call(self, macro: Macro) -> str | None:
        """Read a macro's arguments, and return its body with them substituted."""
        given = self._delimited(macro.shape) if macro.delimited else self.take(macro.shape)
        if given is None:
            return None
        parts = re.split(r"(?<!\\)#([1-9])", macro.body)
        arguments = [macro.default if each is ABSENT else each for each in given] + [""] * 9
        parts[1::2] = [arguments[int(number) - 1] for number in parts[1::2]]
        return joined(parts)

    def _delimited(self, parameters: str) -> list[str] | None:
        """The arguments of a macro such as `\\def\\range(#1,#2)`."""
        start, given = self.position, []
        opening, *ends = map(re.escape, re.split(r"#\d", parameters))
        if not self.match(opening):
            return None
        for end in ends:
            if (argument := self.until(end, BRACES) if end else self._argument("m")) is None:
                self.position = start
                return None
            given.append(argument)
        return given


def find(
    latex: str, pattern: str, start: int = 0, nesting: Nesting = GROUPS
) -> re.Match[str] | None:
    """The first match that is in the same group as `start`."""
    outside, inside = _scanner(pattern, nesting), _scanner("(?!)", nesting)
    depth = 0
    while depth >= 0 and (at := (inside if depth else outside).search(latex, start)):
        if at.lastgroup == "wanted":
            return at
        depth += (at.lastgroup == "opens") - (at.lastgroup == "closes")
        start = at.end()
    return None


@cache
def _scanner(pattern: str, nesting: Nesting) -> re.Pattern[str]:
    opens, closes, ignored = nesting
    return re.compile(
        rf"(?P<wanted>{pattern})|{ignored}|(?P<opens>{opens})|(?P<closes>{closes})|\\."
    )


def split(latex: str, pattern: str, nesting: Nesting = GROUPS) -> list[str]:
    """Split `latex` at each match that is outside all the groups of `nesting`."""
    text, parts = Cursor(latex), []
    while (part := text.until(pattern, nesting)) is not None:
        parts.append(part)
    return [*parts, text.rest]


def replaced(latex: str, change: Callable[[re.Match[str], Cursor], str | None]) -> str:
    """Replace each `TOKEN` with what `change` returns. It may read further; None keeps the text."""
    text, kept = Cursor(latex), []
    while token := TOKEN.search(text.latex, text.position):
        kept.append(text.latex[text.position : token.start()])
        text.position = token.end()
        other = change(token, text)
        kept.append(text.since(token) if other is None else other)
    return joined([*kept, text.rest])


def joined(parts: Iterable[str]) -> str:
    """Join LaTeX so that a command that ends one part absorbs no letter or space from the next.

    Such a space becomes a tab, which `TOKEN` does not skip.
    """
    kept = [""]
    for part in filter(None, parts):
        if (part[0].isalpha() or part[0] == " ") and _ENDS_IN_COMMAND.search(kept[-1][-40:]):
            part = f"\t{part[1:]}" if part[0] == " " else f" {part}"
        kept.append(part)
    return "".join(kept)


def option(options: str, key: str) -> str:
    """One value from `key=value, ...`."""
    for pair in split(options, ","):
        name, _, value = (part.strip() for part in pair.partition("="))
        if name == key:
            return value[1:-1] if value.startswith("{") and value.endswith("}") else value
    return ""
