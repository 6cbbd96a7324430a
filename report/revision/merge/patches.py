"""Turning a group of edits into patches to the author's files, keeping every tag and comment.

A note is a LaTeX comment or a claim. It prints nothing, so it may move within its paragraph.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from report.document.text import RESERVED
from report.revision.merge.edits import Edit
from report.revision.merge.places import Bounds, Place, Sources
from report.revision.merge.word_file import OBJECT
from report.revision.merge.words import Space, Words

_BRACES = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_NOTE = re.compile(rf"(?<!\\)%.*|\\BLOCK(?=\{{\s*claim\b){_BRACES}")
_NEEDS_AN_ENVIRONMENT = {"\\item": "itemize|enumerate", "\\\\": "tabular|longtable"}
_PAIRS = ("{", "}"), ("\\begin", "\\end")
_CHANGED = "You have changed this text too."
_COMPUTED = "It changes a computed value. Change the study, or the tag's filter."
_GENERATED = "No template has this text as it stands: LaTeX, a table or a formula makes it."
_IN_LOOP = "A loop or a macro makes this text."
_ACROSS_TAGS = "It runs across tags or commands that must stay."


class Refused(Exception):
    """An edit cannot be applied. The argument says why."""


class Patch(NamedTuple):
    file: str
    start: int
    end: int
    text: str


class _Gap(NamedTuple):
    """What a template has between two words, and the `space` that it printed.

    One that `is_free` holds only white space and notes, and can be laid out anew.
    """

    start: int
    end: int
    text: str
    space: Space
    is_free: bool


class Patcher:
    def __init__(
        self, sources: Sources, sent: Words, theirs: Words, places: Sequence[Place | None]
    ) -> None:
        self._sources, self._sent, self._theirs, self._places = sources, sent, theirs, places

    def patches(self, group: list[Edit]) -> list[Patch]:
        """The patches for a group, or none if the files already have it. May raise `Refused`."""
        if self._is_already_applied(group):
            return []
        moved = {place for edit in group for place in edit.moved_in.values()}
        return [patch for edit in group for patch in self._patches(edit, moved)]

    def _patches(self, edit: Edit, moved: set[Place]) -> Iterator[Patch]:
        old, new = edit.old, edit.new
        left, right = (_white_space(self._theirs.gap(at)) for at in (new.start, new.stop))
        if not old:
            yield from self._insertion(edit, left, right)
            return
        whole, kept = self._removed(old, moved)
        file, (start, end) = whole.file, _now(whole)
        head = self._gap(old.start, self._place(old.start - 1), whole, start)
        tail = self._gap(old.stop, whole, self._place(old.stop), end)
        if not new:
            yield self._deletion(file, head, kept, tail, left)
            return
        comments = [f"{piece}\n" for piece in kept if piece[0] == "%"]
        others = [piece for piece in kept if piece[0] != "%"]
        text = "".join([*comments, self._new_text(edit, file, end), *others])
        yield Patch(file, start, end, text)
        yield from _respaced(file, head, left)
        yield from _respaced(file, tail, right)

    def _deletion(self, file: str, head: _Gap, kept: list[str], tail: _Gap, wanted: str) -> Patch:
        """Delete words, and merge the gaps on either side into one that prints as `wanted`.

        A gap that holds other tags, or that leads to another file, must be left as it is.
        """
        source, space = self._sources.now[file], Space.of(wanted)
        inner = "".join(piece + "\n" * (piece[0] == "%") for piece in kept)
        if head.is_free and tail.is_free and _only_notes(inner):
            layout = "\n" if space == Space.WORD and "\n" in head.text + tail.text else wanted
            gap = _laid_out(head.text + inner + tail.text, layout)
            return Patch(file, head.start, tail.end, gap)
        if tail.is_free and space >= head.space:
            more = wanted * (space > head.space)
            return Patch(file, head.end, tail.end, more + inner + _laid_out(tail.text, ""))
        if head.is_free and space >= tail.space and _only_notes(inner):
            start, notes = head.start, head.text + inner
            rest = _laid_out(notes, wanted) if space > tail.space or notes.strip() else ""
        elif space == max(head.space, tail.space) and "%" not in inner:
            start, rest = head.end, inner
        else:
            raise Refused(_ACROSS_TAGS)
        # A line that has lost all its words must go, or it would end the paragraph.
        is_empty = re.search(r"\n[ \t]*\Z", source[:start] + rest) and space < Space.PARAGRAPH
        return Patch(file, start, _line_end(source, tail.start) if is_empty else tail.start, rest)

    def _insertion(self, edit: Edit, left: str, right: str) -> Iterator[Patch]:
        """Insert words next to the word before or the word after, whichever suits the tags."""
        at = edit.old.start
        before, after = self._place(at - 1), self._place(at)
        if before and before == after and before.kind == "value":
            raise Refused(_COMPUTED)
        if any(place and not place.now for place in (before, after)):
            raise Refused(_CHANGED)
        if before and after and _between(before, after) and self._was_changed(before, after):
            raise Refused(_CHANGED)
        is_loop = any(place and place.kind == "loop" for place in (before, after))
        before, after = (
            place if place and place.kind != "loop" else None for place in (before, after)
        )
        if not (anchor := before or after):
            raise Refused(_IN_LOOP if is_loop else _GENERATED)
        anchor_start, anchor_end = _now(anchor)
        file = anchor.file
        gap = self._gap(at, before, after, anchor_end if before else anchor_start)
        # Words that open a sentence belong with it, and new words stay outside a branch or a brace.
        opens_sentence = (
            self._sent.keys[at - 1] in ".?!" and self._theirs.keys[edit.new.stop - 1] not in ".?!"
        )
        gap_closes_block = re.search(r"^\}|\\BLOCK\{-?\s*e(nd|l)", gap.text)
        leans_right = opens_sentence or gap_closes_block
        fits_right = gap.text and Space.of(left) == gap.space
        if not before or (fits_right and (leans_right or Space.of(right) != gap.space)):
            text = self._new_text(edit, file, None)
            yield from _respaced(file, gap, left)
            yield Patch(file, gap.end, gap.end, text and text + right)
        else:
            text = self._new_text(edit, file, gap.start)
            yield Patch(file, gap.start, gap.start, text and left + text)
            yield from _respaced(file, gap, right)

    def _removed(self, old: range, moved: set[Place]) -> tuple[Place, list[str]]:
        """The place that these words span, and the notes and commands in it that must be kept."""
        located = [(at, place) for at in old if (place := self._places[at])]
        for _, place in located:
            if place.kind != "text" and place not in moved:
                raise Refused(_IN_LOOP if place.kind == "loop" else _COMPUTED)
        if not (self._places[old[0]] and self._places[old[-1]]):
            raise Refused(_GENERATED)
        kept = []
        for (at, place), (to, following) in pairwise(located):
            if place == following:
                continue
            if place.file != following.file or _now(place)[1] > _now(following)[0]:
                raise Refused(_ACROSS_TAGS)
            if self._was_changed(place, following):
                raise Refused(_CHANGED)
            gap = self._sources.now[place.file][_now(place)[1] : _now(following)[0]]
            rest = _NOTE.sub("", gap)
            is_balanced = all(rest.count(opens) == rest.count(closes) for opens, closes in _PAIRS)
            if "\\VAR" in rest or "\\BLOCK" in rest or not is_balanced:
                raise Refused(_COMPUTED if "\\VAR" in rest else _ACROSS_TAGS)
            kept += _NOTE.findall(gap)
            # Keep source that the co-author never saw. Drop what they saw, such as a citation.
            if rest.strip() and to == at + 1:
                kept.append(rest.strip() + " " * rest.strip()[-1].isalpha())
        first, last = located[0][1], located[-1][1]
        then, now = (first.then[0], last.then[1]), (_now(first)[0], _now(last)[1])
        return Place("text", first.file, then, now), kept

    def _new_text(self, edit: Edit, file: str, end: int | None) -> str:
        """The co-author's words, with each computed value that they moved replaced by its tag."""
        theirs, text = self._theirs, self._theirs.piece(edit.new)
        if re.search(r"\\(VAR|BLOCK)\b", text) or RESERVED.search(text):
            raise Refused("It holds a tag or a control character, which is yours to add.")
        if OBJECT in text:
            raise Refused("It adds a picture, a symbol or a formula, which is yours to add.")
        near = next(filter(None, map(self._place, range(edit.old.start - 1, edit.old.stop + 1))))
        for sign, kinds in _NEEDS_AN_ENVIRONMENT.items():
            if theirs.from_word and sign in theirs.keys[edit.new.start : edit.new.stop]:
                before = self._sources.then[near.file][: near.then[1]]
                opened = re.findall(rf"\\(begin|end)\{{(?:{kinds})", before)
                if opened.count("begin") <= opened.count("end"):
                    raise Refused("It starts a list or a table, which is yours to add.")
        after = self._place(edit.old.stop)
        is_sign = re.search(r"(?<!\S)\$?[-−]\$?\Z", text) and not theirs.gap(edit.new.stop)
        if is_sign and after and after.kind == "value":
            raise Refused(_COMPUTED)
        for words, place in sorted(edit.moved_in.items(), key=lambda item: -item[0].start):
            source = self._sources.now[place.file]
            tag = source[slice(*_now(place))]
            if not self._may_move(tag, place, near):
                raise Refused("It moves a computed value to where its tag may mean something else.")
            start = theirs.bounds[words.start][0] - theirs.bounds[edit.new.start][0]
            text = text[:start] + tag + text[start + len(theirs.piece(words)) :]
        if edit.new and theirs.keys[edit.new[-1]][0] == "%" and end is not None:
            return text + "\n" * (_line_end(self._sources.now[file], end) == end)
        return text

    def _may_move(self, tag: str, place: Place, near: Place) -> bool:
        """Whether the tag can move to `near` without passing a statement that sets its names."""
        passed = self._sources.then[place.file] + self._sources.then[near.file]
        if place.file == near.file:
            start, end = sorted((place.then[0], near.then[0]))
            passed = self._sources.then[place.file][start:end]
        assigned = " ".join(re.findall(r"\\BLOCK\{-?\s*(?:set|with|do|import)\b([^=}]*)", passed))
        return set(re.findall(r"\w+", assigned)).isdisjoint(re.findall(r"(?<![.\w])\w+", tag))

    def _gap(self, word: int, before: Place | None, after: Place | None, position: int) -> _Gap:
        """The gap before a sent word. It is empty if its two sides are not in one file."""
        space = Space.of(self._sent.gap(word))
        if not before or not (bounds := _between(before, after)):
            return _Gap(position, position, "", space, is_free=False)
        text = self._sources.now[before.file][slice(*bounds)]
        return _Gap(*bounds, text, space, is_free=_only_notes(text))

    def _is_already_applied(self, group: list[Edit]) -> bool:
        """Whether the author has made the same edits, or has merged them from another copy."""
        first, last = group[0], group[-1]
        before, after = self._place(first.old.start - 1), self._place(last.old.stop)
        if not (before and after and (gap := _between(before, after))):
            return False
        now = Words(_NOTE.sub("", self._sources.now[before.file][slice(*gap)]))
        new = Words(self._theirs.piece(range(first.new.start, last.new.stop)))
        return now.keys == new.keys and self._was_changed(before, after)

    def _was_changed(self, before: Place, after: Place) -> bool:
        """Whether the author has changed what is printed between two words."""
        then = self._sources.then[before.file][before.then[1] : after.then[0]]
        now = self._sources.now[before.file][_now(before)[1] : _now(after)[0]]
        return Words(_NOTE.sub("", then)).keys != Words(_NOTE.sub("", now)).keys

    def _place(self, index: int) -> Place | None:
        return self._places[index] if 0 <= index < len(self._places) else None


