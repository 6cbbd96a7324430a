"""Guesses which columns date the counts, how the dates are written, and what period each covers."""

import re
from itertools import pairwise
from typing import get_args

import numpy as np

from report.hints import DateOrder, Weeks, remedy, together
from report.sources.apply import cells
from report.sources.apply.cells import Part, is_day_without_year, period, year_in_column, years
from report.sources.apply.periods import DAYS_IN_A_YEAR, decimal_year, month_bounds
from report.sources.apply.rows import Rows
from report.sources.load.codes import present
from report.sources.propose import advice, headings
from report.sources.propose.draft import Draft, could_date, is_dated, is_day, lacks_year
from report.sources.reading import CELL, TOP, Names
from report.sources.series import spacing
from report.sources.thresholds import FEW, MOST, WEEK
from report.sources.words import only_says, says

# The CDC's exports count MMWR weeks under a bare WEEK. Those of FluView begin with REGION TYPE.
US_SURVEILLANCE = re.compile(r"(?i:FluView|ILINet|NREVSS|NNDSS|MMWR)|REGION TYPE$")
WHOLE_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(?:\d\d? \w{3,9}|\w{3,9} \d\d?,) \d{4}")
# Half a year, in the numbers of each unit. A day's number is MMDD.
HALF_YEAR = {"day": 600, "week": 26, "month": 6}


def find_dates(draft: Draft) -> None:
    parts, found, named = _parts(draft), date_columns(draft), draft.named("date_column")[:3]
    first = draft.names[0]
    if not draft.table.across:
        columns = tuple(sorted(named, key=lambda name: not draft.mostly(name, years)))
        columns = columns or _likeliest(draft, found, parts)
    elif draft.mostly(TOP, years):
        columns = (TOP, *_calendar(parts)[-1:])
    elif headings.heads_dates(first) and not says(first, "version") and draft.mostly(first, is_day):
        # The rows have dates of their own, so each column is a version of their counts.
        draft.decide(report_date_column=TOP, reports=draft.hints.reports or "versions")
        columns = (first,)
    else:
        columns, parts = (TOP,), {"year": first} | parts if draft.mostly(first, years) else parts
    last, others = columns[-1], [x for x in found if x not in columns and draft.mostly(x, is_day)]
    if len(columns) == 1 and draft.mostly(last, lambda x: lacks_year(x) or is_day_without_year(x)):
        # A pivot table sets each year above its months, in the same column.
        year = last if years(draft.cells(last)[0]) else parts.get("year")
        columns = (year, last) if year else columns
    starts = [x for x in others if (headings.bound(x), headings.bound(last)) == ("start", "end")]
    draft.decide_dates(columns=columns, start_column=next(iter(starts), ""))
    find_spelling(draft, others)
    merged = columns[0] not in (last, TOP) and not draft.people
    if merged and "" in draft.labels(columns[0]):
        draft.decide(fill_down=columns[:1])
    if not named and (others := [name for name in others if name not in starts]):
        draft.notes.append(f"other dates: to go by those, use {remedy('date_column', *others)}")


def date_columns(draft: Draft) -> list[str]:
    """Every column that could date the counts, with the likeliest first."""

    def holds_dates(name: str) -> bool:
        if headings.heads_dates(name) or says(name, "date week version"):
            return draft.mostly(name, could_date)
        return draft.mostly(name, is_dated) and not draft.mostly(name, years)

    barred = [CELL, *draft.named("report_date_column")]
    names = [name for name in draft.names if name not in barred and not says(name, "birth")]
    return sorted(filter(holds_dates, names), key=lambda name: _unlikeliness(draft, name))


def _unlikeliness(draft: Draft, name: str) -> list[bool]:
    """A sort key that puts the likeliest column of dates first, such as a period's end."""
    # One date on every row says only when the file was made.
    known, constant = headings.heads_dates(name) or headings.bound(name), draft.variety(name) == 1
    form = [not draft.mostly(name, is_day), headings.bound(name) != "end"]
    vague = [not only_says(name, "date"), says(name, "report")]
    return [says(name, "version"), not known, constant, *form, *vague]


