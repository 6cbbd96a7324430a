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
from model.realtime.arguments import numbers
from model.realtime.forecasting import mixture, recent, signals, weights
from model.realtime.forecasting.recent import Recent
from model.realtime.scoring import HORIZON, LEVELS

Given = ArrayLike | None
LONGEST = 4  # The most weeks ahead that can be forecast.
# A forecast needs a report from within this many days.
_STALEST = 14


def forecast(
    cases: Given, deaths: Given, *, levels: ArrayLike = LEVELS, weeks: int = HORIZON
) -> dict[str, Array]:
    """Quantiles of the totals of each of the coming `weeks`, (weeks, levels), by quantity.

    `cases` and `deaths` are daily counts that end on the same day. Either may be None, and is then
    left out of the result. NaN is a day whose count is unknown. A report that covers several days
    may stand on the last of them, after zeros, or be shared among them.
    """
    known = {name: _recent(name, daily) for name, daily in _given(cases, deaths).items()}
    return _forecast(known, checks.levels(levels), weeks)


def from_draws(
    cases: Given, deaths: Given, *, levels: ArrayLike = LEVELS, weeks: int = HORIZON
) -> dict[str, Array]:
    """Like `forecast`, from draws of the final daily counts, (draws, days), such as a nowcast's.

    The draws are taken as already tidied. Counts that are certain need one draw.
    """
    drawn = {name: _draws(each) for name, each in _given(cases, deaths).items()}
    count = max(map(len, drawn.values()))

    def each_draw(levels: Array) -> Array:
        made = []
        for draw in range(count):
            known = {name: each[draw % len(each)] for name, each in drawn.items()}
            made.append(list(_forecast(known, levels, weeks).values()))
        return np.array(made)

    return dict(zip(drawn, mixture.quantiles(each_draw, count, checks.levels(levels)), strict=True))


def by_regression(cases: Given, deaths: Given) -> dict[str, Array]:
    """The forecast of the regression alone, not averaged with the renewal model, at `LEVELS`."""
    known = {name: _recent(name, daily) for name, daily in _given(cases, deaths).items()}
    return _forecast(known, LEVELS, HORIZON, averaged=False)


def _forecast(
    known: dict[str, Recent], levels: Array, weeks: int, *, averaged: bool = True
) -> dict[str, Array]:
    if checks.whole("The number of weeks", weeks, least=1) > LONGEST:
        raise InputError(f"A forecast reaches at most {LONGEST} weeks ahead, not {weeks}.")
    chosen = weights.read("signals")
    read = {name: signals.read(each, chosen["half_clear"]) for name, each in known.items()}
    coming = {name: weights.regression(name)(signals.alone(read[name]), levels) for name in read}
    if len(read) == 2 and signals.can_lead(read["deaths"], read["cases"]):
        led = signals.led(read["deaths"], read["cases"], chosen["lag"])
        deaths = coming["deaths"] = weights.regression("led_deaths")(led, levels)
        if averaged:
            days = min(len(each.rates) for each in known.values())
            rates = np.array([known["deaths"].rates[-days:], known["cases"].rates[-days:]])
            other = np.quantile(weights.renewal().totals(rates), levels, axis=0).T
            deaths[:HORIZON] = np.expm1((np.log1p(deaths[:HORIZON]) + np.log1p(other)) / 2).round()
    return {name: found[: int(weeks)] for name, found in coming.items()}


def _given(cases: Given, deaths: Given) -> dict[str, ArrayLike]:
    if cases is None and deaths is None:
        raise InputError("There is nothing to forecast. Give cases, deaths or both.")
    both = {"cases": cases, "deaths": deaths}
    return {name: each for name, each in both.items() if each is not None}


def _draws(given: ArrayLike) -> list[Recent]:
    draws = np.asarray(given, dtype=float)
    if draws.ndim != 2 or not len(draws) or draws.shape[1] < 7 or (draws < 0).any():
        raise InputError("Give a row for each draw, with 7 or more daily counts and none negative.")
    return [recent.of_tidied(daily) for daily in mixture.representative(draws)]


def _recent(quantity: str, daily: ArrayLike) -> Recent:
    counts = numbers(quantity, daily)
    if len(counts) < 7:
        raise InputError(f"A forecast needs 7 days of {quantity}, but there are {len(counts)}.")
    if np.isnan(counts[-_STALEST:]).all():
        raise InputError(
            f"The {quantity} are unknown on each of the last {min(len(counts), _STALEST)} "
            f"days. End the counts on the last day with a report, or give None for the {quantity}."
        )
    return recent.of(counts)
