"""Numbered weeks and named months, each of which is dated by its last day."""

import calendar
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from epiweeks import Week

from report.hints import Weeks
from report.sources.cells.dates import NO_DATE, Dates, common_era, is_date, month_number
from report.sources.cells.sheet import Integers
from report.sources.series import WEEK, Interval, key

_YEAR, _NUMBER = r"(?P<year>(?:18|19|20)[0-9]{2})", r"(?P<number>[0-9]{1,2})"
_WEEK = (
    r"(?:w|wk|week|kw|cw|ew|s|se|sem|semana|semaine|settimana|woche|epi_?w(?:ee)?k"
    r"|v|vecka|u|uge|uke|minggu|tuan|hafta)"
)
_NAME = r"(?P<name>[^\W\d_]{3,})"
# Each spelling as `key` leaves it, and the period that it must be, where it shows that.
SPELLINGS: dict[re.Pattern[str], Interval | None] = {
    re.compile(rf"{_YEAR}_?{_WEEK}_?{_NUMBER}"): "weekly",
    re.compile(rf"{_WEEK}_?{_NUMBER}_(?:of_|de_)?{_YEAR}"): "weekly",
    re.compile(rf"{_YEAR}[年{key('년')}_]*第?{_NUMBER}_?(?:[周週]|{key('주')})"): "weekly",
    re.compile(rf"{_YEAR}[年{key('년')}_]*{_NUMBER}_?(?:月份?|{key('월')})"): "monthly",
    re.compile(rf"{_YEAR}_?(?:m|month|thang)_?{_NUMBER}"): "monthly",
    re.compile(rf"{_YEAR}_?{_NAME}"): "monthly",
    re.compile(rf"{_NAME}_?(?:de_)?{_YEAR}"): "monthly",
    re.compile(rf"{_YEAR}(?:_|(?=\d\d)){_NUMBER}"): None,
    re.compile(rf"{_NUMBER}_{_YEAR}"): None,
}
# Until its counts join those of week 52, a week 53 that the calendar lacks is so many days later.
LEFTOVER = 1
SYSTEMS: dict[Weeks, str] = {
    "iso": "ISO weeks, which end on Sunday",
    "mmwr": "MMWR weeks, which end on Saturday",
}


class Period(NamedTuple):
    """`interval` is None where the spelling leaves it open, as that of 2020-03 does."""

    year: int
    number: int
    interval: Interval | None


@lru_cache(maxsize=8192)
def period(cell: str) -> Period | None:
    if not 5 < len(cell) < 30 or re.fullmatch(r"-?\d+[.,]\d+|-\d+", cell):
        return None
    text = key(cell)
    for spelling, interval in SPELLINGS.items():
        if found := spelling.fullmatch(text):
            parts = found.groupdict()
            number = month_number(parts["name"]) if "name" in parts else int(parts["number"])
            if 1 <= number <= (12 if interval == "monthly" else 53):
                return Period(int(parts["year"]), number, interval)
    return None


def short_months(cells: Sequence[str]) -> list[Period | None]:
    """Spreadsheets write 'Jan-21', which is known from a day only by the months that follow it."""
    found = [
        period(f"{parts[1]} {_full_year(parts[2])}")
        if (parts := re.fullmatch(r"([^\W\d]{3,9})\.?[-/ ']([0-9]{2})", cell))
        else None
        for cell in cells
    ]
    steps = np.diff(sorted({12 * each.year + each.number for each in found if each}))
    return found if len(steps) > 1 and np.median(steps) == 1 else []