def _parts(draft: Draft) -> dict[str, str]:
    """Map 'year', 'month', 'week' and 'day' to their columns. A week's own year is preferred."""
    parts = {"year": draft.table.sections} if draft.table.sections else {}
    parts = {part: name for part, name in parts.items() if draft.mostly(name, years)}
    likeliest = sorted(draft.names, key=lambda x: (not headings.week_system(x), says(x, "season")))
    for meaning in (headings.date_part, headings.mentioned_part):
        for name in likeliest:
            # Two digits under 'years' are more often an age.
            year = years if says(name, "age") or "years" in name.lower() else year_in_column
            part = meaning(name) if name not in parts.values() else None
            if part and draft.mostly(name, year if part == "year" else lacks_year):
                parts.setdefault(part, name)
    for a, b in pairwise(draft.names):
        if a == parts.get("month") and b.lower() == "date" and draft.mostly(b, lacks_year):
            parts.setdefault("day", b)
        if b in (parts.get("week"), parts.get("month")) and draft.mostly(a, years):
            parts.setdefault("year", a)
    return parts


def _calendar(parts: dict[str, str]) -> Names:
    """The columns among `parts` that together make a date, with the year first."""
    if parts.keys() >= {"year", "month", "day"}:
        return parts["year"], parts["month"], parts["day"]
    within = parts.get("week", parts.get("month"))
    return tuple(filter(None, [parts.get("year"), within])) if within else ()


def _likeliest(draft: Draft, found: list[str], parts: dict[str, str]) -> Names:
    by_parts, headed = _calendar(parts), list(filter(headings.heads_dates, draft.names))
    tied = [x for x in found if _unlikeliness(draft, x) == _unlikeliness(draft, found[0])]
    if len(rivals := found if draft.people else tied) > 1:
        return (draft.ask("Which column dates the counts?", "date_column", *rivals),)
    # Prefer a column of full dates, unless the parts tell far more rows apart.
    if found and not (by_parts and draft.variety(*by_parts) > 2 * draft.variety(found[0])):
        return (found[0],)
    yearless = [x for x in headed if draft.mostly(x, is_day_without_year) and not says(x, "week")]
    if columns := (by_parts if "week" in parts else ()) or yearless[:1] or by_parts or headed[:1]:
        return tuple(columns)
    pairs = (x for x in pairwise(draft.names) if draft.mostly(x[0], years))
    names = next((x for x in pairs if draft.mostly(x[1], lacks_year)), ["NAME"])
    flags = advice.DATES.format(together("date_column", *names))
    flags += f" For years such as 1944.083, add {remedy('date_unit', 'decimal-year')}."
    raise draft.refuse("No column holds dates. Counts by year are not read.", flags, "no-dates")


def find_period(draft: Draft, rows: Rows) -> None:
    """Decide whether full dates stand for weeks or months, and for their start or their end."""
    days, heading = present(rows.last), draft.table.dates.columns[-1]
    gaps, said = np.diff(days), draft.hints.dated_by or headings.bound(heading)
    if draft.table.dates.unit != "day" or (draft.people and len(days) <= FEW):
        return
    weekday = int(np.bincount(days % WEEK).argmax())
    aligned = np.mean(days % WEEK == weekday) >= MOST  # A few may be a day out.
    if spacing(days) == "monthly":
        firsts, lasts = ((days == each).all() for each in month_bounds(days))
        new = draft.table.counts[0].kind != "cumulative" or headings.date_part(heading) == "month"
        if said or (firsts and new) or lasts:
            draft.decide_dates(period="month", dated_by=said or ("end" if lasts else "start"))
    elif spacing(days) == "weekly" or (aligned and (WEEK in gaps or says(heading, "week"))):
        draft.decide_dates(period="week", dated_by=said or _end_of_week(draft, heading, weekday))
    elif said == "start" and len(gaps) and 1 < gaps[0] <= 366 and (gaps == gaps[0]).mean() > MOST:
        draft.decide_dates(period=int(gaps[0]), dated_by=said)


