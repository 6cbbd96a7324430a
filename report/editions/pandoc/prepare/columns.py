"""The columns of a table, from a specification such as `l r<{\\%} @{.} S`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from report.editions.pandoc import values
from report.editions.pandoc.prepare.syntax import Cursor, Macro

_SHAPES = dict.fromkeys("pmb<>@!", "m") | dict.fromkeys("wW*", "mm") | {"D": "mmm", "S": "o"}
_SHAPES |= dict.fromkeys("lcr", "")
_SIDES = {"c": "c", "C": "c", "r": "r", "R": "r", "S": "r", "D": "r", "d": "r"}
# Commands in `>{...}`, `<{...}` or `@{...}` that affect only layout, and can be dropped.
_LAYOUT = re.compile(
    r"\\let\s*\\(?:newline\s*\\\\|\\\s*\\\w+)|\\(?:hspace|extracolsep)\*?\{[^{}]*\}|\\q?quad\b"
    r"|\\(?:hsize|linewidth)\s*=?[\d.\s]*\\\w+|\\(?:vrule|vline|hskip|kern)\b.*"
)
# What only TeX can apply to a cell.
_PROGRAMMING = re.compile(r"\\(?:bgroup|setbox|collectcell|begin|[A-Za-z]*@)")
_MOST_EXPANSIONS = 1000


@dataclass
class Column:
    """One column. `side` (l, c or r) aligns it, and `between` is LaTeX that follows each cell.

    `before` and `after` go round each cell's text. `kind` is the column's letter with its
    arguments, if the column formats numbers.
    """

    side: str
    before: str = ""
    after: str = ""
    between: str = ""
    kind: str = ""

    @property
    def is_programmed(self) -> bool:
        return bool(_PROGRAMMING.search(self.before + self.after))

    @property
    def latex(self) -> str:
        inserts = f">{{{self.before}}}", f"<{{{self.after}}}"
        return (self.kind or "c").join(inserts) if self.before or self.after else self.kind


def columns(specification: str, types: Mapping[str, Macro]) -> list[Column]:
    """Parse a specification. `types` are the author's own, made with `\\newcolumntype`."""
    found: list[Column] = []
    before, text = "", Cursor(values.untraced(specification))
    for _ in range(_MOST_EXPANSIONS):
        if not (token := text.match(r"\s*(\S)")):
            break
        letter = token[1]
        if letter in types and (expanded := text.call(types[letter])) is not None:
            text.push(expanded)
            continue
        given = text.take(_SHAPES.get(letter, "oggg" * letter.isalpha())) or [""]
        insert = _LAYOUT.sub("", given[0]) if letter in "<>@!" else ""
        if letter == "*" and given[0].strip().isdigit():
            text.push(given[1] * int(given[0]))
        elif letter == ">" or (letter in "@!" and not found):
            before += insert
        elif letter == "<" and found:
            found[-1].after = insert + found[-1].after
        elif letter in "@!":
            found[-1].between += insert
        elif letter.isalpha():
            forced = "c" if "entering" in before else "r" if "aggedleft" in before else ""
            side = forced or _SIDES.get(given[0] if letter in "wW" else letter, "l")
            found.append(Column(side, before, kind=text.since(token).strip() * (letter in "SD")))
            before = ""
    return found


def sides(specification: str) -> str:
    """One of l, c and r for each column."""
    return "".join(column.side for column in columns(specification, {}))
