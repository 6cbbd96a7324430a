"""Copying plain words from the PDF into the tree."""

import re
from collections import Counter
from itertools import pairwise

from report.editions.pandoc import tree
from report.editions.pandoc.check.alignment import Match
from report.editions.pandoc.check.differences import Difference
from report.editions.pandoc.check.outline import Outline
from report.editions.pandoc.check.text import (
    ANY,
    BREAK,
    DOWN,
    ICON,
    LARGE,
    MARKS,
    PICTURE,
    RULE,
    THIN,
    UP,
)
from report.editions.pandoc.probe import readback
from report.editions.pandoc.tree import Node, Nodes

_WORDS = ("Str", "Space", "LineBreak")
# A rule between two letters may be that of a fraction, and one between two lines that of a table.
_NOT_WORDS = re.compile(f"[{LARGE}{PICTURE}]|\\w[^{BREAK}{RULE}\\w]*{RULE}|{RULE}[^{BREAK}\\w]*\\w")
_SPACE = re.compile(f"[^{UP}{DOWN}]*[ {BREAK}][^{UP}{DOWN}]*")
_MOST_DIGITS, _FULL_LINE = 0.3, 0.6
_ON_BASELINE = "\0"


class Rewording:
    """The changes to one paragraph. `_edits` has the new text of each piece that changes."""

    def __init__(self, match: Match, outline: Outline) -> None:
        self._text, self._printed, self._label = match.unit.text, match.printed, match.unit.label
        self._owners = [owner for _, owner in self._text.pieces]
        self._outline, self._edits, self._letters = outline, dict[int, str](), 0

    def owners(self, difference: Difference) -> set[int]:
        """The nodes that have some part in a difference."""
        touched = self._touched(difference.start, difference.end)
        return {self._owners[piece] for piece, part in touched.items() if part.start < part.stop}

    def only_signs(self, difference: Difference) -> bool:
        start, end, first, last = difference
        return self._text.letters[start:end] == self._printed.letters[first:last]

    def neighbours(self, difference: Difference) -> set[int]:
        """The nodes of the letters just before and just after it."""
        text, letters = self._text, (difference.start - 1, difference.end)
        return {text.owner(letter) for letter in letters if 0 <= letter < len(text.letters)}

    def copy(self, difference: Difference) -> bool:
        """Queue the PDF's words, or return False if not plain text. Work from the end."""
        text, printed = self._text, self._printed
        start, end, first, last = self._widened(difference)
        # The signs before the first word are those of a neighbour, or of the item's label.
        opens = not first or start == self._label
        words = own_lines(printed.between(first, last), opens, last == len(printed.letters))
        touched = self._touched(start, end)
        plain = [n for n in touched if self._outline.nodes[self._owners[n]].kind in _WORDS]
        holder = next((n for n in plain if self._owners[n] not in self._outline.shifted), None)
        others = "".join(text.pieces[n][0][touched[n]] for n in touched if n not in plain)
        if holder is None or MARKS.sub("", others).replace(THIN, "").strip():
            return False
        if _NOT_WORDS.search(f"x{words}" if first else words):
            return False
        # A letter that is known to be on the baseline shows which level that is.
        before, after = (
            _ON_BASELINE * (0 <= n < len(text.letters) and text.piece_at(n) in plain)
            for n in (start - 1, end)
        )
        words = levelled(before + words + after).replace(_ON_BASELINE, "")
        for piece in plain:
            old, part = self._edits.get(piece, text.pieces[piece][0]), touched[piece]
            self._edits[piece] = old[: part.start] + words * (piece == holder) + old[part.stop :]
        self._letters += max(end - start, last - first)
        return True

    def apply(self) -> int:
        """Change the nodes. Returns how many letters that replaces."""
        for piece, text in self._edits.items():
            self._outline.nodes[self._owners[piece]].become(tree.span("", inlines(text)))
        return self._letters

    def _widened(self, difference: Difference) -> Difference:
        """Widen a difference to whole words if the baseline moves, so a script has its base."""
        (start, end, first, last), gaps = difference, self._printed.gaps
        near = self._text.between(start, end) + self._printed.between(first, last)
        if not ({UP, DOWN} & set(near) or self._outline.shifted & self.neighbours(difference)):
            return difference
        back = min(_to_space(gaps[first::-1]), start)
        on = min(_to_space(gaps[last:]), len(self._text.letters) - end)
        return Difference(start - back, end + on, first - back, last + on)

    def _touched(self, start: int, end: int) -> dict[int, slice]:
        """Each piece that is in a range of letters or borders it, and its part of that."""
        low, high = self._text.span(start, end)
        return {
            piece: slice(max(low - opening, 0), min(high, closing) - opening)
            for piece, (opening, closing) in enumerate(pairwise(self._text.starts))
            if opening <= high and closing >= low
        }


