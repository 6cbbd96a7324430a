"""Computes the terms (predictors) of the forecast's regression from the recent counts.

A "size" is ln(1 + a weekly total), and "growth" is a difference of two sizes. "Roughness" is noise
from day to day, and "swerve" is the change in growth from week to week. Terms are bounded, so that
the regression never extrapolates far, and are zero where the record is too short to give them.
"""

from dataclasses import dataclass

import numpy as np

from model.arrays import Array
from model.realtime.forecasting.recent import WEEKS, Recent
from model.realtime.forecasting.regression import Signals

Scalars = dict[str, float]

STEEPEST = 1.5
# A record too short to show its own roughness or swerve is given these, which are typical.
_ROUGHNESS, _SWERVE = 0.15, 0.3
# Each week has this fraction of the next week's weight, in the swerve and in deaths per case.
_FADING = 0.75
# As if half a death had been seen in 25 cases before the record: it matters only to tiny counts.
_PRIOR_DEATHS, _PRIOR_CASES = 0.5, 25
_LEADING = ("constant", "growth", "growth a week ago", "growth 2 weeks ago", "last 4 days")


@dataclass(frozen=True)
class Summary:
    """One series: its totals by week, latest first, its `trends`, and their `clarity` (0 to 1)."""

    recent: Recent
    weeks: Array
    trends: Scalars
    clarity: float
    spread: Scalars

    @property
    def size(self) -> Array:
        return np.asarray(np.log1p(self.weeks[0]))


