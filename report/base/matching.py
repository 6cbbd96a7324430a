"""Comparing two long texts word by word."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable, Sequence
from difflib import SequenceMatcher

Pair = tuple[int, int]


def matches(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Pair]:
    """Pairs of positions (in `old`, in `new`) of the items that the two share, in rising order.

    This is patience diff. Items that occur once in each are matched first, so a rewritten
    sentence cannot pull the rest out of step, and `difflib`, which is slow, sees only short pieces.
    """
    pairs: list[Pair] = []
    waiting = [(0, len(old), 0, len(new))]
    while waiting:
        start, end, new_start, new_end = waiting.pop()
        while start < end and new_start < new_end and old[start] == new[new_start]:
            pairs.append((start, new_start))
            start, new_start = start + 1, new_start + 1
        while start < end and new_start < new_end and old[end - 1] == new[new_end - 1]:
            end, new_end = end - 1, new_end - 1
            pairs.append((end, new_end))
        if start == end or new_start == new_end:
            continue
        left, right = old[start:end], new[new_start:new_end]
        anchors = _unique_matches(left, right) if max(len(left), len(right)) > 200 else []
        if anchors:
            for at, to in anchors:
                pairs.append((start + at, new_start + to))
            for (at, to), (stop, new_stop) in zip(
                [(-1, -1), *anchors], [*anchors, (len(left), len(right))], strict=True
            ):
                waiting.append(
                    (start + at + 1, start + stop, new_start + to + 1, new_start + new_stop)
                )
        else:
            for at, to, size in SequenceMatcher(None, left, right).get_matching_blocks():
                pairs += ((start + at + step, new_start + to + step) for step in range(size))
    return sorted(pairs)


def _unique_matches(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Pair]:
    """The longest rising chain of the items that occur just once in each."""
    in_old, in_new = Counter(old), Counter(new)
    places = {item: to for to, item in enumerate(new) if in_new[item] == in_old[item] == 1}
    ends: list[int] = []
    before: dict[int, int] = {}
    for to in (places[item] for item in old if item in places):
        length = bisect_left(ends, to)
        before[to] = ends[length - 1] if length else -1
        ends[length : length + 1] = [to]
    positions = {item: at for at, item in enumerate(old)}
    chain, to = [], ends[-1] if ends else -1
    while to >= 0:
        chain.append((positions[new[to]], to))
        to = before[to]
    return chain[::-1]
