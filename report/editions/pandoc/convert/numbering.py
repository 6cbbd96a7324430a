"""Pairs the headings, floats, equations and items that we found with the numbers TeX logged."""

from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import groupby

from report.editions.pandoc.prepare.vocabulary import HEADINGS, NUMBERED_LISTS, RUN_IN
from report.editions.pandoc.probe.snippets import Count, Snippet

ITEMS = "item"
_ROMAN = {"m": 1000, "cm": 900, "d": 500, "cd": 400, "c": 100, "xc": 90, "l": 50, "xl": 40}
_ROMAN |= {"x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}
# These series are matched by counter. Others go by environment, as theorems may share a counter.
_COUNTERS = {*HEADINGS, *RUN_IN, "figure", "table", "subfigure", "subtable", "equation"}
_HYPERREF = ("Item", "Hfootnote", "Hy@", "bookmark", "section@level")


@dataclass
class Numbered:
    """A numbered item of a `series`, such as `env:theorem`. `label` prints its first label."""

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
    """Write a number in a list's `style`: one of 1, a, A, i and I."""
    if style == "1":
        return str(number)
    letters = chr(ord("a") + (number - 1) % 26) * (style in "aA")
    for letter, worth in _ROMAN.items() if style in "iI" else ():
        times, number = divmod(number, worth)
        letters += letter * times
    return letters.upper() if style.isupper() else letters


def _pair(series: list[Numbered], counts: list[Count]) -> None:
    logged = [count for count in counts if _belongs(count, series[0].series)]
    if len(logged) != len(series):
        # Some packages step a counter, step back and step again.
        logged = [count for count, _ in groupby(logged)]
    stretches = [(series, logged)]
    if len(logged) != len(series):
        # Align on the labelled items, whose numbers are known, so that a miscount stays local.
        labels = [each.label.text if each.label else "" for each in series]
        matcher = SequenceMatcher(None, labels, [each.printed for each in logged], autojunk=False)
        stretches = [(series[a:b], logged[c:d]) for _, a, b, c, d in matcher.get_opcodes()]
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
