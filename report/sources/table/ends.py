"""Dates that begin a week or a month, moved to its last day."""

import calendar
from dataclasses import replace
from datetime import date

import numpy as np

from report.hints import Hints
from report.sources.cells import headings, periods
from report.sources.cells import vocabulary as known
from report.sources.cells.dates import NO_DATE
from report.sources.cells.sheet import Mask, combine
from report.sources.layout.dated import Dating
from report.sources.series import WEEK
from report.sources.table.body import Body
from report.sources.table.days import Days

MOST = 0.8


def by_last_day(
    body: Body, dating: Dating, found: Days, kept: Mask, hints: Hints, *, new: bool
) -> Days:
    """Move dates that begin a period to its end. `new` counts are not running totals."""
    distinct = found.distinct(kept)
    heading = body.header.headings[dating.parts["date"]] if "date" in dating.parts else ""
    interval, gaps = periods.spacing(distinct), np.diff(distinct)
    # A few dates may be a day out.
    alike = np.bincount(distinct % WEEK).max() >= MOST * len(distinct)
    if alike and interval == "daily" and (headings.says(heading, known.WEEK) or WEEK in gaps):
        interval = "weekly"
    dates = [date.fromordinal(day) for day in distinct.tolist()]
    said = hints.dated_by or headings.bound(heading)
    if found.numbered or said == "end":
        return found
    if interval == "monthly":
        starts = all(each.day == 1 for each in dates) and (
            new or headings.date_part(heading) == "month"
        )
    else:
        starts = interval == "weekly" and _begin_weeks(body, dating, found, kept, dates, heading)
    if not (starts or said):
        doubt = ", though Mondays more often begin weeks" * _mostly_on(calendar.MONDAY, dates)
        unsure = f"{interval}, and taken to end on these dates{doubt} (--dated-by start overrides)"
        return _noting(found, unsure) if new and interval != "daily" else found

    if interval == "monthly":
        ends = periods.month_ends(np.maximum(found.days, 1))
    elif interval == "weekly" or (len(gaps) and (gaps == gaps[0]).mean() > 0.8 and gaps[0] > 1):
        ends = found.days + (WEEK if interval == "weekly" else gaps[0]) - 1
    else:
        return found
    moved = replace(found, days=np.where(found.days == NO_DATE, NO_DATE, ends))
    return _noting(
        moved, "each moved to the end of the period that it begins (--dated-by end overrides)"
    )


def _noting(found: Days, note: str) -> Days:
    return replace(found, note=", ".join(filter(None, [found.note, note])))


def _begin_weeks(
    body: Body, dating: Dating, found: Days, kept: Mask, dates: list[date], heading: str
) -> bool:
    """By their numbers, or because no week ends on a Monday, nor an MMWR one on a Sunday."""
    if dating.week is not None:
        numbers = body.columns[dating.week]
        rows = combine([numbers.codes, found.cells.codes], kept)[1]
        weeks = [(int(found.days[row]), periods.week_number(numbers.cell(row))) for row in rows]
        if periods.begin_weeks(weeks):
            return True
        return len(dates) > 3 and _mostly_on(calendar.MONDAY, dates)
    first = calendar.SUNDAY if headings.week_system(heading) == "mmwr" else calendar.MONDAY
    return headings.says(heading, known.WEEK) and _mostly_on(first, dates)


def _mostly_on(weekday: int, dates: list[date]) -> bool:
    return sum(each.weekday() == weekday for each in dates) >= MOST * len(dates)
