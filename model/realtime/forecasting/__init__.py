"""Forecasts of the coming weeks' totals, by a regression on recent growth.

`recent` fills the gaps in the last weeks, `signals` computes the regression's terms from them, and
`weights` holds what was fitted. Where cases lead deaths, the first two weeks of deaths are averaged
with the renewal model of `drift`. `seasonal` is for diseases with a season.
"""

import numpy as np
from numpy.typing import ArrayLike

from model import checks
from model.arrays import Array
from model.checks import InputError
from model.counts import LARGEST
from model.realtime.forecasting import mixture, recent, signals, weights
from model.realtime.scoring import HORIZON, LEVELS
from model.tidying import Reports, grouped

Given = ArrayLike | Reports | None
LONGEST = 4
# A forecast needs a report from within this many days.
_STALEST = 14


def forecast(
    cases: Given, deaths: Given, *, levels: ArrayLike = LEVELS, weeks: int = HORIZON
) -> dict[str, Array]:
    """Quantiles of the totals of each of the coming `weeks`, (weeks, levels), by quantity.

    `cases` and `deaths` are daily counts that end on the same day. Either may be None, and is then
    left out of the result. NaN is a day whose count is unknown. A report that covers several days
    may stand on the last of them, after zeros, or be shared among them. `Reports` are taken as
    already tidied.
    """
    if checks.whole("The number of weeks", weeks, least=1) > LONGEST:
        raise InputError(f"A forecast reaches at most {LONGEST} weeks ahead, not {weeks}.")
    coming = _forecast(cases, deaths, checks.levels(levels), averaged=True)
    return {quantity: found[: int(weeks)] for quantity, found in coming.items()}


def from_draws(
    cases: ArrayLike | None,
    deaths: ArrayLike | None,
    *,
    levels: ArrayLike = LEVELS,
    weeks: int = HORIZON,
) -> dict[str, Array]:
    """`forecast` from draws of what the daily counts will come to, (draws, days), as a nowcast's.

    The draws are taken as already tidied.
    """
    drawn = [[None] * mixture.DRAWS if each is None else _tidied(each) for each in (cases, deaths)]
    made = [forecast(*pair, levels=mixture.GRID, weeks=weeks) for pair in zip(*drawn, strict=True)]
    return {
        name: mixture.quantiles(np.array([each[name] for each in made]), checks.levels(levels))
        for name in made[0]
    }


def by_regression(cases: Given, deaths: Given) -> dict[str, Array]:
    """The regression's part of the forecast, at the usual levels."""
    coming = _forecast(cases, deaths, LEVELS, averaged=False)
    return {quantity: found[:HORIZON] for quantity, found in coming.items()}


def _forecast(cases: Given, deaths: Given, levels: Array, *, averaged: bool) -> dict[str, Array]:
    given, chosen = {"cases": cases, "deaths": deaths}, weights.read("signals")
    read = {
        quantity: signals.read(recent.of(_checked_counts(quantity, daily)), chosen["half_clear"])
        for quantity, daily in given.items()
        if daily is not None
    }
    if not read:
        raise InputError("There is nothing to forecast. Give cases, deaths or both.")
    coming = {}
    if "cases" in read:
        coming["cases"] = weights.regression("cases")(signals.alone(read["cases"]), levels)
    if len(read) == 2 and signals.can_lead(read["deaths"], read["cases"]):
        led = signals.led(read["deaths"], read["cases"], chosen["lag"])
        coming["deaths"] = weights.regression("led_deaths")(led, levels)
        if averaged:
            rates = [read[quantity].recent.rates for quantity in ("deaths", "cases")]
            days = min(map(len, rates))
            totals = weights.renewal().totals(np.array([each[-days:] for each in rates]))
            other = np.quantile(totals, levels, axis=0).T
            middle = (np.log1p(coming["deaths"][:HORIZON]) + np.log1p(other)) / 2
            coming["deaths"][:HORIZON] = np.expm1(middle).round()
    elif "deaths" in read:
        coming["deaths"] = weights.regression("deaths")(signals.alone(read["deaths"]), levels)
    return coming


def _tidied(given: ArrayLike) -> list[Reports | None]:
    draws = np.asarray(given, dtype=float)
    if draws.ndim != 2 or not len(draws) or draws.shape[1] < 7 or (draws < 0).any():
        raise InputError("Give a row for each draw, with 7 or more daily counts and none negative.")
    days = mixture.representative(draws[:, -7 * recent.WEEKS :])
    return [grouped(daily, np.zeros(len(daily), dtype=bool)) for daily in days]


def _checked_counts(quantity: str, daily: ArrayLike | Reports) -> Array | Reports:
    if isinstance(daily, Reports):
        return daily
    counts = np.asarray(daily, dtype=float)
    if counts.ndim != 1:
        raise InputError(
            f"The {quantity} have shape {counts.shape}. Give one count a day, for one place."
        )
    if len(counts) < 7:
        raise InputError(f"A forecast needs 7 days of {quantity}, but there are {len(counts)}.")
    if (wrong := np.flatnonzero(np.abs(counts) > LARGEST)).size:
        raise InputError(
            f"The {quantity} of day {wrong[0]} are {counts[wrong[0]]:g}, which is no count. "
            "Use NaN for a day whose count is unknown."
        )
    if np.isnan(counts[-_STALEST:]).all():
        raise InputError(
            f"The {quantity} are unknown on each of the last {min(len(counts), _STALEST)} "
            f"days. End the counts on the last day with a report, or give None for the {quantity}."
        )
    return counts