def short_periods(cells: Sequence[str], interval: Interval) -> list[Period | None]:
    """In '51_23' or '23-W51', the year is the number that stays while the other counts on.

    But '03/01' and '04/01' are more likely the first days of months than months of 2001.
    """
    most = 53 if interval == "weekly" else 12
    pairs = [re.fullmatch(r"(?i)[wsm]?([0-9]{1,2})[-_/ ]?[-_/ wsm]([0-9]{1,2})", x) for x in cells]
    for year, number in [(2, 1), (1, 2)]:
        found = [
            Period(_full_year(pair[year]), int(pair[number]), interval)
            if pair and pair[year][1:] and 1 <= int(pair[number]) <= most
            else None
            for pair in pairs
        ]
        steps = np.diff(sorted({most * each.year + each.number for each in found if each}))
        whole = sum(map(bool, found)) == sum(map(bool, pairs))
        firsts = interval == "monthly" and {each.year for each in found if each} == {2001}
        if whole and not firsts and len(steps) > 1 and np.median(steps) == 1:
            return found
    return []


def pointed_periods(cells: Sequence[str]) -> list[Period | None]:
    """Beside 2020.09, 2020.1 is the tenth period, whose zero a spreadsheet has dropped."""
    found = [re.fullmatch(rf"{_YEAR}\.{_NUMBER}", cell) for cell in cells]
    digits = 2 if any(each["number"][0] == "0" for each in found if each) else 1
    periods = [x and period(f"{x['year']}-{x['number'].ljust(digits, '0')}") for x in found]
    return periods if 2 * sum(map(bool, periods)) > len(cells) else []


def _full_year(digits: str) -> int:
    return int(digits) + (2000 if digits < "69" else 1900)


def is_period(cell: str) -> bool:
    """Whether this is a week or month with no heading to vouch for it, which 202014 is not."""
    return period(cell) is not None and not cell.strip().isdigit()


def are_in_turn(cells: Sequence[str]) -> bool:
    """Whether numbers such as 202011, 202012 and 202101 run on as months or weeks do."""
    found = sorted({each[:2] for each in map(period, cells) if each})
    onward = [b == (a[0], a[1] + 1) or b == (a[0] + 1, 1) for a, b in pairwise(found)]
    return len(onward) > 2 and all(onward)


def is_dated(cell: str) -> bool:
    return is_date(cell) or is_period(cell)


def years(cell: str) -> tuple[int, int] | None:
    """The first and last year of one such as '2019', or of a season such as '2019/20'."""
    found = re.fullmatch(
        rf"(?i:(?:year|season|a[nñ]o|année|jahr) )?{_YEAR}(?:\.0|[年년])?"
        r"(?P<next> ?[-–/_] ?(?:19|20)?[0-9]{2})?\*?",
        cell.strip(),
    )
    if not found:
        return None
    first = int(found["year"])
    if found["next"]:
        return (first, first + 1) if int(found["next"][-2:]) == (first + 1) % 100 else None
    return first, first


def headed_years(cell: str) -> tuple[int, int] | None:
    """Likewise under a heading of years, where 78 is 1978 and Thailand's 2563 is 2020."""
    text = cell.strip().removesuffix(".0")
    if re.fullmatch("[0-9]{2}", text):
        text = f"{20 if text < '50' else 19}{text}"
    return years(str(common_era(int(text))) if re.fullmatch("[0-9]{4}", text) else cell)


def within_year(cell: str) -> Period | None:
    """A period that is named with no year, as 'March' and 'Week 7' are."""
    text = cell.strip().removesuffix(".0")
    found = None if re.search(r"\d{3}|^[-+.,<>]", text) else period(f"2000 {text}")
    return found._replace(year=0) if found else None


def read_months(found: Sequence[Period | None]) -> Dates:
    days = [month_end(*each[:2]) if each and each.number <= 12 else NO_DATE for each in found]
    return Dates(np.array(days, int), "months, dated by their last day")


