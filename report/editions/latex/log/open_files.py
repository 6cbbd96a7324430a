"""Which file TeX was reading at each point of its log.

A warning gives a line but no file. The log shows `(name` as each file opens and `)` as it closes,
among messages that have brackets of their own.
"""

import re
from bisect import bisect_right
from typing import NamedTuple

from report.editions.latex.run.passes import GENERATED, MAIN

_TOKEN = (
    r"(?m)(?P<prose>^(?:Over|Under)full \\[hv]box.*\n.*(?:\\[A-Z]+\d?/|\[\]).*"
    r"|^(?:Package|Class|LaTeX|Missing character|File:|epiessay:|\([\w.-]+\)  ).*)"
    rf'|\("?(?P<file>(?:\.{{0,2}}/|{GENERATED}|[A-Za-z]:/)(?:[^()"\n]|\([\w ]*\))*?\.\w+)'
    r'"?(?=[\s()\[{<]|$)'
    r"|[()\n]"
)
_AFTER_A_FILE = re.compile(r"[) ]*(?:$|[(\[<{\\])", re.MULTILINE)


class Position(NamedTuple):
    """The files that are `open`, innermost first, and the one that has just `closed`."""

    open: tuple[str, ...] = (GENERATED + MAIN,)
    closed: str = ""


class OpenFiles:
    def __init__(self, log: str) -> None:
        self._starts, self._positions = [0], [Position()]
        brackets = 0
        for token in re.finditer(_TOKEN, log):
            files = self._positions[-1].open
            if token["file"]:
                self._note(token.start(), Position((token["file"], *files)))
            elif token[0] == "\n":
                brackets = 0
            elif token[0] == "(":
                brackets += 1
            elif token[0] == ")" and brackets:
                brackets -= 1
            elif token[0] == ")" and files[1:] and _AFTER_A_FILE.match(log, token.end()):
                # Fonts' files open and close in mid-paragraph, and must not hide the author's.
                closed = self._positions[-1].closed if files[0].endswith(".fd") else files[0]
                self._note(token.start(), Position(files[1:], closed))

    def at(self, position: int) -> Position:
        return self._positions[bisect_right(self._starts, position) - 1]

    def _note(self, position: int, now: Position) -> None:
        if now.open[0].endswith(".fd"):
            now = now._replace(closed=self._positions[-1].closed)
        self._starts.append(position)
        self._positions.append(now)