def read(recent: Recent, half_clear: float) -> Summary:
    """Summarise a series. Clarity is 1 with no noise, and 1/2 when the noise is `half_clear`."""
    days = recent.rates[::-1]  # the latest first, here and in all that follows
    by_week = days[: len(days) // 7 * 7].reshape(-1, 7)
    weeks = by_week.sum(axis=1)
    sizes = np.log1p(weeks)
    growth = -np.diff(sizes)
    latest = np.pad(growth, (0, 3))
    trends = {
        "constant": 1.0,
        "growth": latest[0],
        "growth a week ago": latest[1],
        "growth 2 weeks ago": latest[2],
        **_last_days(by_week, growth),
        "usual size": np.log1p(weeks.mean()) - sizes[0],
    }
    trends = {name: _bounded(value) for name, value in trends.items()}

    counting, roughness, swerve = (1 + weeks[0]) ** -0.5, _roughness(days), _swerve(growth)
    # Totals shared evenly among their days look smooth, so their noise shows only between weeks.
    evened = float(np.mean(np.abs(np.diff(days[:21])) < 0.1 * np.sqrt(days[1:21])))
    noise = counting**2 + roughness**2 + (evened * swerve / 3) ** 2
    clarity = 1 / (1 + noise / half_clear**2)
    spread = {
        "constant": 1.0,
        "clear": clarity,
        "counting": counting,
        "ln counting": np.log(counting + 0.02),
        "ln roughness": np.log(roughness + 0.02),
        "ln swerve": np.log(swerve + 0.03),
        "steepness": abs(trends["growth"]),
        "bend": abs(trends["growth"] - trends["growth a week ago"]),
        "against usual size": trends["usual size"],
        "turn": abs(trends["last 4 days"]),
        "evened": evened,
        "shortness": 1 / len(weeks),
        "unknown": recent.unknown[:2].sum(),
        "set aside": abs(_set_aside(recent, sizes[0])),
        "overdue": np.log1p(recent.overdue / 7),
    }
    return Summary(recent, weeks, trends, clarity, spread)


def alone(series: Summary) -> Signals:
    """The terms for forecasting a series from its own past alone."""
    counted = np.flatnonzero(series.weeks)
    aside = _set_aside(series.recent, series.size)
    reporting = {"backlog": max(aside, 0), "shortfall": min(aside, 0)}
    change = {
        **_by_clarity(series.trends | reporting, series.clarity),
        "counting": series.spread["counting"],
        "overdue": series.spread["overdue"],
        "quiet": (counted[0] if counted.size else len(series.weeks)) / WEEKS,
    }
    return Signals(series.size, change, series.spread)


def can_lead(deaths: Summary, cases: Summary) -> bool:
    """Whether cases can help to forecast deaths, which they must outnumber to be their source."""
    weeks = min(len(deaths.weeks), len(cases.weeks))
    return bool(cases.weeks[:weeks].sum() > deaths.weeks[:weeks].sum())


def led(deaths: Summary, cases: Summary, lag: int) -> Signals:
    """The terms for forecasting deaths with the help of cases, which turn first and are less noisy.

    A death follows its case's report by anything up to `lag` days.
    """
    own, implied = alone(deaths), _implied(deaths, cases, lag)
    leading = {f"cases: {name}": cases.trends[name] for name in _LEADING}
    change = {**own.change, **_by_clarity(implied, deaths.clarity)}
    change |= _by_clarity(leading, cases.clarity)
    del change["cases: constant"]
    spread = {
        **own.spread,
        **{f"cases: {name}": cases.spread[name] for name in cases.spread if name.startswith("ln")},
        "surprise": abs(implied["implied last week"]),
    }
    return Signals(own.size, change, spread)


def _by_clarity(terms: Scalars, clarity: float) -> Scalars:
    """Each term twice, so that its weight is a + b × clarity."""
    return terms | {f"{name} × clarity": value * clarity for name, value in terms.items()}


def _bounded(value: float) -> float:
    return min(max(float(value), -STEEPEST), STEEPEST)


def _set_aside(recent: Recent, size: Array) -> float:
    """How much larger the last week was as reported than as tidied."""
    return _bounded(np.log1p(recent.raw[-7:].sum()) - size)


def _last_days(by_week: Array, growth: Array) -> Scalars:
    """How far the last few days run ahead of their week, given their usual share of one."""
    size, earlier = np.log1p(by_week[0].sum()), by_week[1:5]
    usual = np.ones(7)
    if len(earlier):
        usual = ((earlier + 0.5) / (earlier + 0.5).sum(axis=1, keepdims=True)).mean(axis=0)
        # Growth makes each week's last days larger. Remove that, to leave the weekday pattern.
        usual *= np.exp(_bounded(growth[:4].mean()) * np.arange(7) / 7)
    wholes = by_week[0].cumsum() * usual.sum() / usual.cumsum()
    return {f"last {days} days": np.log1p(wholes[days - 1]) - size for days in (2, 4)}


def _roughness(days: Array) -> float:
    """The noise in a week's size, judged by how each day's growth on the week differs from the
    next day's. Such a difference holds four days' noise, and a week averages seven."""
    sizes = np.log1p(days[:28])
    jumps = np.diff(sizes[:-7] - sizes[7:])
    return float(np.sqrt(np.mean(jumps**2) / (4 * 7))) if len(jumps) > 2 else _ROUGHNESS


def _swerve(growth: Array) -> float:
    """By how much growth has lately changed from one week to the next."""
    changes = np.abs(np.diff(growth))
    weights = _FADING ** np.arange(len(changes))
    return float((changes @ weights + _SWERVE / 3) / (weights.sum() + 1 / 3))


def _implied(deaths: Summary, cases: Summary, lag: int) -> Scalars:
    """The log ratio to last week's deaths of those that the cases imply, for three weeks."""
    weeks = min(4, len(deaths.weeks))
    known = cases.recent.rates[::-1]
    # Cases are held level through the coming fortnight, and before the record.
    ahead, before = np.full(14, cases.weeks[0] / 7), np.full(7 * weeks + lag, cases.weeks[-1] / 7)
    days = np.concatenate([ahead, known, before])
    lagged = np.convolve(days, np.full(lag, 1 / lag), "valid")[: 7 * (2 + weeks)]
    second, first, *past = lagged.reshape(-1, 7).sum(axis=1)
    weights = _FADING ** np.arange(weeks)
    ratio = (deaths.weeks[:weeks] @ weights + _PRIOR_DEATHS) / (past @ weights + _PRIOR_CASES)
    exposed = {"last week": past[0], "next week": first, "the week after": second}
    return {
        f"implied {week}": _bounded(np.log1p(ratio * total) - deaths.size)
        for week, total in exposed.items()
    }