def _between(before: Place | None, after: Place | None) -> Bounds | None:
    if not (before and after and before.now and after.now) or before.file != after.file:
        return None
    in_order = before.now[1] <= after.now[0] and "loop" not in (before.kind, after.kind)
    return (before.now[1], after.now[0]) if in_order else None


def _respaced(file: str, gap: _Gap, wanted: str) -> Iterator[Patch]:
    if Space.of(wanted) == gap.space:
        return
    if gap.is_free:
        yield Patch(file, gap.start, gap.end, _laid_out(gap.text, wanted))
    elif Space.of(wanted) > gap.space:
        yield Patch(file, gap.end, gap.end, wanted)
    else:
        raise Refused(_ACROSS_TAGS)


def _now(place: Place) -> Bounds:
    if place.now is None:
        raise Refused(_CHANGED)
    return place.now


def _white_space(gap: str) -> str:
    """The white space that a gap prints as, without any % that hides a line end."""
    return ("", "\n" if "\n" in gap else " ", "\n\n")[Space.of(gap)]


def _only_notes(gap: str) -> bool:
    return not _NOTE.sub("", gap).strip()


def _laid_out(gap: str, wanted: str) -> str:
    """The notes of a gap, spaced so that they print as `wanted`. A line of notes prints nothing."""
    notes = _NOTE.findall(gap)
    if not notes or not wanted:
        return wanted + "".join(note + "\n" * (note[0] == "%") for note in notes)
    return "\n".join(["", *notes, ""]) + "\n" * (Space.of(wanted) == Space.PARAGRAPH)


def _line_end(text: str, position: int) -> int:
    """The position after the line's end if only spaces come first, and otherwise `position`."""
    blank = re.compile(r"[ \t]*\n").match(text, position)
    return blank.end() if blank else position
