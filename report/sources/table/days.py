"""The day of each count. That of a week or a month is its last."""

import calendar
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from report.base.errors import UserError
from report.hints import Hints, remedy
from report.sources.cells import headings, periods
from report.sources.cells import vocabulary as known
from report.sources.cells.dates import NO_DATE, Dates, from_serial, is_date, read_dates, with_year
from report.sources.cells.decimal_years import are_decimal_years, read_decimal_years
from report.sources.cells.numbers import is_blank
from report.sources.cells.periods import Period
from report.sources.cells.sheet import Column, Integers, Mask, combine
from report.sources.layout.dated import Dating
from report.sources.series import WEEK
from report.sources.table.body import Body

MOST = 0.8
WHOLE_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(?:\d\d? \w{3,9}|\w{3,9} \d\d?,) \d{4}")
# The CDC's exports count MMWR weeks under a bare WEEK. Those of FluView begin with REGION TYPE.
US_SURVEILLANCE = re.compile(r"(?i:FluView|ILINet|NREVSS|NNDSS)|REGION TYPE$")


@dataclass(frozen=True)
class Days:
    """`days` broadcasts to (columns, rows). `cells` has each row's date as it was written.

    Unless weeks or months are `numbered`, a date may be either end of the time that it stands for.
    `starts` are the periods' first days, where the table gives them too. `leftovers` are the days
    that stand for weeks 53 that the calendar lacks.
    """

    days: Integers
    cells: Column
    source: str
    note: str
    numbered: bool
    starts: Integers | None = None
    leftovers: tuple[int, ...] = ()

    @property
    def of_rows(self) -> Integers:
        """A number for each row, which those with the same days share."""
        return self.days - self.days.min() if self.days.ndim == 1 else self.cells.codes

    def distinct(self, kept: Mask) -> Integers:
        by_row = self.days.shape[-1] == len(kept) and not kept.all()
        seen = np.zeros(self.days.max() + 1, bool)
        seen[self.days[..., kept] if by_row else self.days] = True
        return np.flatnonzero(seen[1:]) + 1


def read_days(body: Body, dating: Dating, chosen: Mask, hints: Hints) -> Days:
    names = body.header.headings
    source = ", ".join(
        [*map(body.name, dating.parts.values()), *["across the top"] * bool(dating.across)]
    )
    about = " ".join(names[index] for index in dating.parts.values())
    parts = {part: body.columns[index].only(chosen) for part, index in dating.parts.items()}
    cells = _joined(list(parts.values()), chosen)
    if dating.across:
        assert body.header.across
        top = Column([names[each] for each in dating.across], np.c_[: len(dating.across)])
        parts["date" if body.header.across == "day" else body.header.across] = top
    if "period" in parts:
        found, codes = _with_years(body, parts["period"], parts.get("year"), chosen, hints)
        days, note, leftovers = _read_periods(body, found, about, hints)
        return Days(days[codes], cells, source, note, numbered=True, leftovers=leftovers)

    column = parts.get("date", cells)
    at = (lambda _: body.at(-1)) if dating.across else body.at_label(column)
    (days, note, leftovers), numbered = _read_labels(body, column.labels, about, at, hints)
    days = days[column.codes]
    if dating.start is None:
        return Days(days, cells, source, note, numbered, leftovers=leftovers)
    column = body.columns[dating.start].only(chosen)
    labels = [from_serial(label) for label in column.labels]
    starts = read_dates(labels, hints.date_order, body.at_label(column)).days[column.codes]
    begun, ended = starts != NO_DATE, days != NO_DATE
    if len(lengths := np.unique((days - starts)[begun & ended])) == 1:
        days = np.where(begun & cells.where(is_blank), starts + lengths[0], days)
    return Days(days, cells, source, note, numbered, np.where(begun, starts, days), leftovers)


