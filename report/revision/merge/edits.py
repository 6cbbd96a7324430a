"""A co-author's edits: where their text differs from what was sent, and which edits go together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from operator import eq

from report.revision.merge.places import Place
from report.revision.merge.words import Space, Words, shared

# The weights differ so that one kind of bracket does not cancel another.
_NESTING = {"{": 1, "}": -1, "\\begin": 100, "\\end": -100, "\\[": 10, "\\]": -10}
# Distances in words: edits this close form one group, and an equal value this close was moved.
_ONE_REWRITING, _NEARBY = 2, 60


@dataclass(eq=False)
class Edit:
    """The `old` words that were sent, and the `new` ones in their place, as ranges of indexes.

    If both are empty, only a space has changed. `moved_in` maps ranges of new words to the computed
    values that were moved there from elsewhere.
    """

    old: range
    new: range
    moved_in: dict[range, Place] = field(default_factory=dict)


def grouped(sent: Words, theirs: Words, places: Sequence[Place | None]) -> list[list[Edit]]:
    """The edits, in groups that must be applied whole so as not to leave half a sentence."""
    edits = [
        part for each in _differences(sent, theirs) for part in _split(each, sent, theirs, places)
    ]
    labels = list(range(len(edits)))

    def join(indexes: Sequence[int]) -> None:
        merged = {labels[index] for index in indexes}
        labels[:] = [min(merged) if label in merged else label for label in labels]

    depth = dollars = 0
    for index, (edit, following) in enumerate(pairwise(edits)):
        for sign, words, keys in (-1, edit.old, sent.keys), (1, edit.new, theirs.keys):
            depth += sign * sum(_NESTING.get(keys[at], 0) for at in words)
            dollars += sum(keys[at] == "$" for at in words)
        if depth or dollars % 2 or _belong_together(edit, following, sent):
            join([index, index + 1])
    for source, target in _moves(edits, sent, theirs, places):
        near = abs(edits[source].old.start - edits[target].old.start) <= _NEARBY
        join(range(min(source, target), max(source, target) + 1) if near else [source, target])
    ordered = sorted(zip(labels, edits, strict=True), key=lambda pair: pair[0])
    return [[edit for _, edit in group] for _, group in groupby(ordered, lambda pair: pair[0])]


def _differences(sent: Words, theirs: Words) -> Iterator[Edit]:
    at = to = 0
    for stop, new_stop in [*shared(sent.keys, theirs.keys), (len(sent.keys), len(theirs.keys))]:
        respaced = Space.of(sent.gap(at)) != Space.of(theirs.gap(to))
        if at < stop or to < new_stop or respaced:
            yield Edit(range(at, stop), range(to, new_stop))
        at, to = stop + 1, new_stop + 1


def _split(edit: Edit, sent: Words, theirs: Words, places: Sequence[Place | None]) -> list[Edit]:
    """Split a word-for-word swap into one edit a word, so that tags between the words stay."""
    if len(edit.old) != len(edit.new) or len(edit.old) < 2:
        return [edit]
    pairs = list(zip(edit.old, edit.new, strict=True))
    is_text = all((place := places[at]) and place.kind == "text" for at in edit.old)
    if is_text and all(Space.of(sent.gap(at)) == Space.of(theirs.gap(to)) for at, to in pairs[1:]):
        return [Edit(range(at, at + 1), range(to, to + 1)) for at, to in pairs]
    return [edit]


def _belong_together(edit: Edit, following: Edit, sent: Words) -> bool:
    between = range(edit.old.stop, following.old.start)
    if len(between) > _ONE_REWRITING or not between:
        return not between
    are_swaps = all(len(each.old) == len(each.new) == 1 for each in (edit, following))
    gaps = (Space.of(sent.gap(at)) for at in range(between.start, between.stop + 1))
    ends_sentence = any(sent.keys[at] in ".?!" for at in between)
    return not (are_swaps or ends_sentence or Space.PARAGRAPH in gaps)


def _moves(
    edits: list[Edit], sent: Words, theirs: Words, places: Sequence[Place | None]
) -> Iterator[tuple[int, int]]:
    """Yield the (source, target) edits of each computed value that moved, and set `moved_in`.

    Far from its old place, the same text is the same value only if a word next to it came too.
    """
    for source, edit in enumerate(edits):
        for place, run in groupby(edit.old, places.__getitem__):
            if not place or place.kind != "value":
                continue
            words = list(run)
            keys, size = [sent.keys[at] for at in words], len(words)
            around = sent.keys[words[0] - 1 : words[0]], sent.keys[words[-1] + 1 : words[-1] + 2]
            found = []
            for target, other in enumerate(edits):
                for to in other.new[: max(len(other.new) - size + 1, 0)]:
                    if theirs.keys[to : to + size] != keys or any(
                        to in new for new in other.moved_in
                    ):
                        continue
                    beside = theirs.keys[to - 1 : to], theirs.keys[to + size : to + size + 1]
                    alike = sum(map(eq, around, beside))
                    distance = abs(other.old.start - edit.old.start)
                    if alike or distance <= _NEARBY:
                        found.append((-alike, distance, to, target))
            # The best match has the most neighbours alike, and then the least distance.
            if found and places.count(place) == size:
                *_, to, target = min(found)
                edits[target].moved_in[range(to, to + size)] = place
                yield source, target
