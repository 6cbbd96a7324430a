"""Finds each word that was sent to a co-author in the author's files, then and now.

Words are compared by their keys: their text, with spellings that print alike made equal.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

from report.base.matching import matches
from report.document.scanning import active
from report.editions.latex import plain
from report.editions.latex.export import cuts
from report.revision.merge.words import Words, shared
from report.revision.sent import Record, Traced

Bounds = tuple[int, int]
# This many words in a row, deleted in one place and added in another, count as moved.
_PASSAGE = 8


class Place(NamedTuple):
    """Where a sent word is in the author's `file`: `then` when it was sent, and `now`.

    `now` is None if the author has since changed the word. Every word of a computed "value" has the
    place of its tag. A "loop" word comes from a loop, a macro or a template that is included twice.
    """

    kind: Literal["text", "value", "loop"]
    file: str
    then: Bounds
    now: Bounds | None = None


class Sources:
    """The text of the author's files `then` (when sent) and `now`, by path from `templates/`."""

    def __init__(self, record: Record, now: dict[str, str]) -> None:
        self._record, self.then, self.now = record, record.sources, now
        self._moved: dict[str, tuple[dict[int, int], dict[int, int]]] = {}

    def places(self, sent: Words, name: str) -> list[Place | None]:
        """The place of each word sent from the file `name`. None for a generated word."""
        source = list(self._words(name, sent, ()))
        # A Word file respells formulas, so any two are let match. That aligns their neighbours.
        keys = ["$" if key[0] == "$" else key for key in sent.keys]
        pairs = set(matches(keys, ["$" if key[0] == "$" else key for key, _ in source]))
        places: list[Place | None] = [None] * len(sent.keys)
        for at, to in pairs:
            key, place = source[to]
            # A short word that matches with no neighbour may well do so by chance.
            is_long = len(key) > 3 and key[3:].isalpha()
            is_sure = is_long or (at - 1, to - 1) in pairs or (at + 1, to + 1) in pairs
            if place and is_sure and key == sent.keys[at]:
                places[at] = place._replace(now=self._now(place))
        return places

    def line(self, place: Place) -> int:
        """The place's present line number, or that of the nearest earlier word that remains."""
        starts, _ = self._moves(place.file)
        start = max((starts[old] for old in starts if old <= place.then[0]), default=0)
        return self.now[place.file].count("\n", 0, place.now[0] if place.now else start) + 1

    def _words(
        self, name: str, sent: Words, within: tuple[str, ...]
    ) -> Iterator[tuple[str, Place | None]]:
        traced = self._record.traced[name]
        words = Words(_without_unsent(name, traced.text, sent), from_word=sent.from_word)
        places = [self._place(traced, start, end) for start, end in words.bounds]
        printed = Counter(place for place in places if place and place.kind == "text")
        for index, (key, place) in enumerate(zip(words.keys, places, strict=True)):
            # A template that is included twice is treated as a loop.
            yield key, place._replace(kind="loop") if place and printed[place] > 1 else place
            # An export keeps each plain file apart, but a Word file has them all in place.
            command = plain.INPUT.match(traced.text, words.bounds[index][0])
            if not (command and sent.from_word):
                continue
            stem = PurePosixPath((command[1] or command[2]).strip(' "')).stem
            for inner in sorted(self._record.traced.keys() - {name, *within}):
                if PurePosixPath(inner).stem == stem:
                    yield from self._words(inner, sent, (name, *within))

    def _place(self, traced: Traced, start: int, end: int) -> Place | None:
        """Where some rendered text came from. A span's `mark` is its place in a template."""
        index = bisect_right(traced.spans, start, key=lambda span: span.start) - 1
        if index < 0 or end > (span := traced.spans[index]).end:
            return None
        mark = span.mark
        file, offset = mark.line.template, mark.start - span.start
        # The markup of a figure or a table is ours, and a mark with no end has no place.
        if mark.kind == "float" or not mark.end:
            return None
        if mark.in_loop or mark.in_macro:
            return Place("loop", file, (mark.start, mark.end))
        if mark.kind == "value":
            return Place("value", file, (mark.start, mark.end))
        is_as_typed = self.then[file][start + offset : end + offset] == traced.text[start:end]
        return Place("text", file, (start + offset, end + offset)) if is_as_typed else None

    def _now(self, place: Place) -> Bounds | None:
        if self.then[place.file] == self.now[place.file]:
            return place.then
        (start, end), (starts, ends) = place.then, self._moves(place.file)
        return (starts[start], ends[end]) if start in starts and end in ends else None

    def _moves(self, file: str) -> tuple[dict[int, int], dict[int, int]]:
        """The new start and the new end of each word that the author has kept, by the old ones."""
        if file not in self._moved:
            then, now = Words(self.then[file]), Words(self.now[file])
            pairs = dict(shared(then.keys, now.keys))
            pairs |= _moved_passages(then.keys, now.keys, pairs)
            kept = [(then.bounds[at], now.bounds[to]) for at, to in pairs.items()]
            self._moved[file] = {a[0]: b[0] for a, b in kept}, {a[1]: b[1] for a, b in kept}
        return self._moved[file]


def _moved_passages(old: list[str], new: list[str], pairs: dict[int, int]) -> dict[int, int]:
    gone = sorted({*range(len(old))} - pairs.keys())
    come = sorted({*range(len(new))} - {*pairs.values()})
    found = matches([old[at] for at in gone], [new[to] for to in come])
    runs = groupby(((gone[at], come[to]) for at, to in found), lambda pair: pair[0] - pair[1])
    return {at: to for _, run in runs if len(words := [*run]) >= _PASSAGE for at, to in words}


def _without_unsent(name: str, text: str, sent: Words) -> str:
    """Blank out the text and .bib entries that were not sent, so that no edit lands in them."""
    if name.endswith(".bib"):
        unsent = cuts.in_database(text, re.findall(r"@\s*\w+\s*[{(]\s*([^,\s]+)", sent.text))
    else:
        unsent = cuts.in_dead_text(text, active(text))
    for cut in list(unsent):
        text = text[: cut.start] + " " * len(text[cut.start : cut.end]) + text[cut.end :]
    return text
