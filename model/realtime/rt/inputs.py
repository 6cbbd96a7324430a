"""Checks and prepares the counts and the delays from which R is estimated."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Array
from model.checks import InputError
from model.delays import quantile
from model.realtime.arguments import numbers
from model.tidying import WEEK, Reports, grouped, runs, tidy

FEWEST_DAYS = 14
FEWEST_REPORTS = 3
LONGEST_DELAY = 200
# A run of equal counts is taken as one total, shared evenly, if they are fractions, or at least
# _EVEN_COUNT for a week or more. The run must be shorter than _LONGEST_EVEN days.
_EVEN_COUNT, _LONGEST_EVEN = 3, 20
# An error of the nowcast with a smaller standard deviation, in the logarithm, is ignored.
_SMALLEST_ERROR = 0.02


def distribution(name: str, values: ArrayLike) -> Array:
    mass = numbers(name, values)
    for day in np.flatnonzero(~(mass >= 0))[:1]:
        raise InputError(f"`{name}` is {mass[day]:g} on day {day}. A probability is zero or more.")
    # A table rounded for print, or cut before its tail ends, sums to nearly 1.
    if not 0.95 <= mass.sum() <= 1.05:
        raise InputError(
            f"`{name}` sums to {mass.sum():g}, but must sum to 1. Give the probability of 0 days, "
            "1 day and so on, such as Gamma(mean, cv).daily() from model.delays."
        )
    mass = mass / mass.sum()
    if quantile(mass, 0.99) > LONGEST_DELAY:
        raise InputError(
            f"`{name}` can last {quantile(mass, 0.99)} days, and the most that R can be followed "
            f"through is {LONGEST_DELAY}. Check that it is in days."
        )
    return np.asarray(mass)


def tidied(daily: ArrayLike, carried: ArrayLike | None) -> Reports:
    known = numbers("daily", daily)
    flags = None if carried is None else _same_length(known.size, "carried", carried)
    if flags is not None and not np.isin(flags, (0, 1)).all():
        raise InputError("`carried` must be True or False for each day.")
    return tidy(known, None if flags is None else flags == 1)


def split(reports: Reports, imported: ArrayLike | None) -> tuple[Reports, Reports]:
    """The reports of local cases, and of imported ones over the same days."""
    days = reports.days
    if days < FEWEST_DAYS:
        raise InputError(
            f"R through time needs {FEWEST_DAYS} days of counts, but there are {days}."
        )
    abroad = np.zeros(days) if imported is None else _same_length(days, "imported", imported)
    every = _as_first_reported(reports)
    foreign = replace(every, total=every.totals_of(np.maximum(abroad, 0)))
    for backlog in reports.decided("backlog"):
        foreign.total[foreign.last == backlog.last] *= backlog.used / backlog.reported
    local = every.total - foreign.total
    for at in np.flatnonzero(local < -1e-6 * (1 + every.total))[:1]:
        raise InputError(
            f"On day {every.last[at]}, {foreign.total[at]:g} cases are imported out of "
            f"{every.total[at]:g} in all. `daily` must include the imported cases."
        )
    if local.size < FEWEST_REPORTS:
        raise InputError(
            f"R through time needs {FEWEST_REPORTS} reports, but these {days} days hold "
            f"{local.size}. The other days are missing, negative or part of a total."
        )
    if not every.total.any():
        raise InputError("Every count is zero, and with no cases there is no R to estimate.")
    return replace(every, total=np.maximum(local, 0)), foreign


def completed(local: Reports, foreign: Reports, nowcast: Array | None) -> tuple[Reports, Array]:
    """The local reports as the nowcast expects them, and its errors as `Epidemic` takes them."""
    if nowcast is None:
        return local, np.zeros((local.total.size, 0))
    draws = np.maximum(local.totals_of(nowcast) - foreign.total, 0)
    # A nowcast has a heavy upper tail, so its centre is the mean of the middle half of the draws.
    middle = np.argsort(draws.sum(axis=1))[len(draws) // 4 : -len(draws) // 4]
    total, rows = draws[middle].mean(axis=0), np.flatnonzero(np.ptp(draws, axis=0))
    logs = np.log(draws[:, rows] + 0.5)
    logs -= logs.mean(axis=0)
    # Cases that are only expected say nothing new of R, so the noise is that of those reported.
    nearby = np.abs(local.last[rows, None] - local.last) <= WEEK // 2
    share = ((nearby @ local.total + 0.5) / (nearby @ total + 0.5)).clip(max=1)
    unseen = (1 - share) ** 2 / (share * (total[rows] + 0.5))
    variances, axes = np.linalg.eigh(logs.T @ logs / len(logs) + np.diag(unseen))
    kept = variances > _SMALLEST_ERROR**2
    errors = np.zeros((total.size, int(kept.sum())))
    errors[rows] = axes[:, kept] * np.sqrt(variances[kept])
    return replace(local, total=total), errors


def _as_first_reported(reports: Reports) -> Reports:
    """Rejoin each total that was shared evenly among its days, as it is only one observation."""
    daily, carried = reports.by_day()
    for start, stop in runs(np.diff(np.where(carried, np.nan, daily)) == 0):
        value, days = daily[start], stop + 1 - start
        too_even = value % 1 or (value >= _EVEN_COUNT and days >= WEEK)
        carried[start:stop] = too_even and days < min(daily.size, _LONGEST_EVEN)
    found = grouped(daily, carried)
    first, last, total = found.first, found.last, found.total
    # The first of a run of weekly totals may cover days from before the record.
    skip = int(last.size > 2 and last[0] < WEEK - 1 and (np.diff(last[:3]) == WEEK).all())
    return Reports(reports.days, first[skip:], last[skip:], total[skip:])


def _same_length(days: int, name: str, values: ArrayLike) -> Array:
    other = numbers(name, values)
    if other.size != days:
        raise InputError(
            f"`{name}` has {other.size} days and `daily` has {days}. Give both for the same days."
        )
    return other