def _end_of_week(draft: Draft, heading: str, weekday: int) -> str:
    """Whether weekly dates are the "start" or "end" of their weeks. `weekday` 0 is Sunday."""
    # No week ends on a Monday. A Sunday begins an MMWR week, and ends an ISO week.
    weeks = [name for name in draft.free if headings.date_part(name) == "week"]
    if weekday > 1 or not (weeks or says(heading, "week")):
        return "end"
    system = draft.hints.weeks or headings.week_system(" ".join([heading, *weeks]))
    if weekday or system or not weeks:
        return "start" if weekday or system == "mmwr" else "end"
    return draft.ask("Does each Sunday begin its week, or end it?", "dated_by", "start", "end")


def find_spelling(draft: Draft, other_dates: list[str]) -> None:
    columns, told = draft.table.dates.columns, draft.hints.date_unit
    labels = [label for label in draft.labels(columns[-1]) if label]
    if told == "decimal-year":
        _decimal_years(draft, labels)
    if len(columns) == 3 or told == "decimal-year":
        return
    days = [label for label in labels if cells.days(cells.from_serial(label))]
    # Spreadsheets write 'Jan-21'. It is taken as a month if the labels run month by month.
    short = [x for label in labels if (x := period(label, "ymd")) and x.unit == "month" and x.year]
    steps = np.diff(sorted(12 * each.year + each.number for each in short))
    order = draft.hints.date_order or "ymd"
    told = told or ("month" if len(steps) > 1 and np.median(steps) == 1 else None)
    periods = [x for label in labels if not is_day(label) and (x := period(label, told and order))]
    if told != "day" and periods and (told or len(periods) > len(days) or all(map(period, days))):
        draft.decide_dates(unit=told or _unit(draft, periods), order=order)
    else:
        # The other dates that are read must be in the same order.
        used = [name for name in other_dates if draft.people or says(name, "report start")]
        days += [label for name in used for label in draft.labels(name)]
        draft.decide_dates(order=(order := draft.hints.date_order or _day_order(draft, days)))
        periods = [found[order] for found in map(cells.days, labels) if order in found]
    _find_year(draft, periods)
    if draft.table.dates.unit == "week":
        _find_week_system(draft)


def _unit(draft: Draft, periods: list[Part]) -> str:
    """Whether labels such as 2020-03 are a "week" or "month", by headings or a number above 12."""
    shown = {each.unit or ("week" if each.number > 12 else None) for each in periods}
    about = " ".join(draft.table.dates.columns)
    if "month" in shown or (says(about, "month") and not says(about, "week")):
        return "month"
    headed = any(says(name, "week") for name in (about, *draft.names))
    return "week" if draft.hints.weeks or headed or "week" in shown else "month"


def _day_order(draft: Draft, labels: list[str]) -> DateOrder:
    """The order of day, month and year. It is asked unless a date like 13/04/2020 settles it."""
    readings = {label: cells.days(label) for label in labels}
    possible: list[DateOrder] = ["ymd", "dmy", "mdy"]
    for reading in readings.values():
        possible = [order for order in possible if order in reading] or possible

    # 14/3/21 and 15/3/21 are days of one year, and not one day of two years.
    spans = {x: len({each[x].year for each in readings.values() if x in each}) for x in possible}
    unsure = [x for x, reading in readings.items() if len(set(map(reading.get, possible))) > 1]
    if unsure and spans.get("ymd") == max(spans.values()):
        possible.remove("ymd")
    for label in (x for x in unsure if len(set(map(readings[x].get, possible))) > 1):
        return draft.ask(f"Which comes first in '{label}', day or month?", "date_order", *possible)
    return possible[0]


