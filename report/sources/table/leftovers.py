"""A week 53 that the calendar lacks, which some give to the day or two that 52 weeks leave over."""

from dataclasses import replace
from datetime import date

import numpy as np

from report.sources.cells.periods import LEFTOVER
from report.sources.cells.sheet import Mask
from report.sources.table.days import Days
from report.sources.table.reports import Reports

SHOWN = 5


def without_leftovers(table: list[Reports], days: Days) -> tuple[list[Reports], list[Reports]]:
    """The reports of real weeks, and the new counts to add to weeks 52 so that no year loses any.

    A running total needs no such care, since the next one holds its counts.
    """
    if not days.leftovers:
        return table, []
    real, extra = [], []
    for each in table:
        over = np.isin(each.days, days.leftovers)
        if over.any():
            each = replace(each, days=np.where(over, each.days - LEFTOVER, each.days))
        if not over.any() or over.all() or each.calendar is not None:
            real.append(each)
            continue
        real.append(_only(each, ~over))
        if each.kind == "daily" and (over := over & (each.values != 0)).any():
            extra.append(replace(_only(each, over), part=-1 - each.part))
    return real, extra


def about_leftovers(extra: list[Reports]) -> list[str]:
    if not extra:
        return []
    years = sorted({date.fromordinal(day - 7).year for each in extra for day in set(each.days)})
    listed = ", ".join(map(str, years[:SHOWN])) + " and more" * (len(years) > SHOWN)
    return [
        f"{extra[0].sheet.where}: The calendar has no week 53 in {listed}, so its counts are added "
        "to those of week 52."
    ]


def _only(reports: Reports, kept: Mask) -> Reports:
    return replace(
        reports,
        places=reports.places[kept],
        days=reports.days[kept],
        values=reports.values[kept],
        lines=reports.lines[kept],
    )
