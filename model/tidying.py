"""Finds and treats reporting artefacts in counts: unreported days, backlogs and corrections.

R, the forecast and the reader's warnings all call `tidy`, which returns the tidied reports with its
decisions. `Decision` defines each kind. Only numpy is imported, so that reading a file stays quick.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from model.arrays import Array

Days = NDArray[np.intp]
Mask = NDArray[np.bool_]
Kind = Literal["correction", "silence", "holiday", "gap", "backlog", "pending", "stopped"]

WEEK = 7
# Zeros are a silence if this many counts were expected in them. Chance gives that once in 150.
_EXPECTED = 5
# The longest silence is one missed weekly report. Longer zeros are real, unless after a busy week.
_LONGEST_SILENCE, _BUSY_WEEK = 13, 20
# A weekday is "closed" if it has none of at least this many counts within four weeks either side.
_CLOSED = 25
# A day with no more than this share of the usual count is as good as zero.
_STRAY = 0.03
# A backlog is this many times the largest report near it. Growth alone can double a week's total.
_BACKLOG, _WEEKLY_BACKLOG = 2, 5
# A backlog must also be larger by this many a day, since small counts come in clusters.
_CLUSTER = 15
# Quiet days and their backlog each differ from the trend by this much or more, in the logarithm,
# and by this many standard deviations.
_UNUSUAL, _DEVIATIONS = 0.3, 2.5


class Decision(NamedTuple):
    """The days from `first` to `last` had `reported` counts in all, which `used` replaces.

    correction  a negative count, which corrects unknown earlier days
    silence     zeros, and the report that ends them, which is shared among all of these days
    holiday     quiet days, and the backlog that follows, which is shared among all of these days
    gap         a long run of zeros after busy days, which the next report does not make up
    backlog     a report far above those near it, which is cut to the largest of them
    pending     zeros at the end, whose report is still to come
    stopped     zeros at the end that have lasted too long to be pending
    """

    kind: Kind
    first: int
    last: int
    reported: float
    used: float = np.nan


@dataclass(frozen=True)
class Reports:
    """Report i is the `total` of the days from `first` to `last`. Other days are unknown."""

    days: int
    first: Days
    last: Days
    total: Array
    decisions: tuple[Decision, ...] = ()

    @property
    def lengths(self) -> Days:
        return self.last + 1 - self.first

    @cached_property
    def daily(self) -> Array:
        """Each total shared evenly among its days, and NaN on the days that have no report."""
        return self.over_days(self.total / self.lengths)

    def over_days(self, values: Array | Days) -> Array:
        """A value for each report, repeated on the days that it covers."""
        daily, lengths = np.full(self.days, np.nan), self.lengths
        day = np.repeat(self.last + 1 - lengths.cumsum(), lengths) + np.arange(lengths.sum())
        daily[day] = np.repeat(values, lengths)
        return daily

    def totals_of(self, daily: Array) -> Array:
        """The sum of other counts, (..., days), over the days of each report."""
        running = np.insert(np.nancumsum(daily, axis=-1), 0, 0, axis=-1)
        return np.asarray(running[..., self.last + 1] - running[..., self.first])

    def by_day(self, *undone: Kind) -> tuple[Array, Mask]:
        """The counts and `carried` flags, as `tidy` takes them, with `undone` kinds reversed."""
        daily, carried = by_day(self.first, self.last, self.total, self.days)
        for each in self.decided(*undone):
            daily[each.first : each.last], carried[each.first : each.last] = 0, True
            daily[each.last] = each.reported
        return daily, carried

    def decided(self, *kinds: Kind) -> list[Decision]:
        return [each for each in self.decisions if each.kind in kinds]

    def between(self, start: int, stop: int) -> "Reports":
        """The reports and decisions that lie wholly in these days, with `start` as day 0."""
        kept = (self.first >= start) & (self.last < stop)
        decisions = tuple(
            each._replace(first=each.first - start, last=each.last - start)
            for each in self.decisions
            if start <= each.first and each.last < stop
        )
        first, last = self.first[kept] - start, self.last[kept] - start
        return Reports(stop - start, first, last, self.total[kept], decisions)


def tidy(daily: Array, carried: Mask | None = None) -> Reports:
    """Tidy daily counts. NaN is unknown, and a `carried` day's count is part of the next day's."""
    waiting = _days_off(np.isnan(daily)) | (False if carried is None else carried)
    given = grouped(daily, waiting)
    decisions = [Decision("correction", *row) for row in _rows(given, given.total < 0)]
    if unfinished := int(np.argmin(waiting[::-1])):
        decisions.append(Decision("pending", daily.size - unfinished, daily.size - 1, 0))
    known = np.where(given.daily >= 0, np.nan_to_num(daily), np.nan)
    for decision in _silences(known, given.daily, waiting):
        decisions.append(decision)
        if decision.kind == "silence":
            waiting[decision.first : decision.last] = True
        else:
            known[decision.first : decision.last + 1] = np.nan
    for decision in _holidays(grouped(known, waiting)):
        decisions.append(decision)
        waiting[decision.first : decision.last] = True
    reports = grouped(known, waiting)
    total = _without_backlogs(reports)
    cut = total < reports.total
    decisions += [
        Decision("backlog", *row, used)
        for row, used in zip(_rows(reports, cut), total[cut].tolist(), strict=True)
    ]
    decisions.sort(key=lambda each: each.first)
    return replace(reports, total=total, decisions=tuple(decisions))


def by_day(first: Days, last: Days, total: Array, days: int) -> tuple[Array, Mask]:
    """Reports as `tidy` takes them: each total on its last day, and the carried days before it."""
    daily = Reports(days, first, last, 0 * total).daily.copy()
    carried = daily == 0
    daily[last], carried[last] = total, False
    return daily, carried


def runs(flags: Mask) -> Iterator[tuple[int, int]]:
    """The start and stop of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def grouped(daily: Array, waiting: Mask) -> Reports:
    """Group days into reports. Each day not `waiting` ends one, which is dropped if it is NaN."""
    last = np.flatnonzero(~waiting)
    first = np.append(0, last[:-1] + 1)[: last.size]
    kept = ~np.isnan(daily[last])
    total = np.add.reduceat(np.nan_to_num(daily[: last.max(initial=-1) + 1]), first)
    return Reports(daily.size, first[kept], last[kept], total[kept])


