"""Finding the printed values that differ from those of an earlier text.

Only the LaTeX of the earlier text is needed, so that an export can serve. The two texts are
aligned word by word with every number masked, so a number is paired with the one in its place.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import NamedTuple

from report.base.matching import matches
from report.document.rendering import Rendering
from report.document.scanning import active, blanked
from report.document.source_map import Span

# A number in LaTeX as the filters print it, with its sign, its thousands or its power of ten.
NUMBER = (
    r"\\ensuremath\{[-\d.]*\\times10\^\{-?\d+\}\}"
    r"|(?:\\ensuremath\{-\})?\d(?:\d|\.\d|\{,\}\d)*"
)
# These hold digits that are not printed as values.
UNSEEN = r"\\(?:phantom|falseclaim)\{.*?\}"
_TOKEN = rf"(?P<number>{NUMBER})|\\[A-Za-z]+|[^\W\d_]+|\\?\S"
_ROW = r"(?m)^.* & .*$"


class Change(NamedTuple):
    """A changed value. `span` is the new one, and `old` the LaTeX that it replaces, if any.

    If `gone`, a loop or a table no longer prints `old`, and `span` is where it stood.
    """

    span: Span
    old: str
    gone: bool = False


def changes(old: str, rendering: Rendering) -> list[Change]:
    """The values in `rendering` that differ from the `old` LaTeX, in the order of the text."""
    texts = _Aligned(old, rendering.text)
    found = list(texts.of_values([span for span in rendering.spans if span.inner.kind == "value"]))
    found += texts.gone(rendering.spans)
    return sorted(found, key=lambda change: change.span.start)


def _tokens(*texts: str) -> list[list[re.Match[str]]]:
    """Each text's tokens, skipping all but one of the lines that they share at each end."""
    lines = [re.findall(r"\s*\S.*", text) for text in texts]
    head = _shared_start(*lines)
    tail = _shared_start(*(each[len(head) + 1 :][::-1] for each in lines))
    start, ends = len("".join(head)), (len("".join(each)) - len("".join(tail)) for each in lines)
    search = re.compile(_TOKEN).finditer
    return [list(search(text, start, end)) for text, end in zip(texts, ends, strict=True)]


def _shared_start(old: list[str], new: list[str]) -> list[str]:
    same = takewhile(lambda pair: pair[0] == pair[1], zip(old, new, strict=False))
    return [line for line, _ in same][:-1]


def _keys(text: str, tokens: list[re.Match[str]], same: set[str]) -> list[object]:
    """Keys to match tokens by. All numbers are alike, but a row in `same` matches only itself."""
    rows = {
        at: row[0] for row in re.finditer(_ROW, text) if row[0] in same for at in range(*row.span())
    }
    return [(rows.get(each.start()), "0" if each["number"] else each[0]) for each in tokens]


class _Aligned:
    def __init__(self, old: str, new: str) -> None:
        old, new = (re.sub(UNSEEN, blanked, active(text)) for text in (old, new))
        self._old, self._new = _tokens(old, new)
        same = {*re.findall(_ROW, old)} & {*re.findall(_ROW, new)}
        masked = _keys(old, self._old, same), _keys(new, self._new, same)
        self._pairs = [(-1, -1), *matches(*masked), (len(self._old), len(self._new))]
        self._was = {to: at for at, to in self._pairs}
        self._starts = [token.start() for token in self._new]
        self._replaced: set[int] = set()

    def of_values(self, values: list[Span]) -> Iterator[Change]:
        for span in values:
            here = range(*(bisect_left(self._starts, at) for at in (span.start, span.end)))
            there = self._counterpart(here)
            self._replaced.update(there)
            if [self._old[at][0] for at in there] != [self._new[to][0] for to in here]:
                yield Change(span, self._quoted(there))

    def gone(self, spans: list[Span]) -> Iterator[Change]:
        """Numbers that only the old text has, next to text that a loop or a table made."""
        starts = [span.start for span in spans]
        for (at, to), (next_at, _) in pairwise(self._pairs):
            lost = [each for each in range(at + 1, next_at) if each not in self._replaced]
            if to >= 0 and any(self._old[each]["number"] for each in lost):
                before = bisect_left(starts, self._starts[to] + 1)
                for span in spans[max(before - 1, 0) : before + 1]:
                    if span.mark.in_loop or span.mark.kind == "float":
                        yield Change(span, self._quoted(range(lost[0], lost[-1] + 1)), gone=True)
                        break

    def _counterpart(self, here: range) -> range:
        """The old tokens that stood where these new ones do."""
        paired = [self._was[to] for to in here if to in self._was]
        before, after = self._was.get(here.start - 1), self._was.get(here.stop)
        is_number = any(self._new[to]["number"] for to in here) and len(paired) == len(here)
        if here and before is not None and after is not None and not is_number:
            return range(before + 1, after)
        return range(paired[0], paired[-1] + 1) if paired else range(0)

    def _quoted(self, tokens: range) -> str:
        if not tokens:
            return ""
        first, last = self._old[tokens[0]], self._old[tokens[-1]]
        return first.string[first.start() : last.end()]
