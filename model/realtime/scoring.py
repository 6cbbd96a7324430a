"""Forecasts of weekly totals, as quantiles, and how they are scored against what happened."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from model import checks
from model.arrays import Array

HORIZON = 2
# The median and the ends of eleven central intervals, as in Bracher et al. (2021).
LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])

# Daily counts to today, (series, days) -> quantiles of the first series' coming weekly totals,
# (HORIZON, LEVELS). A method may use the other series as clues.
Method = Callable[[Array], Array]


def weekly(daily: Array) -> Array:
    """Totals of the whole weeks that end on the last day: (..., days) -> (..., days // 7)."""
    days = daily.shape[-1]
    return np.asarray(daily[..., days % 7 :].reshape(*daily.shape[:-1], days // 7, 7).sum(axis=-1))


def known_weeks(daily: Array) -> Array:
    """The weekly totals that a forecast starts from: those since the first count, or the last.

    A negative day counts as zero, since it corrects some earlier week and not its own.
    """
    if len(daily) < 7:
        raise checks.InputError(f"A forecast needs 7 days of counts, but there are {len(daily)}.")
    totals = weekly(np.maximum(daily, 0))
    return totals[np.argmax(totals > 0) :] if totals.any() else totals[-1:]


def quantiles(draws: Array) -> Array:
    """Simulated totals, (draws, HORIZON), as whole-number quantiles, (HORIZON, LEVELS)."""
    return np.asarray(np.quantile(np.maximum(draws, 0), LEVELS, axis=0).T.round())


def at_level(forecast: Array, level: float) -> Array:
    """One of `LEVELS` from quantiles: (..., LEVELS) -> (...)."""
    (index,) = np.flatnonzero(np.isclose(LEVELS, level))
    return np.asarray(forecast[..., index])


def weighted_interval_score(observed: Array, forecast: Array) -> Array:
    """The score of quantiles, (..., LEVELS), given what was `observed`, (...). Lower is better."""
    # It equals twice the mean quantile score.
    above = forecast - observed[..., None]
    losses = ((above > 0) - LEVELS) * above
    return np.asarray(2 * losses.mean(axis=-1))


@dataclass(frozen=True)
class Record:
    """Past forecasts, one a row: made on day `origin` for the week `ahead` (1 is the next)."""

    origin: NDArray[np.intp]
    ahead: NDArray[np.intp]
    observed: Array
    forecast: Array

    @property
    def scores(self) -> Array:
        """Weighted interval scores on ln(1 + count), so that large epidemics do not dominate."""
        return weighted_interval_score(np.log1p(self.observed), np.log1p(self.forecast))

    def covered(self, probability: float) -> NDArray[np.bool_]:
        """Whether each central interval of this probability held what was observed."""
        low, high = (at_level(self.forecast, (1 + side * probability) / 2) for side in (-1, 1))
        return (low <= self.observed) & (self.observed <= high)


def backtest(method: Method, counts: Array, origins: Iterable[int]) -> Record:
    """Forecast the first of `counts` from each day in `origins`, using no later counts."""
    return record({day: method(counts[:, : day + 1].copy()) for day in origins}, counts[0])


def record(forecasts: Mapping[int, Array], daily: Array) -> Record:
    """The `forecasts`, by the day on which each was made, beside the `daily` counts that followed.

    A week is left out if the data end before it does, or if its total is negative.
    """
    rows = []
    for origin, forecast in forecasts.items():
        for ahead in range(1, HORIZON + 1):
            week = daily[origin + 7 * ahead - 6 : origin + 7 * ahead + 1]
            if len(week) == 7 and week.sum() >= 0:
                rows.append((origin, ahead, week.sum(), forecast[ahead - 1]))
    if not rows:
        raise checks.InputError("No forecast has a whole week after it to score. Start earlier.")
    return Record(*(np.array(column) for column in zip(*rows, strict=True)))


def pool(records: Sequence[Record]) -> Record:
    """Several places' records as one."""
    columns = zip(*(vars(each).values() for each in records), strict=True)
    return Record(*(np.concatenate(column) for column in columns))