def read_weeks(found: Sequence[Period | None], asked: Weeks | None, headed: Weeks | None) -> Dates:
    """The system is the one asked for, or that has each week 53, or that the heading names."""
    long = {each.year for each in found if each and each.number == 53}
    long = {year for year in long if has_week_53(year)}
    fitting = systems_with_week_53(long)
    votes = Counter(system for year in long for system in systems_with_week_53({year}))
    short = _short_iso_year(found)
    doubt = f", but {short} has no week 53 here, as in MMWR's calendar" * bool(short)
    clues: dict[str, Weeks | None] = {
        "": asked,
        ", as week 53 shows": fitting[0] if len(fitting) == 1 else None,
        ", as the heading says": headed,
        ", as most weeks 53 show": "mmwr" if votes["mmwr"] > votes["iso"] else None,
        # Many tables end every year at week 52, so a gap tells only in one that has a week 53.
        f", as {short} has no week 53": "mmwr" if short and long and "mmwr" in fitting else None,
        f" (assumed{doubt}; --weeks mmwr overrides)": "iso",
    }
    reason, system = next((reason, system) for reason, system in clues.items() if system)
    # A national calendar may agree with ISO in one year, and with MMWR in another.
    leftovers = {
        each: _week_end(each.year, 52, system) + LEFTOVER
        for each in found
        if each and each.number == 53 and not _week_end(each.year, 53, system)
        if not fitting or each.year not in long
    }
    days = [
        leftovers.get(each) or _week_end(each.year, each.number, system) if each else NO_DATE
        for each in found
    ]
    return Dates(np.array(days, int), SYSTEMS[system] + reason, tuple(leftovers.values()))


def _short_iso_year(found: Sequence[Period | None]) -> int | None:
    """A year that goes from week 52 to week 1, though ISO alone gives it a week 53."""
    weeks = {each[:2] for each in found if each}
    for year in sorted(year for year, number in weeks if number == 52 and (year + 1, 1) in weeks):
        if (year, 53) not in weeks and systems_with_week_53({year}) == ["iso"]:
            return year
    return None


def systems_with_week_53(years: set[int]) -> list[Weeks]:
    return [each for each in SYSTEMS if all(_week_end(year, 53, each) for year in years)]


def has_week_53(year: int) -> bool:
    return any(_week_end(year, 53, system) for system in SYSTEMS)


def week_number(cell: str) -> int:
    found = within_year(cell) or period(cell)
    return found.number if found else 0


def begin_weeks(weeks: Sequence[tuple[int, int]]) -> bool:
    """Whether days are the first of the weeks with their numbers, in either system.

    In some years a Sunday also ends the ISO week of the same number, which shows nothing.
    """
    begin = end = 0
    for day, number in weeks:
        when = date.fromordinal(day)
        in_iso = when.isocalendar().week == number
        if when.weekday() == calendar.SUNDAY and 1 < when.year < 9999:
            begin, end = begin + (Week.fromdate(when).week == number), end + in_iso
        else:
            begin += when.weekday() == calendar.MONDAY and in_iso
    return begin >= 0.9 * len(weeks) > end


def month_ends(starts: Integers) -> Integers:
    distinct, which = np.unique(starts, return_inverse=True)
    ends = [month_end(when.year, when.month) for when in map(date.fromordinal, distinct.tolist())]
    return np.array(ends, starts.dtype)[which].reshape(starts.shape)


def spacing(days: Integers) -> Interval:
    """How far apart the distinct days of reports are, though some may be missing."""
    gaps = np.diff(days)
    if len(gaps) and gaps.min() >= 28 and np.median(gaps) <= 31:
        return "monthly"
    weeks = len(gaps) and np.mean(gaps % WEEK == 0) >= 0.9 and np.mean(gaps == WEEK) >= 0.3
    return "weekly" if weeks else "daily"


def month_end(year: int, month: int) -> int:
    return date(year, month, calendar.monthrange(year, month)[1]).toordinal()


def _week_end(year: int, number: int, system: Weeks) -> int:
    try:
        return int(Week(year, number, "iso" if system == "iso" else "cdc").enddate().toordinal())
    except ValueError:
        return NO_DATE