def _to_space(gaps: list[str]) -> int:
    """How many letters lie between the first gap and the next space, or else the last gap."""
    return next((n for n, gap in enumerate(gaps) if n and _SPACE.fullmatch(gap)), len(gaps) - 1)


def own_lines(raw: str, starts: bool = True, ends: bool = True) -> str:
    """Strip the signs of the lines before and after, if `raw` `starts` or `ends` a region."""
    opening = re.match(f"[\\W_]*{BREAK}|[\\W_]*", raw) if starts else None
    raw = raw[opening.end() :] if opening and PICTURE not in opening[0] else raw
    return re.sub(f"{BREAK}[^\\w{PICTURE}]*$", "", raw).rstrip(RULE) if ends else raw


def is_plain_paragraph(raw: str) -> bool:
    """Whether some text of the PDF looks like prose, and not a formula, picture or table."""
    letters = re.findall(r"\w", raw)
    tabular = BREAK in raw and sum(map(str.isdigit, letters)) > _MOST_DIGITS * len(letters)
    return not (tabular or raw.count(RULE) > 1 or ANY in raw or _NOT_WORDS.search(raw))


def paragraphs(raw: str) -> Nodes:
    """Split the PDF's text into paragraphs. A line much shorter than the longest ends one."""
    lines = raw.split(BREAK)
    full = _FULL_LINE * max(map(len, lines))
    parted = "".join(line + (BREAK if len(line) > full else "\n") for line in lines)
    return [Node("Para", tree.trimmed(inlines(levelled(each)))) for each in parted.split("\n")]


def levelled(raw: str) -> str:
    """Join the lines, with `UP` and `DOWN` round a superscript, and the reverse for a subscript.

    The baseline of a line is the level of most of it, unless a part is known to be on it.
    """
    lines: list[str] = []
    for line in re.sub(f"[{ICON}{ANY}{RULE}]", "", raw).split(BREAK):
        level, parts, lengths = 0, [], Counter[int]()
        for part in re.split(f"([{UP}{DOWN}])", line):
            level += (part == UP) - (part == DOWN)
            if part not in (UP, DOWN):
                parts.append((level, part))
                lengths[level] += len(part.strip()) + len(raw) * (_ON_BASELINE in part)
        base = max(lengths, key=lambda n: (lengths[n], -n))
        marks = {True: (UP, DOWN), False: (DOWN, UP)}
        lines.append(
            "".join(
                part
                if level == base
                else re.sub(r"\S(.*\S)?", r"\g<0>".join(marks[level > base]), part)
                for level, part in parts
            )
        )
    return re.sub(r"(?<=[a-z])- *\n(?=[a-z])", "", "\n".join(lines)).replace("\n", " ")


def inlines(text: str) -> Nodes:
    """The nodes for some `levelled` text."""
    nodes: Nodes = []
    for raised, lowered, plain in re.findall(
        f"{UP}(.*?){DOWN}|{DOWN}(.*?){UP}|([^{UP}{DOWN}]+)", text
    ):
        words = tree.words(readback.composed(MARKS.sub(" ", raised or lowered or plain)))
        nodes += (
            words if plain or not words else [Node("Superscript" if raised else "Subscript", words)]
        )
    return nodes
