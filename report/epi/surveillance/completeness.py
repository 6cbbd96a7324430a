"""Finds which of the last counts may still rise through late reports, and estimates them.

If the file has dates of report, a nowcast is used. If not, each day is compared with the earlier
weeks' weekday pattern and growth, so that a usual weekend or a steady decline raises no doubt.
"""

from typing import Literal, NamedTuple

import numpy as np

from model.arrays import Array
from model.realtime import nowcasting
from model.tidying import WEEK
from report.epi.surveillance.counts import Counts
from report.sources import Triangle

# The most days that can be called incomplete, and the weeks before them that say what to expect.
_LONGEST, _WEEKS = 10, 4
# The days together must fall to this share of what was due, and by this many standard deviations.
_SHORTFALL, _SURPRISE = 0.75, 2.5
# The most that the last and the first incomplete day can hold, as shares of what was due.
_LAST_DAY, _NEARLY_FULL = 0.6, 0.9
# How far a true trend strays from its course in a week, as a standard deviation of the logarithm.
_DRIFT = 0.12
# Reports come in batches if this share of the days wait for a later one.
_BATCHED = 0.4
# No epidemic falls to _COLLAPSE times its trend in a week, from a week of _LARGE_WEEK or more.
_COLLAPSE, _LARGE_WEEK = 0.15, 50
# The chance that counts will rise: if they only look short, and after a "collapse" or by "event".
_PROBABLE, _LIKELY = 0.75, 0.9
# A nowcast is not used if it is unlikely to change the total by this share of the last week.
_NEGLIGIBLE = 0.02


class Doubt(NamedTuple):
    """The last `days` may yet rise, with this `chance`.

    The `reason` is that they fall "short" of the trend, that they follow a "collapse" too steep
    for an epidemic, or that they are dated by an "event" which comes before its report.
    """

    days: int
    chance: float
    reason: Literal["short", "collapse", "event"]


def nowcast(counts: Counts, triangle: Triangle, draws: int) -> Array | None:
    """Draws of the final counts, (draws, days), or None if next to nothing is still to come."""
    final = nowcasting.completions(nowcasting.widen(triangle.counts), draws=draws)
    to_come = np.nan_to_num(final - np.nansum(triangle.counts, axis=1)) / triangle.step
    last = np.array([counts.day(each) for each in triangle.dates])
    days = (last[:, None] - np.arange(triangle.step)).ravel()
    held = (days >= 0) & (days < len(counts))
    added = np.zeros((draws, len(counts)))
    added[:, days[held]] = to_come.repeat(triangle.step, axis=1)[:, held]
    change = np.quantile(np.abs(added.sum(axis=1)), 0.95)
    matters = change > _NEGLIGIBLE * np.nansum(counts.daily[-WEEK:])
    return np.maximum(counts.daily + added, 0) if matters else None


def doubt(counts: Counts, *, by_event: bool) -> Doubt | None:
    pending = [len(counts) - each.first for each in counts.reports.decided("pending")]
    short, collapsed = max([_short_days(counts), *pending]), _days_since_collapse(counts.daily)
    if collapsed:
        return Doubt(max(collapsed, short), _LIKELY, "collapse")
    if by_event and len(counts) > 2 * WEEK and counts.step <= WEEK:
        return Doubt(max(short, WEEK), _LIKELY, "short" if short else "event")
    return Doubt(short, _PROBABLE, "short") if short else None


