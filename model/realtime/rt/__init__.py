"""Estimates R through time, by day of infection. docs/reproduction.md gives the model."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special
from threadpoolctl import ThreadpoolController

from model.arrays import Array
from model.delays import Gamma
from model.interval import QUANTILES, Band
from model.realtime.rt import averaging, fit, imports, inputs, windows
from model.realtime.rt.epidemic import Epidemic
from model.realtime.rt.generation import Generation
from model.tidying import Reports

_DRAWS_EACH = 16


@dataclass(frozen=True)
class Reproduction(Band):
    """R's median and 95% interval on each day of infection, with what else the fit shows.

    `above_one` is the chance that R exceeds 1, and `growth` the daily exponential rate that R
    would sustain. `infections` are the local ones that will be reported, `seen` is the share of
    them that the record holds, and `expected` is their mean count by day of report, with no weekly
    effect. `outliers` are the days whose counts were set aside.
    """

    above_one: Array
    growth: Band
    infections: Array
    expected: Array
    seen: Array
    outliers: tuple[int, ...]


def reproduction(
    daily: ArrayLike,
    *,
    generation: ArrayLike | Gamma,
    delay: ArrayLike,
    imported: ArrayLike | None = None,
    carried: ArrayLike | None = None,
) -> Reproduction:
    """Estimate R on each day of `daily`, the counts by day of report.

    `generation` and `delay` give the probability that 0, 1, 2... days pass from one infection to
    the next, and from an infection to its report. A `Gamma` generation time is not rounded to days.
    `imported` is the part of each count that was infected elsewhere. NaN is an unknown count. A
    total for several days stands on the last of them, and `carried` is True on the others.
    `model.tidying` also finds such days.
    """
    return from_reports(inputs.tidied(daily, carried), generation, delay, imported)


def from_reports(
    reports: Reports,
    generation: ArrayLike | Gamma,
    delay: ArrayLike,
    imported: ArrayLike | None = None,
    *,
    nowcast: Array | None = None,
    doubt: tuple[int, float] = (0, 0),
    since: int = 0,
) -> Reproduction:
    """Like `reproduction`, from reports that are already tidied, for the days from `since` on.

    `nowcast` has draws of what each day's count will come to, (draws, days). Failing that, `doubt`
    is the number of last days whose counts may yet rise, and the chance that they will.
    """
    interval, delay = Generation.of(generation), inputs.distribution("delay", delay)
    local, foreign = inputs.split(reports, imported)
    local, errors = inputs.completed(local, foreign, nowcast)
    days, (doubtful, chance) = reports.days, doubt
    introduced = imports.infected(foreign.daily, delay)

    def estimate(window: slice, stop: int) -> _Window:
        """Fit one window, using only its reports before day `stop`."""
        part = replace(local.between(window.start, stop), days=window.stop - window.start)
        rows = errors[np.searchsorted(local.last, window.start + part.last)]
        return _estimate(Epidemic(part, introduced[window], interval.daily, delay, rows))

    blend, weight, outlying = np.zeros((6, days)), np.zeros(days), np.zeros(days)
    # The matrices are too small for threads, which on a busy machine are ten times as slow.
    with _thread_pools().limit(limits=1, user_api="blas"):
        for window, share in windows.cover(days, delay):
            if window.stop <= since:
                continue
            found = estimate(window, window.stop)
            if doubtful and window.stop == days:
                found = found.or_higher(estimate(window, days - doubtful), chance)
            blend[:, window] += share * found.curves()
            weight[window] += share
            outlying[window] += share * found.outlying
    for decision in reports.decided("backlog", "correction"):
        outlying[decision.last] = np.inf
    *band, above_one, infections, expected = blend[:, since:] / weight[since:]
    growth, (median, low, high) = interval.growth_and_reproduction(np.array(band))
    seen = np.convolve(~np.isnan(local.daily[::-1]), delay)[:days][::-1].clip(max=1)
    outliers = tuple(np.flatnonzero((outlying > weight / 2)[since:]).tolist())
    return Reproduction(
        median, low, high, above_one, Band(*growth), infections, expected, seen[since:], outliers
    )


@dataclass(frozen=True)
class _Window:
    """Sorted `draws` of ln R, (days, draws), and each day's chance of an `outlying` report."""

    draws: Array
    infections: Array
    expected: Array
    outlying: Array

    def or_higher(self, without: "_Window", chance: float) -> "_Window":
        """Mix in, with this `chance`, the fit `without` the last counts, where its R is higher."""
        count = self.draws.shape[1]
        risen = np.diff(np.floor(chance * np.arange(count + 1) + 0.5)) > 0
        draws = np.where(risen, np.maximum(self.draws, without.draws), self.draws)
        return replace(without, draws=np.sort(draws))

    def curves(self) -> Array:
        """Six rows by day: R's median, low and high, P(R > 1), infections and expected counts."""
        ranks = (np.array(QUANTILES) * self.draws.shape[1]).astype(int)
        above_one = (self.draws > 0).mean(axis=1)
        return np.vstack(
            [np.exp(self.draws[:, ranks].T), above_one, self.infections, self.expected]
        )


def _estimate(epidemic: Epidemic) -> _Window:
    linear = fit.linearise(epidemic)
    mixture = averaging.average(linear, epidemic.days)
    # Single precision is twice as quick to sort, and far finer than the draws' own noise.
    mean, sd = (each.T[epidemic.lead :, None].astype("f4") for each in (mixture.mean, mixture.sd))
    # Quasi-random normal draws, from the golden ratio, are less noisy than random ones.
    count = _DRAWS_EACH * mean.shape[-1]
    scores = special.ndtri((np.arange(1, count + 1) * (np.sqrt(5) - 1) / 2) % 1).astype("f4")
    draws = (mean + sd * scores.reshape(_DRAWS_EACH, -1)).reshape(-1, count)
    draws.sort()
    step = mixture.point - linear.run.point
    infections = epidemic.moved(linear.run, linear.rises @ step, step).infections
    outlying = np.zeros(len(draws))
    outlying[epidemic.reports.last] = 1 - linear.inlier
    return _Window(draws, infections[epidemic.lead :], epidemic.reported(infections), outlying)


# Finding the libraries takes a tenth as long as a fit.
_thread_pools = cache(ThreadpoolController)
