"""Copying plain words from the PDF into the tree."""

import re
from collections import Counter
from dataclasses import dataclass, field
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


@dataclass
class Rewording:
    """The changes to one paragraph. `_edits` has the new text of each piece that changes."""

    match: Match
    outline: Outline
    _edits: dict[int, str] = field(default_factory=dict)
    _letters: int = 0

    def owners(self, difference: Difference) -> set[int]:
        """The nodes that have some part in a difference."""
        text = self.match.unit.text
        touched = self._touched(*text.span(difference.start, difference.end))
        return {text.pieces[piece][1] for piece, part in touched.items() if part.start < part.stop}

    def only_signs(self, difference: Difference) -> bool:
        start, end, first, last = difference
        return self.match.unit.text.letters[start:end] == self.match.printed.letters[first:last]

    def neighbours(self, difference: Difference) -> set[int]:
        """The nodes of the letters just before and just after it."""
        text, letters = self.match.unit.text, (difference.start - 1, difference.end)
        return {text.owner(letter) for letter in letters if 0 <= letter < len(text.letters)}

    def copy(self, difference: Difference) -> bool:
        """Returns whether both sides are plain words. Later differences must be copied first."""
        text, printed = self.match.unit.text, self.match.printed
        start, end, first, last = self._widened(difference)
        # The signs before the first word are those of a neighbour, or of the item's label.
        opens = not first or start == self.match.unit.label
        words = own_lines(printed.between(first, last), opens, last == len(printed.letters))
        touched = self._touched(*text.span(start, end))
        plain = [n for n in touched if self.outline.nodes[text.pieces[n][1]].kind in _WORDS]
        others = (
            MARKS.sub("", text.pieces[n][0][touched[n]]).strip(THIN)
            for n in touched
            if n not in plain
        )
        if (
            not plain
            or any(map(str.strip, others))
            or _NOT_WORDS.search(f"x{words}" if first else words)
        ):
            return False
        holder = next((n for n in plain if text.pieces[n][1] not in self.outline.shifted), None)
        if holder is None:
            return False
        before, after = (
            0 <= n < len(text.letters) and text.piece_at(n) in plain for n in (start - 1, end)
        )
        # A letter that is known to be on the baseline shows which level that is.
        words = levelled(_ON_BASELINE * before + words + _ON_BASELINE * after).replace(
            _ON_BASELINE, ""
        )
        for piece in plain:
            old, part = self._edits.get(piece, text.pieces[piece][0]), touched[piece]
            self._edits[piece] = old[: part.start] + words * (piece == holder) + old[part.stop :]
        self._letters += max(end - start, last - first)
        return True

    def apply(self) -> int:
        """Change the nodes. Returns how many letters that replaces."""
        for piece, text in self._edits.items():
            self.outline.nodes[self.match.unit.text.pieces[piece][1]].become(
                tree.span("", inlines(text))
            )
        return self._letters

    def _widened(self, difference: Difference) -> Difference:
        """To whole words if the baseline moves, since a script is copied with its base."""
        text, printed = self.match.unit.text, self.match.printed
        start, end, first, last = difference
        near = text.between(start, end) + printed.between(first, last)
        if (
            UP in near
            or DOWN in near
            or not self.outline.shifted.isdisjoint(self.neighbours(difference))
        ):
            while (
                start
                and first
                and (start == difference.start or not _SPACE.fullmatch(printed.gaps[first]))
            ):
                start, first = start - 1, first - 1
            while (
                end < len(text.letters)
                and last < len(printed.letters)
                and (end == difference.end or not _SPACE.fullmatch(printed.gaps[last]))
            ):
                end, last = end + 1, last + 1
        return Difference(start, end, first, last)

    def _touched(self, low: int, high: int) -> dict[int, slice]:
        """Each piece that is in a range of the raw text or borders it, and its part of that."""
        starts = self.match.unit.text.starts
        return {
            piece: slice(max(low - start, 0), min(high, end) - start)
            for piece, (start, end) in enumerate(pairwise(starts))
            if start <= high and end >= low
        }


def own_lines(raw: str, starts: bool = True, ends: bool = True) -> str:
    """Without the signs of the lines before and after, if it `starts` or `ends` a region."""
    opening = re.match(f"[\\W_]*{BREAK}|[\\W_]*", raw) if starts else None
    raw = raw[opening.end() :] if opening and PICTURE not in opening[0] else raw
    return re.sub(f"{BREAK}[^\\w{PICTURE}]*$", "", raw).rstrip(RULE) if ends else raw


def is_plain_paragraph(raw: str) -> bool:
    """As against a formula, a picture or a table."""
    letters = re.findall(r"\w", raw)
    tabular = BREAK in raw and sum(map(str.isdigit, letters)) > _MOST_DIGITS * len(letters)
    return not (tabular or raw.count(RULE) > 1 or ANY in raw or _NOT_WORDS.search(raw))


def paragraphs(raw: str) -> Nodes:
    """A line that is much shorter than the longest ends a paragraph."""
    lines = raw.split(BREAK)
    full = _FULL_LINE * max(map(len, lines))
    parted = "".join(line + (BREAK if len(line) > full else "\n") for line in lines)
    return [Node("Para", tree.trimmed(inlines(levelled(each)))) for each in parted.split("\n")]


def levelled(raw: str) -> str:
    """On one line, with `UP` and `DOWN` round each superscript, and the reverse round a subscript.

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
