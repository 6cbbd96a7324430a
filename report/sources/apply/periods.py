"""Reads a table's dates as the first and last day that each row covers."""

import re
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from report.hints import DateOrder
from report.sources.apply import cells
from report.sources.apply.cells import NO_DATE, ORDERS, UNIX_EPOCH, YEAR, Part, is_blank, last_day
from report.sources.load.codes import Integers, Mask, combine, each_cell, encode, renumber
from report.sources.load.sheet import Sheet
from report.sources.reading import Dates
from report.sources.thresholds import WEEK

DAYS_IN_A_YEAR = 365.25
NO_PART = Part(0, 0, None)


def read_days(frame: pd.DataFrame, dates: Dates, sheet: Sheet) -> tuple[Integers, Integers, Mask]:
    """The first and last day of each row, and whether it was moved from week 53 to week 52."""
    week_53 = np.zeros(len(frame), bool)
    if dates.unit == "decimal-year":
        last = _decimal_years(frame[dates.columns[0]], dates)
    else:
        last, week_53 = _last_days(frame, dates, sheet)
    period = dates.period if dates.unit in ("day", "decimal-year") else dates.unit
    length = WEEK if period == "week" else 1 if period in (None, "month") else round(period)
    if dates.start_column:
        first = read_dates(frame[dates.start_column], dates.order, sheet)
        open_ended = (first != NO_DATE) & each_cell(frame[dates.columns[-1]], is_blank)
        last = np.where(open_ended & (length > 1), first + length - 1, last)
        return np.where(first == NO_DATE, last, first), last, week_53
    if dates.dated_by == "start" and dates.unit == "day":
        ends = month_bounds(last)[1] if period == "month" else last + length - 1
        last = np.where(last == NO_DATE, NO_DATE, ends)
    first = last if length == 1 else last - (length - 1)
    return month_bounds(last)[0] if period == "month" else first, last, week_53


def read_dates(column: pd.Series, order: DateOrder, sheet: Sheet) -> Integers:
    """The day in each row of a column of full dates, or NO_DATE."""
    return _last_days(column.to_frame("_"), Dates(columns=("_",), order=order), sheet)[0]


def month_bounds(days: Integers) -> tuple[Integers, Integers]:
    """The first and last day of each day's month."""
    codes, each_day = pd.factorize(days)
    months = as_datetimes(each_day).astype("datetime64[M]")
    first, following = (x.astype("datetime64[D]").astype(np.int32) for x in (months, months + 1))
    return first[codes] + UNIX_EPOCH, following[codes] + UNIX_EPOCH - 1


def as_datetimes(days: Integers) -> NDArray[np.datetime64]:
    moments = (days - UNIX_EPOCH).astype("datetime64[D]")
    return np.where(days == NO_DATE, np.datetime64("NaT", "D"), moments)


def _last_days(frame: pd.DataFrame, dates: Dates, sheet: Sheet) -> tuple[Integers, Mask]:
    """The last day of each row's period, and whether it is a week 53 merged into week 52."""
    codes, parts = _parts(frame, dates, sheet)
    if dates.columns[1:] or dates.year:
        years = _years(frame, dates, np.array([each.number for each in parts], np.int16)[codes])
        combined, rows = renumber(combine(years, codes))
        pairs = zip([parts[code] for code in codes[rows]], years[rows].tolist(), strict=True)
        codes, parts = combined, [part._replace(year=part.year or year) for part, year in pairs]
    ends = [last_day(year, number, dates.unit, dates.weeks) for year, number, _ in parts]
    merged = np.zeros(len(parts), bool)
    for index, (year, number, _) in enumerate(parts):
        if dates.unit == "week" and year and number == 53 and not ends[index]:
            elsewhere = last_day(year, 53, "week", "mmwr" if dates.weeks == "iso" else "iso")
            if dates.merge_week_53 or not elsewhere:
                ends[index], merged[index] = last_day(year, 52, "week", dates.weeks), True
    week_53 = merged[codes] if merged.any() else np.zeros(len(codes), bool)
    return np.array(ends, np.int32)[codes], week_53


