"""Totals for the year or season to date, which begin again with the next."""

from dataclasses import replace

import numpy as np

from report.sources.cells.dates import UNIX_EPOCH
from report.sources.cells.sheet import Integers
from report.sources.table.reports import Reports

# So many days with no report lie between seasons, or outbreaks.
PAUSE = 60


def across_years(table: list[Reports]) -> tuple[list[Reports], list[str]]:
    """Totals for the year or season to date begin again, so earlier ones are added."""
    joined, notes = [], []
    for each in table:
        turns = _restarts(each) if each.kind == "cumulative" else each.days[:0]
        if turns.size:
            carried = np.zeros(len(each.values))
            carried[turns] = each.values[turns - 1]
            carried = carried.cumsum()
            carried -= carried[np.searchsorted(each.places, each.places)]
            each = replace(each, values=each.values + carried)
            notes.append(
                f"{each.quantity}: totals begin again each year or season, and are added up"
            )
        joined.append(each)
    return joined, notes


def _restarts(reports: Reports) -> Integers:
    """Where totals fall to little and stay down, if they do so in each new year or season."""
    values, places, days = reports.values, reports.places, reports.days
    at: Integers = np.flatnonzero(values[1:] < 0.3 * values[:-1]) + 1
    at = at[(at > 1) & (places[at] == places[at - 2])]
    after = np.minimum(at + 1, len(values) - 1)
    at = at[(values[after] < 0.9 * values[at - 1]) | (places[after] != places[at])]
    # Among the rows of several groups, a fall may only be from one group to the next.
    if not at.size or np.mean(np.diff(days) == 0) > 0.3:
        return np.asarray(at[:0])
    if (found := _at_new_year(reports, at)).size or (found := _after_pauses(reports)).size:
        return found
    # A season may open in any month, so it must be seen to do so twice, or after a long pause.
    apart = np.diff(days[at])[np.diff(places[at]) == 0]
    yearly = apart.size and np.mean(np.abs(apart - 365) < 45) >= 0.8
    return np.asarray(at if yearly or (days[at] - days[at - 1] > PAUSE).all() else at[:0])


def _after_pauses(reports: Reports) -> Integers:
    """Every place's first report after all have paused, if most totals fall then.

    A small total may pass that of the season before, and so show no fall of its own.
    """
    values, days = reports.values, np.unique(reports.days)
    season = np.searchsorted(days[1:][np.diff(days) > PAUSE], reports.days, side="right")
    at: Integers = np.flatnonzero((np.diff(season) > 0) & (np.diff(reports.places) == 0)) + 1
    fallen = values[at - 1][values[at] < 0.5 * values[at - 1]]
    return at if fallen.sum() > 0.8 * values[at - 1].sum() else at[:0]


def _at_new_year(reports: Reports, at: Integers) -> Integers:
    """Those falls that come in January, if nearly every place's total falls then."""
    values, places, days = reports.values, reports.places, reports.days
    # The first week of a year may end as late as 10 January.
    at = at[_years(days[at]) == _years(days[at - 1] - 10) + 1]
    at = at[_years(days[at]) > _years(days[at] - 31)]
    turns = (np.diff(_years(days - 3)) > 0) & (np.diff(places) == 0)
    return np.asarray(at if values[at - 1].sum() >= 0.7 * values[:-1][turns].sum() else at[:0])


def _years(days: Integers) -> Integers:
    return (days - UNIX_EPOCH).astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64)