def _read_labels(
    body: Body, labels: list[str], about: str, at: Callable[[int], str], hints: Hints
) -> tuple[Dates, bool]:
    """The days of a column's distinct cells, and whether they are known to end periods."""
    if are_decimal_years(labels):
        return read_decimal_years(labels, hints.dated_by), True
    labels = [from_serial(label) for label in labels]
    found = periods.short_months(labels) or periods.pointed_periods(labels)
    if not found and (part := headings.date_part(about)) in ("week", "month") and not hints.year:
        found = periods.short_periods(labels, "weekly" if part == "week" else "monthly")
    found = found or [None if is_date(each) else periods.period(each) for each in labels]
    if sum(map(bool, found)) > sum(map(is_date, labels)):
        return _read_periods(body, found, about, hints), True
    if 2 * sum(map(bool, map(with_year, labels))) > sum(map(bool, labels)):
        return _without_years(body, labels, at, hints), False
    return read_dates(labels, hints.date_order, at), False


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


def _joined(columns: list[Column], chosen: Mask) -> Column:
    if len(columns) < 2:
        return columns[0] if columns else Column([""], np.zeros(len(chosen), int))
    index, rows = combine([each.codes for each in columns], np.ones_like(chosen))
    cells = ([each.cell(row).removesuffix(".0") for each in columns] for row in rows)
    return Column(["" if is_blank(each[-1]) else " ".join(each).strip() for each in cells], index)


def _without_years(body: Body, labels: list[str], at: Callable[[int], str], hints: Hints) -> Dates:
    """The labels come in the table's order, which shows where one year turns to the next."""
    days, order, _ = read_dates([with_year(each) or "" for each in labels], hints.date_order, at)
    first, dated = _first_year(body, hints, "dates"), np.flatnonzero(days)
    steps = np.diff(days[dated])
    onward = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    turns = np.append(0, np.cumsum(onward * steps < -183)) * onward
    for index, year in zip(dated, first + turns - turns.min(), strict=True):
        when = date.fromordinal(days[index])
        exists = calendar.isleap(year) or (when.month, when.day) != (2, 29)
        days[index] = when.replace(year=year).toordinal() if exists and year < 9999 else NO_DATE
    note = f"with no year, and taken to begin in {first} (--year overrides)"
    return Dates(days, ", ".join(filter(None, [order, note])))


def _read_periods(body: Body, found: Sequence[Period | None], about: str, hints: Hints) -> Dates:
    """Whether 2020-03 is a week or a month is told by the heading, or else by a number above 12."""
    shown = {each.interval or ("weekly" if each.number > 12 else None) for each in found if each}
    headed = headings.date_words(about) or headings.words(about)
    if not headed & (known.WEEK | known.MONTH):
        headed = headings.words(" ".join(body.header.headings)) & known.WEEK
    by_month = headed & known.MONTH and not headed & known.WEEK
    by_week = hints.weeks or headed & known.WEEK or "weekly" in shown
    if "monthly" in shown or by_month or not by_week:
        return periods.read_months(
            [None if each and each.interval == "weekly" else each for each in found]
        )
    clues = [about, *filter(headings.is_date, body.header.headings)]
    clues += re.findall(r"(?i)\b(?:MMWR|ISO(?=\W*week))", body.header.title)
    marks = " ".join([body.header.title, body.sheet.name, *body.header.headings[:1]])
    clues += ["MMWR"] * bool(US_SURVEILLANCE.search(marks))
    return periods.read_weeks(
        found, hints.weeks, next(filter(None, map(headings.week_system, clues)), None)
    )


