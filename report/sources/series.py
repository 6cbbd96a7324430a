"""One place's counts by day: the view of the long table that models use."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from model.arrays import Array
from model.checks import InputError
from report.sources.thresholds import FEW, NEARLY_ALL, OFTEN, WEEK

SOURCES = {"flag": "as given", "file": "from the data file"}

Interval = Literal["daily", "weekly", "monthly"]


@dataclass(frozen=True)
class Population:
    size: float
    source: Literal["flag", "file"]

    def __str__(self) -> str:
        return f"{self.size:,.0f}, {SOURCES[self.source]}"


class Periods(NamedTuple):
    """Each report's count, and its `first` and `last` day. The first may begin before day 0."""

    first: NDArray[np.int64]
    last: NDArray[np.int64]
    counts: Array


@dataclass(frozen=True)
class Series:
    """Cumulative counts for one place, with an entry for every day from `start`.

    `totals` holds those of "cases", "deaths" and "recovered" that the source gives. For each,
    `unreported` has the days filled with the last total, and `repeated` those given twice.
    `population` is the source's own, if any. `origin` says what was done with any regions.
    `imported` is the running total of those of the cases that were infected elsewhere, if known.
    `summed` has the quantities that the source gave as new counts, each for one `spacing`.
    `opening` has the totals on the eve of a series that was cut from a longer one.
    `warnings` tell of rows that were left out, and of regions that come or go.
    `files` are the names of the files, and `headings` those of the columns that were read, by role.
    """

    place: str
    start: date
    totals: Mapping[str, Array]
    population: float | None = None
    unreported: Mapping[str, tuple[date, ...]] = field(default_factory=dict)
    repeated: Mapping[str, tuple[date, ...]] = field(default_factory=dict)
    origin: str = ""
    imported: Array | None = None
    spacing: Interval = "daily"
    summed: frozenset[str] = frozenset()
    opening: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    headings: Mapping[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.totals.values())))

    @property
    def end(self) -> date:
        return self.date(len(self) - 1)

    @property
    def cases(self) -> Array:
        return self.total("cases")

    @property
    def deaths(self) -> Array:
        return self.total("deaths")

    @property
    def recovered(self) -> Array:
        return self.total("recovered")

    def total(self, quantity: str) -> Array:
        if quantity not in self.totals:
            raise InputError(f"The data for {self.place} have no {quantity}. Use a file that does.")
        return self.totals[quantity]

    def daily(self, quantity: str) -> Array:
        """Each day's change in the total, which is negative where the total was revised down."""
        return np.diff(self.total(quantity), prepend=0)

    @property
    def interval(self) -> Interval:
        """How often counts arrive, over most of the record."""
        if self.spacing != "daily":
            return self.spacing
        recorded = np.any([self.recorded(quantity) for quantity in self.totals], axis=0)
        gaps = np.diff(np.flatnonzero(recorded))
        weeks = gaps[gaps == WEEK]
        return "weekly" if len(weeks) > 1 and 2 * weeks.sum() > gaps.sum() else "daily"

    def recorded(self, quantity: str) -> NDArray[np.bool_]:
        """Whether each day's total was reported that day, and not carried from an earlier one.

        Rows that only repeat a total between its weekly updates are carried too.
        """
        total = self.total(quantity)
        moved = np.diff(total, prepend=total[0]) != 0
        between_updates = np.isin(np.arange(len(self)), [*weekly(np.flatnonzero(moved).tolist())])
        absent = np.isin(np.arange(len(self)), [*map(self.day, self.unreported.get(quantity, ()))])
        return np.asarray(~absent & (moved | ~between_updates))

    def periods(self, quantity: str) -> Periods:
        """The counts as they were reported. A day that no period covers is unknown, not zero.

        A running total covers every day since the one before, so the first covers no known time.
        """
        last = np.flatnonzero(self.recorded(quantity))
        counts = np.diff(self.total(quantity)[last], prepend=self.opening.get(quantity, 0.0))
        first = np.append(0, last[:-1] + 1)[: len(last)]
        if quantity not in self.summed:
            return Periods(first[1:], last[1:], counts[1:])
        if self.spacing == "daily":
            first = np.where(np.isin(last, [*weekly(last.tolist())]), first, last)
        else:
            days = [WEEK if self.spacing == "weekly" else x.day for x in self.dates(last)]
            first = np.maximum(last + 1 - np.array(days, int), np.where(first, first, -31))
        return Periods(first, last, counts)

    def day(self, when: date) -> int:
        return (when - self.start).days

    def between(self, first: date | None = None, last: date | None = None) -> "Series":
        """The days from `first`, which becomes day 0, to `last`. Days before the data are zero."""
        first, last = first or self.start, min(last or self.end, self.end)
        if first > last:
            raise InputError(
                f"No days lie between {first} and {last}: the data for {self.place} run from "
                f"{self.start} to {self.end}. Choose dates within them."
            )
        days = np.arange(self.day(first), self.day(last) + 1)

        def cut(total: Array) -> Array:
            return np.where(days < 0, 0.0, total[np.maximum(days, 0)])

        totals = {quantity: cut(total) for quantity, total in self.totals.items()}
        imported = None if self.imported is None else cut(self.imported)
        eve = {x: total[days[0] - 1] for x, total in self.totals.items() if days[0] > 0}
        opening = eve or self.opening
        return replace(self, start=first, totals=totals, imported=imported, opening=opening)

    def dates(self, days: Iterable[int]) -> list[date]:
        return [self.date(day) for day in days]

    def date(self, day: int) -> date:
        return self.start + timedelta(days=int(day))


def weekly(days: Sequence[int]) -> Iterator[int]:
    """The days covered by several reports in a row that are each a week after the last."""
    for gap, run in groupby(pairwise(days), key=lambda pair: pair[1] - pair[0]):
        weeks = list(run)
        if gap == WEEK and len(weeks) >= FEW:
            yield from range(weeks[0][0] + 1, weeks[-1][1] + 1)


def spacing(days: NDArray[np.integer]) -> Interval:
    """How far apart the distinct days of reports are, though some may be missing."""
    gaps = np.diff(days)
    if len(gaps) and gaps.min() >= 28 and np.median(gaps) <= 31:
        return "monthly"
    weeks = len(gaps) and np.mean(gaps % WEEK == 0) >= NEARLY_ALL and np.mean(gaps == WEEK) >= OFTEN
    return "weekly" if weeks else "daily"