def _rows(reports: Reports, chosen: Mask) -> Iterator[tuple[int, int, float]]:
    columns = reports.first, reports.last, reports.total
    return zip(*(column[chosen].tolist() for column in columns), strict=True)


def _around(values: Array | Days, reach: int) -> Array:
    """For each entry, a row from `reach` entries before it to `reach` after, padded with zeros."""
    return sliding_window_view(np.pad(np.asarray(values, float), reach), 2 * reach + 1)


def _days_off(blank: Mask) -> Mask:
    """Which blank days recur on the same weekday for three weeks, such as weekends with no row."""
    short, off = np.zeros((2, blank.size), dtype=bool)
    for start, stop in runs(blank):
        short[start:stop] = stop - start < WEEK
    weeks = min(3, blank.size // WEEK)
    if weeks < 2 or not short.any():
        return short & (blank.sum() >= blank.size - 2 >= 5)
    for start in range(blank.size - WEEK * (weeks - 1)):
        days = slice(start, start + WEEK * weeks, WEEK)
        # Whole weeks of blanks are a hole in the record, and show no habit.
        off[days] |= blank[days].all() and short[days].any()
    return off


def _silences(known: Array, rates: Array, waiting: Mask) -> Iterator[Decision]:
    """A decision on each run of zeros that chance does not explain."""
    closed = _closed_weekdays(known)
    counted = np.flatnonzero(known > 0)
    covered = np.diff(np.isfinite(known).cumsum()[counted], prepend=0)
    for start, stop in runs((rates == 0) | _strays(rates)):
        days, before = stop - start, _rate_before(rates, start)
        long = days > _LONGEST_SILENCE
        busy = min(start, WEEK) * before >= _BUSY_WEEK
        if np.isnan(rates[stop:]).all():
            if busy if long else days * before >= _EXPECTED:
                total = float(known[start:stop].sum())
                yield Decision("stopped" if long else "pending", start, stop - 1, total)
            continue
        if not rates[stop] > 0:
            continue
        last = stop + int(np.argmin(waiting[stop:]))
        total, near = float(known[start : last + 1].sum()), np.abs(counted - last) <= WEEK
        expected = days * known[counted[near]].sum() / covered[near].sum()
        # Zeros before an outbreak's first count are true.
        if not (start or total >= expected / 2):
            continue
        if long and busy and total < days * before / 4:
            yield Decision("gap", start, last, total)
        elif busy if long else expected >= _EXPECTED or closed[start:stop].all():
            yield Decision("silence", start, last, total, total)


def _strays(rates: Array) -> Mask:
    """Which days have only a case or two, as from a territory, while the main count is silent."""
    around = _around(np.nan_to_num(rates), WEEK)
    level = np.minimum(around[:, :WEEK].mean(axis=1), around[:, -WEEK:].mean(axis=1))
    return np.asarray((rates > 0) & (rates <= _STRAY * level))


def _closed_weekdays(known: Array) -> Mask:
    around = _around(np.nan_to_num(known), 4 * WEEK)
    return np.asarray(~around[:, ::WEEK].any(axis=1) & (around.sum(axis=1) >= _CLOSED))


def _rate_before(rates: Array, day: int) -> float:
    """The lowest daily rate of the last three days, the last week and the week before it.

    Taking the lowest lets real zeros follow a steep decline or a single cluster.
    """
    past = np.pad(rates[:day], (2 * WEEK, 0), constant_values=np.nan)[-2 * WEEK :]
    spans = [span[span >= 0] for span in (past[-3:], past[WEEK:], past[:WEEK])]
    return float(min((span.mean() for span in spans if span.size), default=0))


def _holidays(reports: Reports) -> Iterator[Decision]:
    """Each run of reports that fell well short of the trend, with the next if it is well above.

    A day is compared with the same day a week before, and a week with that three weeks before,
    since a holiday can last a fortnight.
    """
    weekly = reports.lengths.size and np.median(reports.lengths) >= WEEK
    lag, logs = 3 * WEEK if weekly else WEEK, np.log1p(reports.daily)
    growth = np.append(np.full(lag, np.nan), logs[lag:] - logs[:-lag])[: logs.size]
    by_report = growth[reports.last]
    leaps = (np.diff(by_report, prepend=np.nan) > 2 * _UNUSUAL) & (reports.total >= _BUSY_WEEK)
    for at in np.flatnonzero(leaps):
        earlier = growth[: reports.first[at]][-4 * lag :]
        earlier = earlier[~np.isnan(earlier)]
        usual = np.median(earlier)
        # The median deviation of a normal variable is two thirds of its standard deviation.
        unusual = max(_UNUSUAL, _DEVIATIONS * 1.5 * np.median(np.abs(earlier - usual)))
        start = at
        while by_report[start - 1] < usual - unusual and (
            reports.first[start] - 1 == reports.last[start - 1] > reports.last[at] - lag
        ):
            start -= 1
        if start < at and by_report[at] > usual + unusual and earlier.size >= lag:
            total = float(reports.total[start : at + 1].sum())
            yield Decision(
                "holiday", int(reports.first[start]), int(reports.last[at]), total, total
            )


def _without_backlogs(reports: Reports) -> Array:
    """The totals, with each backlog cut to the rate of the largest report near it."""
    counted = np.flatnonzero(reports.total > 0)
    last, lengths = reports.last[counted], reports.lengths[counted]
    rates, total = reports.total[counted] / lengths, reports.total.copy()
    if not counted.size:
        return total
    # Near means within a week or, for the total of a week or more, within three such reports.
    reach = np.where(lengths < WEEK, WEEK, 3 * lengths + 3)
    near = np.abs(_around(last, WEEK) - last[:, None]) <= reach[:, None]
    near[:, WEEK] = False
    factor = np.where(lengths < WEEK, _BACKLOG, _WEEKLY_BACKLOG)
    backlog = np.zeros(counted.size, dtype=bool)
    # The second pass finds a backlog that a larger one hid.
    for _ in range(2):
        others = near * _around(rates * ~backlog, WEEK)
        largest = others.max(axis=1)
        backlog |= ((others > 0).sum(axis=1) >= 3) & (rates > factor * largest + _CLUSTER)
    total[counted[backlog]] = (largest * lengths)[backlog]
    return total
