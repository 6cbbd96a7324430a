"""Checks a reporting triangle, and turns it into running totals with skipped reports marked."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from model.arrays import Array
from model.checks import InputError
from model.realtime.arguments import numbers

# Where reports are usually this large, an empty one was skipped, and is not a chance zero.
_BUSY = 10
# A report is thin if it has less than this share of the late counts that were due.
_THIN = 0.3
# The longest delay has been seen once this many cases have had time to show a longer one.
_MATURE = 200
_NARROWEST = 60


@dataclass(frozen=True)
class Totals:
    """`running[t, d]` is row t's count after d periods, or NaN if there was no report then.

    `delay[t]` is the column of the row's latest full report, or -1, and `latest[t]` its count then.
    `reported[t]` is its count so far, and `now` the period of the last cell that is not NaN.
    """

    running: Array
    delay: NDArray[np.intp]
    latest: Array
    reported: Array
    now: int

    def by_report(self, periods: int) -> tuple[Array, Array]:
        """Each row's count before and after the last `periods` reports: (periods, delays - 1)."""
        delays = np.arange(1, self.running.shape[1])
        rows = np.arange(self.now + 1 - periods, self.now + 1)[:, None] - delays
        return self.at(rows, delays - 1), self.at(rows, delays)

    def at(self, rows: NDArray[np.intp], delays: NDArray[np.intp]) -> Array:
        """`running`, with NaN for rows outside the triangle."""
        inside = (rows >= 0) & (rows < len(self.running))
        return np.where(inside, self.running[np.where(inside, rows, 0), delays], np.nan)


def accumulate(triangle: ArrayLike) -> Totals:
    cells = _checked(triangle)
    rows, width = cells.shape
    known = ~np.isnan(cells)
    period = np.add.outer(np.arange(rows), np.arange(width))
    made = known & ~_skipped(cells, period)[period]
    # A row whose last cell is known is complete, even if that report was skipped.
    delay = np.where(known[:, -1], width - 1, np.where(made, np.arange(width), -1).max(axis=1))
    running = np.nancumsum(cells, axis=1).clip(0)
    latest = np.where(delay >= 0, running[np.arange(rows), delay], 0)
    reported = np.where(known.any(axis=1), running[:, -1], np.nan)
    now = int(period[known].max())
    return Totals(np.where(made, running, np.nan), delay, latest, reported, now)


def widen(triangle: ArrayLike) -> Array:
    """The triangle with a column for every delay that may occur. New cells in the past are zero.

    A young outbreak has had no time to show its longest delay, and so gains columns.
    """
    cells = _checked(triangle)
    longest = np.flatnonzero(np.nan_to_num(cells).any(axis=0)).max(initial=0)
    now = np.argwhere(~np.isnan(cells)).sum(axis=1).max()
    mature = np.nansum(cells[: now - longest]) >= _MATURE
    width = longest + 1 if mature else max(2 * longest, _NARROWEST)
    wide = np.where(np.add.outer(np.arange(len(cells)), np.arange(width)) > now, np.nan, 0)
    wide[:, : cells.shape[1]] = cells[:, :width]
    wide[np.isnan(cells).all(axis=1)] = np.nan
    return wide


def _skipped(cells: Array, period: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Whether each period's report was skipped, or was so thin that most of it must have waited.

    Periods before the first report count as skipped, since their counts may have waited too. A
    weekday that is always quiet does not: the delays' weekday pattern allows for it.
    """
    changes = np.abs(np.nan_to_num(cells))
    before = np.where(np.isnan(cells), 0, changes.cumsum(axis=1) - changes)
    late = np.where(before > 0, changes, 0)
    # Late reports are due from earlier rows even if the epidemic has just ended.
    due = before * late.sum(axis=0) / (before.sum(axis=0) + 1)
    sizes, late, due = (np.bincount(period.ravel(), each.ravel()) for each in (changes, late, due))
    lately = np.convolve(sizes, np.r_[0, np.full(7, 1 / 7)])[: len(sizes)]
    skipped = sizes.cumsum() == 0
    begun = np.arange(skipped.sum(), period[~np.isnan(cells)].max() + 1)
    for now in begun[((sizes < lately / 2) & (lately >= _BUSY))[begun]]:
        alike = begun[np.isin(np.abs(begun - now), (7, 14, 21))]
        if skipped[now - 1]:
            skipped[now] = True  # The backlog has not come yet.
        elif sizes[now] == 0:
            habit = alike.size and np.median(sizes[alike]) == 0
            skipped[now] = not habit and sizes[np.flatnonzero(sizes[:now])[-1]] >= _BUSY
        elif alike.size:
            expected = due[now] * np.median(late[alike] / (due[alike] + 1))
            skipped[now] = late[now] + _BUSY < _THIN * expected
    return np.asarray(skipped)


def _checked(triangle: ArrayLike) -> Array:
    layout = "a row for each day or week, with a number or NaN for each delay from 0"
    cells = numbers("triangle", triangle, layout, axes=2)
    if np.isnan(cells).all():
        raise InputError("Every cell of the triangle is NaN, so there is nothing to complete.")
    return cells
