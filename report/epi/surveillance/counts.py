"""`Counts`: one quantity's reports by day, as published and as tidied, for R and the forecast."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import SupportsInt

import numpy as np

from model import tidying
from model.arrays import Array
from model.tidying import WEEK, Days, Mask, Reports
from report.sources import Series

# Counts this small would often be zero.
_SMALL = 3


@dataclass(frozen=True)
class Counts:
    """The cases or deaths of one place, with an entry for each day from `start` to the last report.

    `reported` has each report as published, on the last day that it covers. It is zero on the
    `carried` days before that, and NaN where nothing is known. `reports` are the same after
    tidying, and run on to the end of the file. `imported` is the part infected elsewhere.
    `filled` is the number of days with no row that were taken to have a count of zero.
    `noun` is what to call the quantity.
    """

    quantity: str
    start: date
    reported: Array
    carried: Mask
    reports: Reports
    imported: Array | None = None
    filled: int = 0
    noun: str = ""

    def __len__(self) -> int:
        return len(self.reported)

    @property
    def end(self) -> date:
        return self.date(len(self) - 1)

    def day(self, when: date) -> int:
        return (when - self.start).days

    def date(self, day: SupportsInt) -> date:
        return self.start + timedelta(days=int(day))

    def between(self, first: int, stop: int) -> "Counts":
        """The days first ≤ t < stop, widened at the start and cut at the end to whole reports."""
        first = max(first, 0)
        while first and self.carried[first - 1]:
            first -= 1
        days = slice(first, self.last[self.last < stop].max(initial=first - 1) + 1)
        return replace(
            self,
            start=self.date(first),
            reported=self.reported[days],
            carried=self.carried[days],
            reports=self.reports.between(first, stop),
            imported=None if self.imported is None else self.imported[days],
        )

    @cached_property
    def published(self) -> Reports:
        return tidying.grouped(self.reported, self.carried)

    @property
    def last(self) -> Days:
        """The day of each report."""
        return self.published.last

    @property
    def lengths(self) -> Days:
        """The number of days that each report covers."""
        return self.published.lengths

    @property
    def step(self) -> int:
        """The usual number of days between the latest reports."""
        return int(np.median(np.diff(self.last[-8:]))) if len(self.last) > 1 else 1

    @property
    def backlogs(self) -> Days:
        return np.array([each.last for each in self.reports.decided("backlog")], dtype=int)

    @property
    def silent(self) -> int:
        """The number of days with a count of zero that a later report is taken to cover."""
        return sum(each.last - each.first for each in self.reports.decided("silence"))

    @property
    def trusted(self) -> Array:
        """`reported` after tidying."""
        return self.reports.by_day()[0][: len(self)]

    @property
    def daily(self) -> Array:
        """`trusted`, with each report shared evenly among the days that it covers."""
        return self.reports.daily[: len(self)]

    def evened(self, reports: Array) -> Array:
        """Counts in the form of `reported`, each shared evenly among the days that it covers."""
        return self.published.over_days(reports[self.last] / self.lengths)

    def week(self, ago: int = 0) -> float | None:
        """What was reported for the seven days that end `ago` weeks before the last report."""
        stop = len(self) - WEEK * ago
        total = self.published.daily[stop - WEEK : stop].sum() if stop >= WEEK else np.nan
        return None if np.isnan(total) else float(total)

    def splits_a_report(self, stop: int, days: int = WEEK) -> bool:
        """Whether the total of the `days` before day `stop` takes only part of some report."""
        return any(self.carried[edge - 1] for edge in (stop - days, stop) if edge > 0)


def tidy(series: Series, quantity: str, noun: str, *, as_published: bool = False) -> Counts:
    """Build a quantity's `Counts`. `as_published` skips tidying, unless a count is negative."""
    # Counts by day of onset use that, since they have no silences or backlogs.
    first, last, sizes = _periods(series, quantity)
    before = -int(first.min(initial=0))
    days = before + len(series)
    reported, carried = tidying.by_day(first + before, last + before, sizes, days)
    omitted = _omitted_zeros(reported, carried)
    for start, stop in omitted:
        reported[start:stop] = 0
        if series.interval == "weekly":
            carried[start:stop] = np.arange(stop - start)[::-1] % WEEK > 0

    published = tidying.grouped(reported, carried)
    as_published = as_published and not (published.total < 0).any()
    reports = published if as_published else _with_last_zeros(reported, carried, published)
    kept, waiting = reports.by_day("backlog", "correction", "gap")

    imported = None
    if quantity == "cases" and series.imported is not None:
        imported, ends = np.zeros(days), np.flatnonzero(~waiting)
        total = np.pad(series.imported, (before, 0))
        imported[ends] = np.diff(total[ends], prepend=0)
        imported = np.clip(imported, 0, np.maximum(np.nan_to_num(kept), 0))
    filled = sum(stop - start for start, stop in omitted)
    counts = Counts(quantity, series.date(-before), kept, waiting, reports, imported, filled, noun)
    return counts.between(0, days)


def _with_last_zeros(reported: Array, carried: Mask, published: Reports) -> Reports:
    """The tidied reports, keeping "pending" zeros at the end unless silences are usual here."""
    reports = tidying.tidy(reported, carried)
    pending = reports.decided("pending")
    if not pending or any(
        each.last > pending[0].first - 4 * WEEK for each in reports.decided("silence")
    ):
        return reports
    zeros = published.first >= pending[0].first
    return replace(
        reports,
        first=np.append(reports.first, published.first[zeros]),
        last=np.append(reports.last, published.last[zeros]),
        total=np.append(reports.total, published.total[zeros]),
    )


def _periods(series: Series, quantity: str) -> tuple[Days, Days, Array]:
    """`series.periods`, with the first running total as a report too if it is of usual size."""
    first, last, sizes = series.periods(quantity)
    if quantity in series.summed or not len(last):
        return first, last, sizes
    day, length = first[0] - 1, last[0] - first[0] + 1
    opening = series.total(quantity)[day]
    if opening > max(_SMALL, 1.5 * sizes[last < last[0] + WEEK].max()):
        return first, last, sizes
    return np.append(day - length + 1, first), np.append(day, last), np.append(opening, sizes)


def _omitted_zeros(reported: Array, carried: Mask) -> list[tuple[int, int]]:
    """The gaps in a file that has rows only for the days on which there was something to count."""
    gaps = [gap for gap in tidying.runs(np.isnan(reported)) if gap[0] and gap[1] < len(reported)]
    if not gaps or (reported[~carried] == 0).any():
        return []
    beside = [reported[day] for start, stop in gaps for day in (start - 1, stop)]
    return gaps if np.median(beside) <= _SMALL else []
