"""Pairing what we found with the numbers that TeX gave out, in order."""

from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import groupby

from report.editions.pandoc.prepare.vocabulary import HEADINGS, NUMBERED_LISTS, RUN_IN
from report.editions.pandoc.probe.snippets import Count, Snippet

ITEMS = "item"
_ROMAN = {"m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40}
_ROMAN |= {"x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}
# A series is known by its counter, or by its environment where theorems share one.
_COUNTERS = {*HEADINGS, *RUN_IN, "figure", "table", "subfigure", "subtable", "equation"}
_HYPERREF = ("Item", "Hfootnote", "Hy@", "bookmark", "section@level")


@dataclass
class Numbered:
    """One of a `series`, such as section or `env:theorem`. `label` is its first `\\ref`."""

    series: str
    label: Snippet | None = None
    count: Count | None = None
    printed: str = ""


@dataclass
class Numbering:
    _series: dict[str, list[Numbered]] = field(default_factory=dict)

    def next(self, series: str) -> Numbered:
        self._series.setdefault(series, []).append(numbered := Numbered(series))
        return numbered

    def settle(self, counts: list[Count]) -> None:
        for series in self._series.values():
            _pair(series, counts)


def numeral(style: str, number: int) -> str:
    """`style` is one of 1, a, A, i and I."""
    if style == "1":
        return str(number)
    letters = chr(ord("a") + (number - 1) % 26) * (style in "aA")
    for letter, worth in _ROMAN.items() if style in "iI" else ():
        times, number = divmod(number, worth)
        letters += letter * times
    return letters.upper() if style.isupper() else letters


def _pair(series: list[Numbered], counts: list[Count]) -> None:
    given = [count for count in counts if _belongs(count, series[0].series)]
    if len(given) != len(series):
        # Some packages step a counter, step back and step again.
        given = [count for count, _ in groupby(given)]
    stretches = [(series, given)]
    if len(given) != len(series):
        # Labels know their numbers, so one miscount spoils only the stretch that it is in.
        labels = [each.label.text if each.label else "" for each in series]
        matcher = SequenceMatcher(None, labels, [each.printed for each in given], autojunk=False)
        stretches = [(series[a:b], given[c:d]) for _, a, b, c, d in matcher.get_opcodes()]
    for ours, theirs in stretches:
        for each, count in zip(ours, theirs, strict=True) if len(ours) == len(theirs) else ():
            each.count, each.printed = count, count.printed


def _belongs(count: Count, series: str) -> bool:
    if count.counter.startswith("enum"):
        return series == ITEMS and count.environment in NUMBERED_LISTS
    if not series.startswith("env:"):
        return count.counter == series
    own = not (count.counter in _COUNTERS or "@" in count.counter or count.counter in _HYPERREF)
    return own and count.environment == series.removeprefix("env:")