def _with_years(
    body: Body, within: Column, years: Column | None, chosen: Mask, hints: Hints
) -> tuple[list[Period | None], Integers]:
    """The distinct periods, and each cell's position among them."""
    parsed = [periods.within_year(label) or periods.period(label) for label in within.labels]
    numbers = np.array([each.number if each else 0 for each in parsed])[within.codes]
    if years is None and within.codes.ndim == 1 and any(map(periods.years, within.labels)):
        # A pivot table sets each year, with its sum, above its months.
        years = Column([each * bool(periods.years(each)) for each in within.labels], within.codes)
    if years is None:
        year = _counted_years(numbers, _first_year(body, hints, "weeks or months"))
    else:
        if years.codes.ndim == 1 and hints.counts != "rows":
            years = years.filled_down(chosen)
        spans = np.array([periods.headed_years(label) or (0, 0) for label in years.labels])[
            years.codes
        ]
        year = spans[..., 0]
        if (spans[..., 1] > year).any():
            year = np.where(numbers >= _season_opens(body, numbers), year, spans[..., 1])
        elif year.ndim == numbers.ndim == 1 and numbers.max() >= 52:
            year = _years_of_weeks(year, numbers)
    pairs = year * len(parsed) + within.codes
    distinct, codes = np.unique(pairs, return_inverse=True)
    found = [
        each._replace(year=each.year or year) if year and (each := parsed[label]) else None
        for year, label in (divmod(pair, len(parsed)) for pair in distinct.tolist())
    ]
    return found, codes.reshape(pairs.shape)


def _years_of_weeks(years: Integers, numbers: Integers) -> Integers:
    """Under a calendar's years, week 52 may open a year and week 1 close it. The order shows it."""
    if np.sum(np.diff(numbers) == -1) > np.sum(np.diff(numbers) == 1):
        return _years_of_weeks(years[::-1], numbers[::-1])[::-1]
    turns = np.append(True, (np.diff(years) != 0) | (np.diff(numbers) != 0))
    year, week = years[turns], numbers[turns]
    before, after = (slice(None, -2), slice(2, None))
    spans = (year[after] == year[before] + 1) & (week[before] >= 51) & (week[after] <= 2)
    early = spans & (week[1:-1] >= 52) & (year[1:-1] == year[after])
    late = spans & (week[1:-1] == 1) & (year[1:-1] == year[before])
    year[1:-1] += late.astype(int) - early
    return np.asarray(year[turns.cumsum() - 1])


def _first_year(body: Body, hints: Hints, yearless: str) -> int:
    if hints.year is not None:
        if not 1800 <= hints.year < 2100:
            raise UserError("--year", f"{hints.year} is not a year from 1800 to 2099.")
        return hints.year
    # A whole date in a title is more often that of the download, so it speaks last.
    title = body.header.title
    for clue in (WHOLE_DATE.sub(" ", title), body.sheet.title, body.sheet.name, title):
        if len(years := set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", clue))) == 1:
            return int(years.pop())
    raise UserError(
        body.sheet.where,
        f"The {yearless} have no year. Give that of the first with {remedy('year', 'N')}.",
    )


def _counted_years(numbers: Integers, first: int) -> Integers:
    """In a table that runs on past the end of a year, the numbers below its first are the next."""
    listed = numbers[numbers > 0]
    return first + (numbers < (listed[0] if _wraps(listed) else 0))


def _wraps(listed: Integers) -> bool:
    first_fall = np.flatnonzero(np.diff(listed) < 0)[:1]
    return bool(
        first_fall.size and listed[first_fall[0]] in (12, 52, 53) and listed[first_fall[0] + 1] == 1
    )


def _season_opens(body: Body, numbers: Integers) -> int:
    """The week or month with which a season such as 2019/20 begins: the first after its break."""
    listed = numbers[numbers > 0]
    distinct = np.unique(listed)
    if len(distinct) > 1 and np.diff(distinct).max() > 3:
        return int(distinct[np.diff(distinct).argmax() + 1])
    if len(distinct) and listed[0] > 1 and _wraps(listed):
        return int(listed[0])
    if len(distinct) and (distinct[0] >= 27 or 12 < distinct[-1] < 27):
        return 27
    raise UserError(
        body.sheet.where,
        "Nothing shows where in each season the year turns. Add a column of calendar years.",
    )
