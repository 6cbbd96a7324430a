"""The forecast's input: the last eight weeks of tidied reports, with unknown days filled in."""

from dataclasses import dataclass, replace

import numpy as np

from model.arrays import Array
from model.tidying import tidy

WEEKS = 8
# With less than this share of a week known, its size is taken from the weeks beside it.
_LEAST_KNOWN = 0.2
# Unknown weeks at the end are extrapolated at this fraction of the last known growth rate.
_DAMPING = 0.5


@dataclass(frozen=True)
class Recent:
    """`rates` are tidied counts a day, up to the last report. `raw` are the days as reported.

    `overdue` is the number of days by which the silence at the end is longer than last week's.
    `unknown` is the share of days that were filled in, for each week from the last backwards.
    """

    rates: Array
    raw: Array
    overdue: int
    unknown: Array


def of(counts: Array) -> Recent:
    """The recent weeks of at least 7 daily counts, which are tidied first."""
    reports = tidy(counts[-7 * WEEKS :])
    # The regression also learnt from how far the days as reported differ from the tidied ones.
    given = of_tidied(reports.by_day("backlog", "pending", "stopped")[0])
    rates = _whole_weeks(reports.daily)
    rates = np.where(np.isnan(rates), given.raw, rates)

    pending = max((reports.days - each.first for each in reports.decided("pending")), default=0)
    silent, week_ago = min(pending, len(rates) - 7), reports.days - 7
    usual = week_ago - reports.first[reports.last >= week_ago].min(initial=week_ago)
    return replace(given, rates=rates[: len(rates) - silent], overdue=max(silent - int(usual), 0))


def of_tidied(daily: Array) -> Recent:
    weeks = _whole_weeks(daily).reshape(-1, 7)
    filled = _filled(weeks).ravel()
    return Recent(filled, filled, 0, np.isnan(weeks).mean(axis=1)[::-1])


def _whole_weeks(daily: Array) -> Array:
    """The last whole weeks. A first part week of 3 days or more is padded with NaN."""
    return np.append(np.full(4, np.nan), daily)[-7 * min(WEEKS, (len(daily) + 4) // 7) :]


def _filled(weeks: Array) -> Array:
    """`weeks`, (weeks, 7), with each NaN set to its weekday's share of its week's total."""
    known = ~np.isnan(weeks)
    if known.all() or not known.any():
        return np.nan_to_num(weeks)
    counts, share = np.nan_to_num(weeks), np.full(7, 1 / 7)
    for _ in range(3):
        size = counts.sum(axis=1) / np.maximum(known @ share, 1e-9)
        share = (counts.sum(axis=0) + 1 / 7) / (size @ known + 1)
        share /= share.sum()
    seen = known @ share
    trusted = np.flatnonzero(seen >= min(_LEAST_KNOWN, seen.max()))
    size = counts.sum(axis=1)[trusted] / np.maximum(seen[trusted], 1e-9)
    size = np.interp(np.arange(len(weeks)), trusted, np.log1p(size))
    if last := trusted[-1]:
        size[last:] += _DAMPING * (size[last] - size[last - 1]) * np.arange(len(weeks) - last)
    return np.where(known, weeks, np.outer(np.expm1(size.clip(0)), share))
