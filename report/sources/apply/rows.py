"""Selects the rows of data: those that meet the --where conditions and hold dated counts."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from model.arrays import Array
from report.errors import UserError, nearest, suggest
from report.hints import DateOrder, parse_condition, remedy, together
from report.sources import limits
from report.sources.apply.cells import NO_DATE, is_blank, is_date, read_numbers, years
from report.sources.apply.periods import read_dates, read_days
from report.sources.apply.shape import filled_cells, shape
from report.sources.load.codes import Integers, Mask, distinct, each_cell, encode, present
from report.sources.load.sheet import Sheet
from report.sources.reading import Names, Table
from report.sources.thresholds import FAR, FEW, MOST, QUOTED, SAMPLE, SELDOM
from report.sources.words import is_sum, key, listed, says


class Rows(NamedTuple):
    """The rows of data, with their `values` by column of counts, and days from `read_days`."""

    sheet: Sheet
    frame: pd.DataFrame
    values: dict[str, Array]
    first: Integers
    last: Integers
    week_53: Mask
    warnings: list[str]

    def only(self, kept: Mask) -> "Rows":
        if kept.all():
            return self
        values = {name: each[kept] for name, each in self.values.items()}
        days = self.first[kept], self.last[kept], self.week_53[kept]
        return Rows(self.sheet, self.frame[kept], values, *days, self.warnings)


def counted_rows(table: Table, sheet: Sheet) -> pd.DataFrame:
    """The rows that meet the conditions and, if rows are labelled, have a label that is read."""
    frame = choose_rows(shape(sheet, table), table.where, table.dates.order, sheet)
    labels = {each.label for each in table.counts if table.label_column}
    masks = [matching(frame[table.label_column], label, sheet) for label in labels]
    return frame[np.any(masks, axis=0)] if masks else frame


def read_rows(table: Table, sheet: Sheet) -> Rows:
    frame = counted_rows(table, sheet)
    names = dict.fromkeys(each.column for each in table.counts if each.kind != "rows")
    values = {name: read_numbers(frame[name], table.decimal, table.missing) for name in names}
    rows = Rows(sheet, frame, values, *read_days(frame, table.dates, sheet), [])
    dated = rows.last != NO_DATE
    if not dated.any():
        raise _date_error(rows, table, "no-dates")
    if not dated.all():
        _check_undated(rows, dated, table)
    if table.across and not (numbers := np.isfinite(next(iter(values.values())))).all():
        # Drop a line that has no number under any date: it is a note, not a place.
        dated &= frame.index.isin(frame.index[numbers].unique())
    if not dated.any():
        raise sheet.error("No row has counts beneath the dates. Check the file.")
    _check_span(rows := rows.only(dated), table)
    return rows


def _check_undated(rows: Rows, dated: Mask, table: Table) -> None:
    """Allow undated notes and sums, warn of counts of unknown date, and refuse a bad date."""
    undated, lines = rows.only(~dated), rows.frame.index[dated]
    frame, cells = undated.frame, undated.frame[table.dates.columns[-1]]
    numbers = np.array(list(undated.values.values())).reshape(-1, len(frame))
    like_a_date = each_cell(cells, re.compile(r"\d+(?!\d| [^\W\d]+$)|\w+\W+\d").match)
    # A week 53 that the year lacks is often given as zero.
    padding = (numbers == 0) & each_cell(cells, lambda cell: cell.endswith("53"))
    counted = (np.isfinite(numbers) & ~padding).any(axis=0)
    if table.lists_people:
        counted = like_a_date | (filled_cells(frame).sum(axis=1) > (frame.shape[1] > 2))
        counted &= each_cell(cells, lambda cell: cell != cells.name)
    outside = (frame.index < lines[0]) | (frame.index > lines[-1])
    blank, labels = each_cell(cells, is_blank), frame.select_dtypes("category").items()
    totals = [each[dated & np.isfinite(each)].sum() for each in rows.values.values()]
    sums = each_cell(cells, is_sum) | (outside & np.equal(numbers.T, totals).any(axis=1))
    sums |= blank & np.any([each_cell(column, is_sum) for _, column in labels], axis=0)
    sums |= each_cell(cells, years) & (table.dates.unit != "day")  # A year beside its months.
    unknown = counted & ~sums
    wrong = unknown & ~blank & (like_a_date | ~outside)
    wrong &= ~each_cell(cells, lambda cell: says(cell, "unknown") or re.match("9999|0000", cell))
    if table.lists_people:
        wrong &= 2 * wrong.sum() >= len(lines)  # A few typos lose only a few people.
    elif table.across or unknown.sum() > max(FEW - 1, SELDOM * len(lines)):
        wrong = unknown  # So many mean that the dates were misunderstood.
    if wrong.any():
        raise _date_error(undated.only(wrong), table)
    if count := int(unknown.sum()):
        marks = [f"'{each[:QUOTED]}'" if each else "empty" for each in distinct(cells[unknown])]
        sizes = {x: y[unknown & np.isfinite(y)].sum() for x, y in undated.values.items()}
        held = "".join([f", with {size:,.0f} under '{name}'" for name, size in sizes.items()][:1])
        said = f"{count:,} rows have" if count > 1 else "1 row has"
        said += f" no date ({listed(marks)}) and {'are' if count > 1 else 'is'} left out{held}."
        rows.warnings.append(f"{rows.sheet.at(frame.index[unknown][0])}: {said}")


def _date_error(wrong: Rows, table: Table, code: str = "") -> UserError:
    cells = [distinct(wrong.frame[name][:1])[0][:QUOTED] for name in table.dates.columns]
    leave = remedy("where", f"{table.dates.columns[-1]}!={cells[-1]}")
    advice = f"Correct it, or leave such rows out with {leave}."
    if table.dates.unit == "week" and cells[-1].endswith("53"):
        advice += f" Its year may have a week 53 with {remedy('weeks', 'iso', 'mmwr')}."
    elif code:
        advice = f"If it is, say what it names with {remedy('date_unit', 'week', 'decimal-year')}."
    problem = f"'{' '.join(cells)}' is not a date." if any(cells) else "This row has no date."
    return wrong.sheet.error(problem, advice, wrong.frame.index[0], code)


def _check_span(rows: Rows, table: Table) -> None:
    """Refuse dates that span too long, or a first or last date so far out that it is a typo."""
    days, most = present(rows.last), limits.SPAN_DAYS
    span, gaps = int(days[-1] - days[0]), np.diff(days, prepend=days[0])
    gap, outer = max((gaps[:2].max(), days[0]), (gaps[-1], days[-1]))
    if span <= most and (len(days) <= FEW or gap <= max(FAR, MOST * span)):
        return
    problem = f"{date.fromordinal(outer)} is {gap:,} days from any other date."
    problem += f" The dates span {span:,} days, past the limit of {most:,}." * (span > most)
    run = max(np.split(days, np.flatnonzero(gaps > FAR)), key=len)
    name, digits = table.dates.columns[0], 4 if len(table.dates.columns) > 1 else 10
    low, high = (str(date.fromordinal(each))[:digits] for each in (run[0], run[-1]))
    flags = together("where", f"{name}>={low}", f"{name}<={high}")
    line = rows.frame.index[rows.last == outer][0]
    raise rows.sheet.error(problem, f"Correct its year, or keep a shorter period: {flags}.", line)


def find_column(names: Sequence[str], wanted: str, hint: str, sheet: Sheet) -> str:
    """The column that a flag names, by its heading or its number."""
    found = [name for name in names if name == wanted.strip()]
    found = found or [name for name in names if key(name) == key(wanted) != ""]
    if len(found) == 1:
        return found[0]
    if wanted in (str(number + 1) for number in range(len(names))):
        return names[int(wanted) - 1]
    message = f"{'Several columns are' if found else 'No column is'} called '{wanted}'."
    advice = f"Give a heading or a column's number to {remedy(hint, 'NAME')}."
    raise UserError(sheet.where, message, list_headings(names), advice, "no-table")


def list_headings(names: Sequence[str]) -> str:
    shown = ", ".join(f"'{name[:QUOTED]}'" for name in names[:SAMPLE])
    return f"The headings are {shown}{', ...' * (len(names) > SAMPLE)}"


def choose_rows(frame: pd.DataFrame, where: Names, order: DateOrder, sheet: Sheet) -> pd.DataFrame:
    """The rows that meet `where`. Of several '=' conditions on one column, any one will do."""
    chosen = np.ones(len(frame), bool)
    wanted: dict[str, Mask] = {}
    for name, sign, value in map(parse_condition, where):
        name = find_column(list(frame.columns), name, "where", sheet)
        if sign in ("<", ">"):
            excess = _excess(frame[name], value, order, sheet)
            chosen &= excess >= 0 if sign == ">" else excess <= 0
        elif sign:
            chosen &= ~matching(frame[name], value, sheet, needed=False)
        else:
            wanted[name] = matching(frame[name], value, sheet) | wanted.get(name, False)
    for rows in wanted.values():
        chosen &= rows
    if not chosen.any():
        raise UserError(sheet.where, "No row meets every --where. Leave one out.")
    return frame if chosen.all() else frame[chosen]


def matching(column: pd.Series, value: str, sheet: Sheet, *, needed: bool = True) -> Mask:
    """Which rows hold `value`. Failing that, a value with no digit ignores accents and signs.

    Raises if no row matches, and the value is `needed` or looks like a misspelling of a label.
    """
    codes, labels = encode(column)
    same = [value.casefold() in (x.casefold(), x.casefold().removesuffix(".0")) for x in labels]
    if not any(same) and key(value) and not any(map(str.isdigit, value)):
        same = [key(label) == key(value) for label in labels]
        needed = needed or bool(nearest(value, labels))
    if needed and not any(same):
        advice = suggest(value, set(labels) - {""})
        raise UserError(sheet.where, f"No row has '{value}' under '{column.name}'. {advice}")
    return np.array(same, bool)[codes]


def _excess(column: pd.Series, bound: str, order: DateOrder, sheet: Sheet) -> Array:
    """How far each row's date or number lies above a bound. A row with none has NaN."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", bound) and is_date(bound):
        days = read_dates(column, order, sheet)
        values = np.where(days == NO_DATE, np.nan, days - pd.Timestamp(bound).toordinal())
    elif re.fullmatch(r"-?[0-9]{1,15}", bound):
        values = read_numbers(column, None) - int(bound)
    else:
        raise UserError("--where", f"'{bound}' is no whole number, nor a date such as 2020-03-31.")
    if not np.isfinite(values).any():
        raise UserError(sheet.where, f"Nothing under '{column.name}' can be compared with {bound}.")
    return np.where(np.isfinite(values), values, np.nan)
