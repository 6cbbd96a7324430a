"""Builds the reporting triangle: counts by date of event and by delay until their report."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from model.arrays import Array
from report.sources.apply.totals import Totals
from report.sources.reading import Table
from report.sources.series import spacing
from report.sources.thresholds import WEEK

SERIES = ["place", "group", "quantity", "part"]
REPORT = [*SERIES, "last", "reported"]


@dataclass(frozen=True)
class Triangle:
    """`counts[t, d]` was added to the count of `dates[t]` after a delay of d * `step` days.

    A cell that lies after `as_of` is NaN, and one may be negative. The rows before
    `first_observed` are older than the file's first version, so their delays are not real.
    """

    counts: Array
    step: int
    dates: list[date]
    as_of: date
    first_observed: int


def as_additions(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Rows of the long table, rewritten so that each count is what became known on its date."""
    rows = _added(rows if table.add_rows or table.lists_people else rows.drop_duplicates(REPORT))
    if table.reports == "versions":
        rows["count"] -= rows.groupby([*SERIES, "last"])["count"].shift(fill_value=0)
    # What is added to one day's total is taken from the next day's count, once that is known.
    periods = rows[rows["cumulative"]].drop_duplicates([*SERIES, "last"])
    periods["earlier"] = periods.groupby(SERIES)["last"].shift(fill_value=0)
    changes = rows[[*REPORT, "count"]].set_axis([*SERIES, "earlier", "known", "count"], axis=1)
    taken = periods.drop(columns="count").merge(changes, on=[*SERIES, "earlier"])
    taken["reported"], taken["count"] = taken[["reported", "known"]].max(axis=1), -taken["count"]
    taken["first"] = taken["earlier"] + 1
    return _added(pd.concat([taken[rows.columns].astype(rows.dtypes.to_dict()), rows]))


def _added(rows: pd.DataFrame) -> pd.DataFrame:
    grouped = rows.groupby(REPORT)
    return grouped.first().assign(count=grouped["count"].sum()).reset_index()


def tabulate(rows: pd.DataFrame, totals: Totals, as_of: int, first_version: int) -> Triangle | None:
    start, interval = totals.days[0], spacing(totals.days)
    step = WEEK if interval == "weekly" else 1
    periods, offsets = np.divmod(rows["last"].to_numpy() - start, step)
    ends, reported = np.arange(start, totals.days[-1] + 1, step), rows["reported"].to_numpy()
    # Each column closes on the weekday of the latest report, or the newest cells would be short.
    # Reports that come once a week may be a few days early or late.
    in_batches = step > 1 and np.bincount(reported % step).max(initial=0) > len(rows) / 2
    since = (reported.max() if in_batches else as_of) - ends[-1]
    lead, slack = since % (step if since >= 0 else -step), step // 2 if in_batches else step - 1
    delays = (reported - rows["last"].to_numpy() - lead + slack).clip(0) // step
    # Totals that begin again, or regions that move, are not plain sums of their rows.
    plain = np.isclose(rows["count"].sum(), totals.values[-1])
    if interval == "monthly" or offsets.any() or not delays.any() or not plain:
        return None
    counts = np.zeros((len(ends), delays.max() + 1))
    np.add.at(counts, (periods, delays), rows["count"].to_numpy())
    future = np.add.outer(ends + lead, step * np.arange(counts.shape[1])) > as_of
    counts[future & (counts == 0)] = np.nan
    dates, observed = list(map(date.fromordinal, ends)), np.sum(ends + step <= first_version)
    return Triangle(counts, step, dates, date.fromordinal(as_of), int(observed))