def _find_year(draft: Draft, parts: list[Part]) -> None:
    """For dates with no year or only a season, decide from their order where a new year begins."""
    columns, half_year = draft.table.dates.columns, HALF_YEAR[draft.table.dates.unit]
    numbers = np.array([each.number for each in parts if not each.year])
    seasons = draft.mostly(columns[0], lambda cell: len(set(years(cell) or ())) == 2)
    if 2 * len(numbers) <= len(parts) or (len(columns) > 1 and not seasons):
        return
    steps = np.diff(numbers)
    if (steps < 0).sum() > (steps > 0).sum() and not any(steps < -half_year):
        numbers = numbers[::-1]
    opens = int(numbers[0]) if any(np.diff(numbers) < -half_year) else 0
    if not seasons:
        draft.decide_dates(year=_first_year(draft), opens=opens)
    elif opens or numbers.min() > half_year or numbers.max() <= half_year:
        draft.decide_dates(opens=opens or half_year + 1)
    else:
        raise draft.refuse("Nothing shows where the year turns. Add a column of years.", "", "year")


def _first_year(draft: Draft) -> int:
    # A full date in a title is often that of the download, so it is the last clue tried.
    clues = [WHOLE_DATE.sub(" ", draft.title), draft.table.sheet, draft.sheet.name, draft.title]
    if year := draft.hints.year or next(filter(None, map(year_in, clues)), None):
        return year
    question = "The dates have no year, unless they are weeks or months such as 51_23 (then give "
    draft.ask(f"{question}--date-unit and --date-order). In which year is the first?", "year", "N")
    return 2020


def year_in(text: str) -> int | None:
    found = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", text))
    return int(found.pop()) if len(found) == 1 else None


def _find_week_system(draft: Draft) -> None:
    """Decide on ISO or MMWR weeks: by flag, else a week 53 that only one has, else headings."""
    dates = draft.table.dates
    fitting = list(get_args(Weeks))
    if any("53" in label for label in draft.labels(dates.columns[-1])):
        undated = {x: draft.last_days(weeks=x) == cells.NO_DATE for x in fitting}
        fitting = [x for x in undated if all((undated[x] <= y).all() for y in undated.values())]
    clues = [*dates.columns, *filter(headings.heads_dates, draft.names)]
    clues += re.findall(r"(?i)\bISO(?=\W*week)", draft.title)
    if US_SURVEILLANCE.search(f"{draft.title} {draft.sheet.name} {draft.names[0]}"):
        clues.append("MMWR")
    headed = next(filter(None, map(headings.week_system, clues)), None)
    system = draft.hints.weeks or (fitting[0] if len(fitting) == 1 else headed)
    question = "Are these ISO weeks, which end on Sunday, or MMWR weeks, which end on Saturday?"
    system = system or draft.ask(question, "weeks", "iso", "mmwr")
    # A national calendar may agree with ISO in one year, and with MMWR in another.
    draft.decide_dates(weeks=system, merge_week_53=not fitting)


def _decimal_years(draft: Draft, labels: list[str]) -> None:
    times = np.unique([time for time in map(decimal_year, labels) if time > 0])
    if len(times) < 2 or (usual := np.median(np.diff(times))) > 0.5:
        raise draft.refuse("These are not years with a fraction, such as 1944.083.")
    days = DAYS_IN_A_YEAR * np.ptp(times) / np.round(np.diff(times) / usual).sum()
    question = "Is each decimal year the start of its period, as in R, or the end?"
    end = draft.hints.dated_by or draft.ask(question, "dated_by", "start", "end")
    length = "month" if round(DAYS_IN_A_YEAR / days) == 12 else round(float(days), 4)
    draft.decide_dates(unit="decimal-year", period=length, dated_by=end)
