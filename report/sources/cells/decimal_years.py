"""Years with a fraction, such as 1944.083, by which R and modellers date a series."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from report.sources.cells.dates import NO_DATE, Dates
from report.sources.cells.periods import month_end
from report.sources.series import WEEK

DAYS_IN_A_YEAR = 365.25


def decimal_year(cell: str) -> float | None:
    found = re.fullmatch(r"(?:18|19|20)[0-9]{2}(?:[.,][0-9]+)?", cell.strip())
    return float(found[0].replace(",", ".")) if found else None


def are_decimal_years(cells: Sequence[str]) -> bool:
    """They come at even steps within a year. In 2020.03 the fraction is a month or a week."""
    times = np.unique([each for each in map(decimal_year, cells) if each])
    if len(times) < 4 or len(times) < len(set(cells)) / 2:
        return False
    steps = np.diff(times)
    step = np.median(steps)
    numbered = np.isclose(step, 0.01) and (times % 1).max() < 0.535
    return bool(step < 0.1 and not numbered and np.mean(abs(steps / step - 1) < 0.3) > 0.8)


def read_decimal_years(cells: Sequence[str], dated_by: str | None) -> Dates:
    """Times begin their steps, as in R, unless the first ends a year's first step."""
    times = np.array([decimal_year(cell) or np.nan for cell in cells])
    known = np.unique(times[np.isfinite(times)])
    steps = np.diff(known)
    step = np.ptp(known) / np.round(steps / np.median(steps)).sum()
    closes = 0 < known[0] % 1 < 1.3 * step
    monthly, opens = abs(12 * step - 1) < 0.02, (known % 1 == 0).any()
    bound = dated_by or ("start" if (monthly or opens) and not closes else "end")
    ends = times + (step - 1 / DAYS_IN_A_YEAR) * (bound == "start")
    if monthly:
        # A time in the middle of a month is of that month, whichever end is meant.
        months = np.floor(12 * times + 0.2) if bound == "start" else np.ceil(12 * times - 0.2) - 1
        days = [_month_end(each) for each in months]
    elif abs(DAYS_IN_A_YEAR * step / WEEK - 1) < 0.02:
        # Years of 52 weeks fall behind the calendar, so now and then a week is passed over.
        weeks = np.round((times - known[0]) / step)
        weeks += np.round(weeks * (DAYS_IN_A_YEAR * step / WEEK - 1))
        days = list(np.nan_to_num(_day(np.nanmin(ends)) + WEEK * weeks, nan=NO_DATE))
    else:
        days = [_day(each) for each in ends]
    other = "start" if bound == "end" else "end"
    note = f"decimal years, each the {bound} of its period (--dated-by {other} overrides)"
    return Dates(np.array(days, int), note)


def _month_end(months: float) -> int:
    return NO_DATE if np.isnan(months) else month_end(int(months) // 12, int(months) % 12 + 1)


def _day(time: float) -> int:
    if np.isnan(time):
        return NO_DATE
    first, following = (date(int(time) + each, 1, 1).toordinal() for each in (0, 1))
    return first + round(time % 1 * (following - first))