def completed(daily: Array, doubted: Doubt, draws: int) -> Array:
    """Draws of the final counts, (draws, days). With the doubt's chance, they rise to the trend."""
    past = np.pad(daily[: -doubted.days], (2 * WEEK, 0), constant_values=np.nan)
    known = past[~np.isnan(past)]
    before, last = (
        np.where(np.isnan(week), known[-WEEK:].mean(), week)
        for week in past[-2 * WEEK :].reshape(2, WEEK)
    )
    growth = np.clip(np.log((last.sum() + 1) / (before.sum() + 1)), -1, 1)
    rng, ahead = np.random.default_rng(0), np.arange(doubted.days)
    error = np.hypot(2 * _DRIFT, (last.sum() + 1) ** -0.5) * rng.standard_normal((draws, 1))
    # Growth is damped, as it usually is from one week to the next.
    due = last[ahead % WEEK] * np.exp((2 / 3 * growth + error) * (ahead // WEEK + 1))
    due[round(doubted.chance * draws) :] = 0
    found = np.tile(daily, (draws, 1))
    found[:, -doubted.days :] = np.maximum(daily[-doubted.days :], due)
    return rng.permutation(found)


def _days_since_collapse(daily: Array) -> int:
    """The days since the steepest fall from one week to the next, if counts have stayed low."""
    falls = {}
    for days in range(WEEK, min(_WEEKS * WEEK, len(daily) - 2 * WEEK) + 1):
        earlier, before = daily[-days - 2 * WEEK : -days].reshape(2, WEEK).sum(axis=1)
        level = min(before, before**2 / max(earlier, 1))
        after = max(daily[-days:][:WEEK].sum(), daily[-WEEK:].sum())
        if min(earlier, level) >= _LARGE_WEEK and after <= _COLLAPSE * level:
            falls[days] = after / before
    return min(falls, key=falls.__getitem__, default=0)


def _short_days(counts: Counts) -> int:
    """How many of the last days fall short in the way that late reports would explain."""
    if len(counts) < 2 * WEEK:
        return 0
    if counts.step == WEEK:
        return WEEK * _short_week(counts.daily[::-WEEK][::-1] * WEEK)
    if counts.step > 1 or counts.carried[-_WEEKS * WEEK :].mean() > _BATCHED:
        return 0
    surprises = {tail: _surprise(counts.daily, tail) for tail in range(1, _LONGEST + 1)}
    most = max(surprises.values())
    if most < _SURPRISE:
        return 0
    # Doubting a day too many costs little, so take the longest tail that is still surprising.
    return max(tail for tail, surprise in surprises.items() if surprise >= most / 2)


def _surprise(daily: Array, tail: int) -> float:
    """By how many SDs the last `tail` days fall short, or 0 if late reports would not look so."""
    weeks = min((len(daily) - tail) // WEEK, _WEEKS)
    if weeks < 2:
        return 0
    past, seen = daily[-tail - WEEK * weeks : -tail].reshape(weeks, WEEK), daily[-tail:]
    if np.isnan(past).sum(axis=1).max() > 2 or np.isnan(past).all(axis=0).any():
        return 0
    fitted, due, drift = _expected(past, tail)
    earlier, share, known = (past + 0.5) / (fitted + 0.5), (seen + 0.5) / (due + 0.5), seen >= 0
    due_together = due[known].sum() + 0.5
    together = (seen[known].sum() + 0.5) / due_together
    late = (
        together <= _SHORTFALL
        and share[0] <= _NEARLY_FULL
        and share[-1] <= min(_LAST_DAY, 1.25 * together)
        # The last day must be emptier than any earlier day was.
        and share[-1] <= np.nanmin(earlier)
    )
    if not late:
        return 0
    freedom = (1 - 1 / weeks) * (1 - 1 / WEEK)
    scatter = max(np.nanmean(np.log(earlier) ** 2) / freedom - np.mean(1 / (fitted + 1)), 0)
    chance = 1 / (due_together * np.sqrt(together)) + 1 / (np.nansum(past[-1]) + 0.5)
    reporting = scatter * (1 / known.sum() + 1 / WEEK)
    trend = (drift * (WEEK + tail) / (2 * WEEK)) ** 2
    return float(-np.log(together) / np.sqrt(chance + reporting + trend))


def _expected(past: Array, days: int) -> tuple[Array, Array, float]:
    """The fit to `past`, (weeks, WEEK), the counts due in the next `days`, and the growth's SD."""
    levels = np.nanmean(past, axis=1) + 0.1
    changes = np.diff(np.log(levels))
    pattern = np.nansum(past, axis=0) / (levels @ ~np.isnan(past))
    # The lower of the latest and the usual growth, so that a peak is not taken for a shortfall.
    growth, ahead = min(changes[-1], changes.mean()), np.arange(days)
    due = levels[-1] * pattern[ahead % WEEK] * np.exp(growth * (ahead // WEEK + 1))
    # Fast or changing growth is the least likely to last.
    drift = max(_DRIFT, changes.std(), growth / 3)
    return np.outer(levels, pattern), due, float(drift)


def _short_week(weeks: Array) -> bool:
    """Whether the last week is far below both the one before and where the trend led."""
    recent = weeks[-7:]
    if len(recent) < 5 or np.isnan(recent).any():
        return False
    changes = np.diff(np.log(recent + 0.5))
    drop = min(changes[-2], 0) - changes[-1]
    scatter = max(changes[:-1].std(ddof=1), _DRIFT)
    spread = np.sqrt(scatter**2 + 1 / (recent[-2] + 0.5))
    return bool(np.exp(-drop) <= _LAST_DAY and drop / spread >= _SURPRISE)
