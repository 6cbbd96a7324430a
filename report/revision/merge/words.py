"""LaTeX as a list of words, commands and signs, with the kind of space between them."""

import re
from collections.abc import Iterator
from enum import IntEnum

from report.base.matching import matches

# A comment with text counts as one word. A bare % does not, since it only hides a line end.
_WORD = (
    r"\\(?:url|href)\{[^{}\n]*\}|\\verb\*?(.).*?\1|%.*\S|\\[A-Za-z@]+|\\\S"
    r"|\d+(?:(?:[.,]|\{,\})\d+)*|[^\W\d_]+|-+|``|''|[^\s%]"
)
_WORDS = re.compile(_WORD)
_WORDS_AND_FORMULAS = re.compile(rf"\$(?:\\.|[^$\n\\])+\$|{_WORD}")
_SAME = {"\\textit": "\\emph", "’": "'", "‘": "`", "“": "``", "”": "''", "–": "--", "—": "---"}


class Space(IntEnum):
    NONE = 0
    WORD = 1
    PARAGRAPH = 2

    @classmethod
    def of(cls, gap: str) -> "Space":
        if re.search(r"\n\s*\n", gap):
            return cls.PARAGRAPH
        return cls.WORD if re.sub(r"%\s*", "", gap) else cls.NONE


class Words:
    """A text split into words. `bounds` are their positions, and `keys` are what is compared.

    For a Word file (`from_word`), spellings that print alike are equal and a formula is one word.
    """

    def __init__(self, text: str, *, from_word: bool = False) -> None:
        self.text, self.from_word = text, from_word
        found = list((_WORDS_AND_FORMULAS if from_word else _WORDS).finditer(text))
        self.bounds = [word.span() for word in found]
        self.keys = [word[0] for word in found]
        if from_word:
            self.keys = [_SAME.get(key, key.replace("{,}", ",")) for key in self.keys]

    def gap(self, index: int) -> str:
        """The white space before a word, or after the last."""
        if not 0 < index < len(self.bounds):
            return "\n\n"
        return self.text[self.bounds[index - 1][1] : self.bounds[index][0]]

    def piece(self, words: range) -> str:
        return self.text[self.bounds[words[0]][0] : self.bounds[words[-1]][1]] if words else ""


def shared(old: list[str], new: list[str]) -> Iterator[tuple[int, int]]:
    """The positions of the words that two texts have in common."""
    at = to = 0
    for stop, new_stop in matches(old, new):
        # An added or deleted sentence takes its own full stop, not the previous sentence's.
        if not old[stop][-1].isalnum() and (at == stop or to == new_stop) and old[at] == new[to]:
            stop, new_stop = at, to
        yield stop, new_stop
        at, to = stop + 1, new_stop + 1
