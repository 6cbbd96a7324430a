"""Exponential growth: a straight line through the logarithm of a count."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from model import checks
from model.arrays import Array
from model.counts import observed


@dataclass(frozen=True)
class Growth:
    """count = amplitude · exp(rate · t). `rms` and `r_squared` are of the logarithm."""

    amplitude: float
    rate: float
    rms: float
    r_squared: float

    @property
    def doubling_time(self) -> float:
        """In days: negative for a count that halves, infinite for one that is constant."""
        return math.log(2) / self.rate if self.rate else math.inf

    def at(self, days: ArrayLike) -> Array:
        return np.asarray(self.amplitude * np.exp(self.rate * np.asarray(days, dtype=float)))


def fit(counts: ArrayLike, start: int, stop: int) -> Growth:
    """Fit a series indexed by day over the days start ≤ t < stop."""
    series = np.asarray(counts, dtype=float)
    start = checks.whole("The window's first day", start)
    stop = checks.whole("The window's end", stop, least=start + 2)
    if stop > len(series):
        raise checks.InputError(
            f"The window runs to day {stop - 1}, but the data end on day {len(series) - 1}. "
            f"End the window at {len(series)} or earlier."
        )
    days = np.arange(start, stop)
    empty = days[~(series[days] > 0)]
    if empty.size:
        later = np.flatnonzero(series[empty[-1] :] > 0)
        remedy = f"start it at {empty[-1] + later[0]} or later" if later.size else "use other data"
        raise checks.InputError(
            f"The window includes day {empty[0]}, when the count is {series[empty[0]]:g}. "
            f"A logarithm needs at least one on every day: {remedy}."
        )
    return regress(days, series[days])


def regress(days: ArrayLike, counts: ArrayLike) -> Growth:
    """Fit positive `counts` seen on `days`, which need not be consecutive."""
    time = np.asarray(days, dtype=float)
    logarithm = np.log(checks.positive("A count", counts))
    if np.unique(time).size < 2:
        raise checks.InputError("A slope needs counts on two days or more. Use a longer window.")
    # Measured from the first count, so that a constant series has a slope of exactly zero.
    rise, centred = logarithm - logarithm[0], time - time.mean()
    rate = centred @ rise / (centred @ centred)
    error = np.mean((rise - rise.mean() - rate * centred) ** 2)
    return Growth(
        amplitude=float(np.exp(logarithm.mean() - rate * time.mean())),
        rate=float(rate),
        rms=float(np.sqrt(error)),
        r_squared=float(1 - error / rise.var()) if rise.any() else 1.0,
    )


def daily_rate(daily: ArrayLike, start: int, stop: int) -> float:
    """The growth rate of daily counts over start ≤ t < stop, by negative binomial regression.

    A running total that starts near zero rises faster than its daily counts, so this is the fairer
    measure of early growth. Days with no count are used too.
    """
    from scipy import optimize  # Slow to load, and only this function needs it.

    counts = observed(np.asarray(daily, dtype=float)[start:stop])
    first = regress(counts.days, counts.values + 1)
    days = np.arange(stop - start)

    def cost(point: Array) -> float:
        level, rate, log_dispersion = point[:, None]
        expected = np.exp(level + rate * days)[None]
        return -float(counts.log_likelihood(expected, np.exp(log_dispersion))[0])

    guess = [np.log(first.amplitude), first.rate, 1]
    bounds = [(None, None), (None, None), (-10, 15)]
    best = optimize.minimize(cost, guess, method="Nelder-Mead", bounds=bounds, tol=1e-6)
    return float(best.x[1])


def quick_reproduction(rate: float, delay: float) -> float:
    """R = exp(rate · (delay + 1)), exact if every generation took `delay` + 1 days."""
    return math.exp(rate * (delay + 1))
