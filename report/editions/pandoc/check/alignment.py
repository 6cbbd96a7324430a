"""Finding each paragraph, table and displayed formula of an edition in the text of the PDF.

TeX moves floats and footnotes, often into the middle of a paragraph. So the units that the PDF has
whole are taken out of its text first, which closes up those that they interrupted. The units that
remain are matched approximately.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

from report.editions.pandoc.check.differences import Difference, differences, matching
from report.editions.pandoc.check.text import BREAK, ICON, Text, stretches
from report.editions.pandoc.check.units import Unit
from report.editions.pandoc.probe.pdf import Printed

# In letters. A match of `_SURE` is no chance, and one of `_LIKELY` may lie outside its neighbours.
# A short match may be up to `_FARTHEST` further from the others than it is in the unit.
_SURE, _LIKELY, _FARTHEST = 25, 10, 100


@dataclass
class Match:
    """A unit, its `region` (positions among the PDF's letters), and the text `printed` there.

    The region is empty if the PDF does not have the unit at all.
    """

    unit: Unit
    region: list[int]
    printed: Text
    differences: list[Difference]


@dataclass
class Comparison:
    """How an edition matches the PDF. `missing` has the PDF's regions that no unit matches."""

    matches: list[Match]
    missing: list[list[int]]

    @property
    def differing(self) -> list[Match]:
        return [each for each in self.matches if each.differences]

    @property
    def agrees(self) -> bool:
        return not (self.missing or self.differing)

    def out_of_order(self) -> list[Match]:
        """The paragraphs of the running text that the PDF has in another order."""
        flow = [each for each in self.matches if each.unit.in_flow and len(each.region) > 2 * _SURE]
        printed = sorted(flow, key=lambda each: each.region[0])
        ours, theirs = ([each.unit.text.letters for each in order] for order in (flow, printed))
        changes = SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes()
        return [flow[start] for kind, start, end, *_ in changes if kind != "equal" and start < end]


def compare(units: list[Unit], whole: Printed) -> Comparison:
    """Match each unit with the PDF. Optional text, such as running heads, may be absent."""
    aligner = _Aligner(units, pdf := whole.text)
    for find in (aligner.on_whole_lines, aligner.anywhere):
        while aligner.place_all(find):
            pass
    aligner.place_all(aligner.approximately)
    missing = aligner.share_out_the_rest()
    matches = []
    for unit, region in zip(units, aligner.regions, strict=True):
        if region or unit.text.letters not in whole.optional.letters:
            printed = pdf.selected(region)
            found = [
                differences(reading, printed, spaces=unit.in_flow) for reading in unit.readings
            ]
            matches.append(Match(unit, region, printed, found[0] if all(found) else []))
    return Comparison(matches, [each for each in missing if _is_more_than_icons(pdf, each)])


def _is_more_than_icons(pdf: Text, region: list[int]) -> bool:
    return any(pdf.raw[pdf.offsets[letter]] != ICON for letter in region)


class _Aligner:
    """Gives each unit a region. `_free` has the unclaimed letters, which are at `_positions`."""

    def __init__(self, units: list[Unit], pdf: Text) -> None:
        self._units, self._pdf = units, pdf
        self._free, self._positions = pdf.letters, list(range(len(pdf.letters)))
        self.regions: list[list[int]] = [[] for _ in units]

    def place_all(self, find: Callable[[int], list[tuple[int, int]]]) -> bool:
        """Place the remaining units, longest first as one may contain another. True if any was."""
        waiting = [number for number, region in enumerate(self.regions) if not region]
        for number in sorted(waiting, key=lambda each: -len(self._units[each].text.letters)):
            for start, end in reversed(find(number)):
                self.regions[number][:0] = self._positions[start:end]
                self._free = self._free[:start] + self._free[end:]
                del self._positions[start:end]
        return any(self.regions[number] for number in waiting)

    def on_whole_lines(self, number: int) -> list[tuple[int, int]]:
        gaps, at = self._pdf.gaps, self._positions
        whole = [
            (start, end)
            for start, end in self._occurrences(number)
            if BREAK in gaps[at[start]] and BREAK in gaps[at[end - 1] + 1]
        ]
        return self._nearest(number, whole)

    def anywhere(self, number: int) -> list[tuple[int, int]]:
        if len(self._units[number].text.letters) < _SURE:
            return []
        return self._nearest(number, list(self._occurrences(number)))

    def approximately(self, number: int) -> list[tuple[int, int]]:
        """Ranges near the longest shared one, if they make up at least half of the unit."""
        if whole := self._nearest(number, list(self._occurrences(number))):
            return whole
        letters, (before, after) = self._units[number].text.letters, self._neighbours(number)
        blocks = matching(letters, self._free)
        if not blocks:
            return []
        kept = [longest := max(blocks, key=lambda block: block[2])]
        for start, other, size in sorted(blocks, key=lambda block: abs(block[1] - longest[1]))[1:]:
            near = min(kept, key=lambda block: abs(block[1] - other))
            if size >= _SURE or abs(other - near[1]) <= abs(start - near[0]) + _FARTHEST:
                kept.append((start, other, size))
        likely = longest[2] >= _LIKELY or before <= self._positions[longest[1]] <= after
        if not likely or 2 * sum(size for *_, size in kept) < len(letters):
            return []
        found: list[tuple[int, int]] = []
        for _, other, size in sorted(kept):
            # A few letters between two stretches are this unit's, and no other may take them.
            first = found.pop()[0] if found and other - found[-1][1] < _SURE else other
            found.append((first, other + size))
        return found

    def _occurrences(self, number: int) -> Iterator[tuple[int, int]]:
        for reading in self._units[number].readings:
            start = -1
            while (start := self._free.find(reading.letters, start + 1)) >= 0:
                yield start, start + len(reading.letters)

    def _neighbours(self, number: int) -> tuple[int, int]:
        """Where the units before and after this one were found."""
        before = next((each[-1] for each in reversed(self.regions[:number]) if each), 0)
        return before, next(
            (each[0] for each in self.regions[number:] if each), len(self._pdf.letters)
        )

    def _nearest(self, number: int, options: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """The first option that is between this unit's neighbours, or else the nearest."""
        if len(options) < 2:
            return options
        before, after = self._neighbours(number)

        def distance(option: tuple[int, int]) -> tuple[bool, int]:
            start, end = self._positions[option[0]], self._positions[option[1] - 1]
            if before <= start and end <= after:
                return False, start
            return True, min(abs(start - before), abs(after - end))

        return [min(options, key=distance)]

    def share_out_the_rest(self) -> list[list[int]]:
        """Give each unit the rest of its lines, and any lines inside it. Returns what is left."""
        ends = {
            letter: region
            for region in self.regions
            for each in stretches(region)
            for letter in each
        }
        missing, gaps = [], self._pdf.gaps
        for first, last in stretches(self._positions):
            before, after = ends.get(first - 1), ends.get(last + 1)
            breaks = [n for n in range(first, last + 2) if BREAK in gaps[n]]
            start, end = (
                (breaks[0], breaks[-1]) if breaks and before is not after else (last + 1,) * 2
            )
            for region, letters in (
                (before, range(first, start)),
                (None, range(start, end)),
                (after, range(end, last + 1)),
            ):
                if region is not None:
                    region += letters
                elif letters:
                    missing.append(list(letters))
        for region in self.regions:
            region.sort()
        return missing
