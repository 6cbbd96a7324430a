"""Reads line lists: tables in which each row is a person."""

from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from report.sources.apply.cells import NO_DATE, is_blank, read_numbers
from report.sources.apply.periods import as_datetimes, read_dates
from report.sources.apply.rows import Rows
from report.sources.load.codes import Integers, Mask, each_cell
from report.sources.reading import Count, Table
from report.sources.thresholds import FAR, WEEK
from report.sources.words import key, says, vocabulary, words

# The last _STRAYS reports may be mistyped, if _MISSED were expected in a gap before them.
_STRAYS, _MISSED = 3, 30


def later_dates(rows: Rows, column: str, table: Table) -> Integers:
    """Each person's date in a column of reports or outcomes. NO_DATE if missing or impossible."""
    if not column:
        return np.broadcast_to(np.int32(NO_DATE), len(rows.frame))
    days = read_dates(rows.frame[column], table.dates.order, rows.sheet)
    possible = (days >= rows.first) & (days <= rows.last + FAR)
    if column == table.report_date_column:
        possible &= days <= _last_true_report(np.sort(days[possible]))
    return np.where(possible, days, NO_DATE)


def _last_true_report(days: Integers) -> float:
    """The last credible day of report, or infinity. A later typo would make cases seem to end."""
    for day, following in pairwise(days[-_STRAYS - 1 :]):
        rate = ((days > day - WEEK) & (days <= day)).sum() / WEEK
        if rate * min(following - day - 1, 4 * WEEK) >= _MISSED:
            return float(day)
    return np.inf


def dates_of_report(rows: Rows, table: Table) -> Integers:
    """Each person's date of report. With `borrow_delays`, a missing one uses another's delay."""
    # To treat such reports as prompt would hide the late ones that are still to come.
    reported, days = later_dates(rows, table.report_date_column, table), rows.first
    known = reported != NO_DATE
    if known.all() or not known.any():
        return reported
    lines = rows.frame.index[~known]
    problem = f"The date of report is missing or implausible ({len(lines):,} in all)"
    if not table.borrow_delays:
        advice = "Correct it, or add `borrow_delays = true` under [[tables]]."
        raise rows.sheet.error(f"{problem}.", advice, lines[0])
    rows.warnings.append(f"{rows.sheet.at(lines[0])}: {problem}, so another's delay is used.")
    delays = np.sort((reported - days)[known])
    fitting = np.searchsorted(delays, max(reported.max(), days.max()) - days, side="right")
    # Steps of the golden ratio spread any run of people evenly from the shortest to the longest.
    ranks = (~known).cumsum() * (np.sqrt(5) - 1) / 2 % 1
    return np.where(known, reported, days + delays[(ranks * fitting).astype(int)] * (fitting > 0))


def count_people(rows: Rows, count: Count, table: Table, reported: Integers) -> dict[str, Any]:
    """The long table's columns for a line list. `count.column` marks imports or dates deaths."""
    if not count.column:
        return {"count": np.ones(len(rows.frame))}
    if count.quantity == "imports":
        return {"count": _imported(rows, count.column).astype(float)}
    days = later_dates(rows, count.column, table)
    known = np.where(reported == NO_DATE, NO_DATE, np.maximum(reported, days))
    return {"count": np.where(days, 1, np.nan), "first": days, "last": days, "reported": known}


def _imported(rows: Rows, heading: str) -> Mask:
    def said(label: str) -> set[str]:
        return {key(label.removesuffix(".0"))} | words(label) - {"n", "y"}

    column = rows.frame[heading]
    yes = each_cell(column, lambda cell: said(cell) & vocabulary("imported"))
    no = each_cell(column, lambda cell: is_blank(cell) or said(cell) & vocabulary("not_imported"))
    for line, label in column[~yes & ~no].items():
        message = f"'{label}' under '{heading}' does not say whether the case was imported."
        raise rows.sheet.error(message, "Write yes or no, or imported or local.", int(str(line)))
    return np.asarray(yes & ~no)


def describe_people(rows: Rows, table: Table, as_of: date | None) -> pd.DataFrame:
    """The line list in standard columns. An outcome dated after `as_of` is left empty."""
    frame, roles, size = rows.frame, table.people, len(rows.frame)
    text = dict.fromkeys(("age", "sex", "outcome"), np.full(size, "", object))
    for role, name in roles.items():
        text[role] = each_cell(frame[name], lambda cell: "" if is_blank(cell) else cell, object)
    ended = later_dates(rows, roles.get("outcome_date", ""), table)
    died = later_dates(rows, roles.get("death_date", ""), table)
    fatal = each_cell(pd.Series(text["outcome"]), lambda x: says(x, "deaths"))
    died = np.where(fatal & (died == NO_DATE), ended, died)
    future = np.maximum(ended, died) > (as_of or date.max).toordinal()
    ages = read_numbers(frame[roles["age"]], None) if "age" in roles else np.full(size, np.nan)
    columns = {
        "date": as_datetimes(rows.last),
        "reported": as_datetimes(later_dates(rows, table.report_date_column, table)),
        "died": as_datetimes(np.where(future, NO_DATE, died)),
        "outcome_date": as_datetimes(np.where(future, NO_DATE, np.maximum(ended, died))),
        "age": np.where(np.isfinite(ages), ages, np.nan),
        "age_group": text["age"],
        "sex": text["sex"],
        "outcome": np.where(future, "", text["outcome"]),
        "line": frame.index.to_numpy(),
    }
    return pd.DataFrame(columns)
