"""Text in the form that the check compares: letters and digits, with a gap before each one.

A gap holds the spaces and signs between two letters, and the control characters below, which
describe the layout.
"""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache, cached_property
from itertools import accumulate

# The baseline rises or falls, as it does into a superscript and out of it.
UP, DOWN = "\x0e", "\x0f"
# A new line, or another jump after which the level of the baseline is unknown.
BREAK = "\x10"
# Between two cells of a table.
CELL = "\x11"
# Before and after the mark of a footnote. Each edition numbers its own footnotes.
NOTE = "\x12"
# A part of a tall bracket or radical, which a PDF does not identify.
LARGE = "\x13"
# A glyph that the PDF does not identify, or a bullet. It may stand for any sign.
ANY = "\x14"
# A line or a shape that the PDF draws.
RULE = "\x15"
# Between the symbols of a formula, where TeX may or may not leave a space.
THIN = "\N{ZERO WIDTH SPACE}"
MARKS = re.compile(f"[{UP}-{RULE}]")
# Each counts as one letter. An icon is a picture too small to be missed.
PICTURE, ICON = "\ufffc", "\ufffb"

# Unicode counts some accents as letters, and the Delta of some fonts as a sign.
_LETTER = re.compile(f"([^\\W_ʰ-˿]|[∆{PICTURE}{ICON}])")
_UNUSUAL = re.compile(f"[^\0-~{THIN}]")
_LOOKALIKES = dict(zip(f"∆ıȷħðÐłŁ{ICON}", f"ΔijhđĐlL{PICTURE}", strict=True))

# Some text and its owner: the index of the node, or the PDF's fragment, that it came from.
Piece = tuple[str, int]


class Text:
    """`raw` is the pieces joined. `cased` is its letters without accents, and `letters` is those
    in lower case, by which two texts are lined up."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        self._given = list(pieces)
        self.raw = _spelt_out("".join(text for text, _ in self._given))
        parts: list[str] = _LETTER.split(self.raw.replace("•", ANY))
        self.gaps = parts[::2]
        self.cased = _UNUSUAL.sub(lambda at: _base(at[0]), "".join(parts[1::2]))
        self.letters = self.cased.lower().replace("ς", "σ")

    @cached_property
    def pieces(self) -> list[Piece]:
        return [(_spelt_out(text), owner) for text, owner in self._given]

    @cached_property
    def starts(self) -> list[int]:
        """The position in `raw` of each piece, and of the end."""
        return [0, *accumulate(len(text) for text, _ in self.pieces)]

    @cached_property
    def offsets(self) -> list[int]:
        """The position in `raw` of each letter, and of the end."""
        return [n + length for n, length in enumerate(accumulate(map(len, self.gaps)))]

    def span(self, start: int, end: int) -> tuple[int, int]:
        """The positions in `raw` of the letters from `start` to `end`, with the gaps round them."""
        return self.offsets[start - 1] + 1 if start else 0, self.offsets[end]

    def between(self, start: int, end: int) -> str:
        return self.raw[slice(*self.span(start, end))]

    def piece_at(self, letter: int) -> int:
        return bisect_right(self.starts, self.offsets[letter]) - 1

    def owner(self, letter: int) -> int:
        return self.pieces[self.piece_at(letter)][1]

    def selected(self, letters: list[int]) -> "Text":
        """A Text of only these letters. At each cut, both sides keep the signs on their line."""
        parts = [self.between(first, last + 1) for first, last in stretches(letters)]
        for n, (first, last) in enumerate(stretches(letters)):
            if n < len(parts) - 1:
                gap = self.gaps[last + 1]
                parts[n] = parts[n][: len(parts[n]) - len(gap)] + gap.partition(BREAK)[0] + BREAK
            if n > 0:
                parts[n] = parts[n][self.gaps[first].rfind(BREAK) + 1 :]
        return Text((part, 0) for part in parts)


def stretches(numbers: list[int]) -> list[tuple[int, int]]:
    """The first and last of each run of consecutive numbers, which must be in order."""
    if numbers and numbers[-1] - numbers[0] == len(numbers) - 1:
        return [(numbers[0], numbers[-1])]
    present = set(numbers)
    firsts = [each for each in numbers if each - 1 not in present]
    return list(zip(firsts, (each for each in numbers if each + 1 not in present), strict=True))


def spaced(symbols: str | None) -> str:
    return THIN + THIN.join(symbols or "") + THIN


def readable(raw: str) -> str:
    """Return `raw` without layout marks, for a message or a picture's alternative text."""
    return " ".join(MARKS.sub(" ", re.sub(f"[{PICTURE}{ICON}{UP}{DOWN}{THIN}]", "", raw)).split())


def _spelt_out(text: str) -> str:
    return _UNUSUAL.sub(lambda at: _spelling(at[0]), text)


@cache
def _spelling(character: str) -> str:
    """A ligature, a fraction such as ½ or a raised digit, as the letters that it stands for."""
    letters = unicodedata.normalize("NFKC", character)
    kind = unicodedata.decomposition(character).partition(" ")[0]
    moves = {"<super>": (UP, DOWN), "<sub>": (DOWN, UP), "<fraction>": (BREAK, "")}
    if kind in moves:
        return letters.join(moves[kind])
    return letters if len(letters) > 1 and any(map(str.isalnum, letters)) else character


@cache
def _base(letter: str) -> str:
    base = unicodedata.normalize("NFKD", letter)[0]
    return _LOOKALIKES.get(base, base if base.isalnum() else letter)