def _parts(frame: pd.DataFrame, dates: Dates, sheet: Sheet) -> tuple[Integers, list[Part]]:
    """Each row's index into a list of the distinct days, weeks or months, and that list."""
    codes, labels = encode(frame[dates.columns[-1]])
    if len(dates.columns) == 3:
        months = each_cell(frame[dates.columns[1]], lambda x: (cells.period(x) or NO_PART)[1], int)
        days = np.array([(cells.period(label) or NO_PART).number for label in labels], int)[codes]
        codes, numbers = pd.factorize(100 * months + days)
        return codes, [Part(0, number, "day") for number in numbers.tolist()]
    if dates.unit != "day":
        found = [cells.period(label, dates.order) for label in labels]
        return codes, [x if x and x.unit in (None, dates.unit) else NO_PART for x in found]
    readings = [cells.days(cells.from_serial(label, sheet.epoch)) for label in labels]
    for index, reading in enumerate(readings):
        if dates.order not in reading and any(each.year for each in reading.values()):
            message = f"'{labels[index]}' cannot be {ORDERS[dates.order]}, as the dates are read."
            advice = "Write every date in the same order, and name it with --date-order."
            raise sheet.error(message, advice, frame.index[codes == index][0])
    return codes, [reading.get(dates.order, NO_PART) for reading in readings]


def _years(frame: pd.DataFrame, dates: Dates, numbers: Integers) -> Integers:
    if not dates.columns[1:]:
        return (numbers < dates.opens) + (dates.year or 0)
    if dates.columns[0] == dates.columns[1]:
        # A pivot table sets each year above its months, in the same column.
        written = each_cell(frame[dates.columns[0]], lambda x: (cells.years(x) or [0])[0], int)
        return written[np.maximum.accumulate(np.arange(len(frame)) * (written > 0))]
    years = each_cell(frame[dates.columns[0]], cells.year_in_column, np.int16)
    if dates.opens:
        return np.asarray(years + (numbers < dates.opens) * (years > 0))
    return _years_of_weeks(years, numbers) if dates.unit == "week" and len(years) else years


def _years_of_weeks(years: Integers, numbers: Integers) -> Integers:
    """Turn calendar years into the weeks' own years: January may begin in last year's week 52."""
    # Such a week stands between week 51 or later of one year and week 1 or 2 of the next.
    changes = np.append(True, (np.diff(years) != 0) | (np.diff(numbers) != 0))
    year, week = years[changes], numbers[changes]
    shift = np.zeros(max(len(year) - 2, 0), np.int8)
    for before, after in [(slice(-2), slice(2, None)), (slice(2, None), slice(-2))]:
        turn = (year[after] == year[before] + 1) & (week[before] >= 51) & (week[after] <= 2)
        shift -= turn & (week[1:-1] > week[before]) & (year[1:-1] == year[after])
        shift += turn & (week[1:-1] < week[after]) & (year[1:-1] == year[before])
    year[1:-1] += shift
    return np.asarray(year[changes.cumsum() - 1]) if shift.any() else years


def decimal_year(cell: str) -> float:
    found = re.fullmatch(rf"{YEAR}(?:[.,][0-9]+)?", cell.strip())
    return float(found[0].replace(",", ".")) if found else np.nan


def _decimal_years(column: pd.Series, dates: Dates) -> Integers:
    """The last day of each row's period, from R's years with a fraction, such as 1944.083."""
    codes, labels = encode(column)
    times = np.array([decimal_year(label) for label in labels])
    known, ends = np.isfinite(times), np.zeros(len(times), np.int32)
    times, begins = times[known], dates.dated_by == "start"
    if dates.period == "month":
        # A time in mid-month belongs to that month, whether times are starts or ends.
        months = np.floor(12 * times + 0.2) if begins else np.ceil(12 * times - 0.2) - 1
        ends[known] = [last_day(int(each) // 12, int(each) % 12 + 1, "month") for each in months]
        return ends[codes]
    length = WEEK if dates.period == "week" else float(dates.period or 1)
    fractions, whole = np.modf(times + begins * (length - 1) / DAYS_IN_A_YEAR)
    first, after = (np.array([date(int(x) + n, 1, 1).toordinal() for x in whole]) for n in (0, 1))
    days = first + np.round(fractions * (after - first))
    if round(length) == WEEK and len(days):
        # Years of 52 weeks fall behind the calendar, so now and then a week is skipped.
        steps = np.round((times - times.min()) * DAYS_IN_A_YEAR / length)
        days = min(days) + WEEK * np.round(steps * length / WEEK)
    ends[known] = days
    return ends[codes]
