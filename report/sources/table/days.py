"""The day of each count. That of a week or a month is its last."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from report.hints import Hints
from report.sources.cells import headings, periods
from report.sources.cells import vocabulary as known
from report.sources.cells.dates import NO_DATE, Dates, from_serial, is_date, read_dates, with_year
from report.sources.cells.decimal_years import are_decimal_years, read_decimal_years
from report.sources.cells.numbers import is_blank
from report.sources.cells.periods import Period
from report.sources.cells.sheet import Column, Integers, Mask, combine
from report.sources.layout.dated import Dating
from report.sources.table.body import Body
from report.sources.table.years import with_years, without_years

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
        found, codes = with_years(body, parts["period"], parts.get("year"), chosen, hints)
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
        return without_years(body, labels, at, hints), False
    return read_dates(labels, hints.date_order, at), False


def _joined(columns: list[Column], chosen: Mask) -> Column:
    if len(columns) < 2:
        return columns[0] if columns else Column([""], np.zeros(len(chosen), int))
    index, rows = combine([each.codes for each in columns], np.ones_like(chosen))
    cells = ([each.cell(row).removesuffix(".0") for each in columns] for row in rows)
    return Column(["" if is_blank(each[-1]) else " ".join(each).strip() for each in cells], index)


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
