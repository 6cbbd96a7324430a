"""Forecasts from a renewal model whose R drifts.

Simulated epidemics give the mean and covariance of ln(weekly totals) over some past weeks and
the coming ones. Taking these as jointly normal, the coming weeks given the past ones are normal
too, in closed form: an ensemble Kalman update. The epidemic may be settled or taking off, and its
reports steady or erratic, so several scenarios are weighted by how well each explains the past.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from model import checks, renewal
from model.arrays import Array
from model.counts import LARGEST
from model.delays import Delays, delayed, moments
from model.realtime import scoring
from model.realtime.scoring import HORIZON

_NOISE_FACTORS = (1 / 3, 1, 3)
# Long enough for the simulated epidemics to forget how they were seeded.
_RUN_IN = 56
# So large that no simulated epidemic runs out of susceptibles. R's drift covers that effect.
_POPULATION = 1e150
# The variance of a shift common to all weeks. It is large, so that the data set the level.
_ANY_SIZE = 1e4
# The largest spread of ln R that can be simulated without overflow.
_WIDEST = 1.5


@dataclass(frozen=True)
class Drift:
    """ln R takes daily steps of size `step`, and relaxes towards 0 over `memory` days.

    With prior odds of `take_off_odds`, R has lately been `take_off` times as high as that.
    Reporting moves ln(a week's total) by `noise`. Cases are reported `lag` days after symptoms,
    and ln(the share found) takes weekly steps of size `testing`. A forecast looks back `weeks`.
    """

    step: float
    memory: float
    take_off: float
    take_off_odds: float
    noise: float
    testing: float
    lag: int
    weeks: int


@dataclass(frozen=True)
class Forecaster:
    """Forecasts from the `mean`, (scenarios, series × weeks), and `covariance` of ln(totals).

    The last HORIZON weeks of each series are still to come. `prior` weights the scenarios.
    """

    mean: Array
    covariance: Array
    prior: Array
    draws: int
    seed: int

    def __call__(self, counts: Array) -> Array:
        """Quantiles, (HORIZON, LEVELS), of the first of the daily `counts`, (series, days)."""
        return scoring.quantiles(self.totals(counts))

    def totals(self, counts: Array) -> Array:
        """Draws of the coming weeks' totals, (draws, HORIZON)."""
        index = np.arange(self.mean.shape[1]).reshape(len(counts), -1)
        known = [scoring.known_weeks(daily)[HORIZON - len(index[0]) :] for daily in counts]
        past = np.concatenate(
            [row[:-HORIZON][-len(weeks) :] for row, weeks in zip(index, known, strict=True)]
        )
        future, seen = index[0, -HORIZON:], np.concatenate(known)

        def between(rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Array:
            return self.covariance[:, rows[:, None], columns]

        counting_noise = np.diag(1 / (1 + seen))
        spread = between(past, past) + counting_noise
        precision = np.linalg.inv(spread)
        surprise = np.log1p(seen) - self.mean[:, past]
        gain = between(future, past) @ precision
        mean = self.mean[:, future] + np.matvec(gain, surprise)
        covariance = between(future, future) - gain @ between(past, future)
        misfit = np.vecdot(surprise, np.matvec(precision, surprise))
        weight = special.softmax(np.log(self.prior) - (misfit + np.linalg.slogdet(spread)[1]) / 2)

        rng = np.random.default_rng(self.seed)
        scenario = rng.choice(len(weight), self.draws, p=weight)
        shocks = rng.standard_normal((self.draws, HORIZON))
        logarithm = mean[scenario] + np.matvec(np.linalg.cholesky(covariance)[scenario], shocks)
        expected = np.expm1(logarithm.clip(0, np.log(LARGEST)))
        return np.asarray(rng.poisson(expected), dtype=float)


def prepare(
    drift: Drift, delays: Delays, series: Sequence[str], *, draws: int, seed: int
) -> Forecaster:
    """A forecaster, for any place and day, of the first of `series`: "deaths", "cases" or both."""
    checks.positive("The daily step of ln R", drift.step)
    checks.positive("The memory of ln R", drift.memory)
    checks.positive("The factor on R at take-off", drift.take_off)
    checks.positive("The odds of a take-off", drift.take_off_odds)
    checks.positive("The reporting noise", drift.noise)
    checks.non_negative("The weekly step in testing", drift.testing)
    lag = checks.whole("The lag in reporting cases", drift.lag)
    weeks = checks.whole("The number of past weeks", drift.weeks, least=1) + HORIZON
    draws = checks.whole("The number of draws", draws, least=100)

    to_report = {"deaths": delays.outcome, "cases": np.pad(delays.incubation, (lag, 0))}
    days = _RUN_IN + len(delays.outcome) // 2 + lag + 7 * weeks
    rng = np.random.default_rng(seed)
    settled = _drifting_paths(drift, days, draws, rng)
    # R has been high, and begins to relax on any day that the past weeks could have felt.
    turn = days - rng.uniform(0, 7 * weeks + moments(delays.outcome)[0], (len(settled), 1))
    relaxing = np.exp(-np.maximum(np.arange(days) - turn, 0) / drift.memory)
    taking_off = settled + np.log(drift.take_off) * relaxing

    testing = np.diag([drift.testing**2 * (quantity == "cases") for quantity in series])
    reporting = np.kron(testing, np.minimum.outer(np.arange(weeks), np.arange(weeks)))
    any_size = np.kron(np.eye(len(series)), np.full((weeks, weeks), _ANY_SIZE))
    means, covariances = [], []
    for log_reproduction in settled, taking_off:
        infections = _infections(np.exp(log_reproduction), delays.infectiousness)
        totals = [scoring.weekly(delayed(infections, to_report[q]))[:, -weeks:] for q in series]
        logarithm = np.log(np.hstack(totals) / totals[0][:, :1])
        for factor in _NOISE_FACTORS:
            noise = (factor * drift.noise) ** 2 * np.eye(len(reporting))
            means.append(logarithm.mean(axis=0))
            covariances.append(np.cov(logarithm.T) + any_size + reporting + noise)
    prior = np.repeat([1, drift.take_off_odds], len(_NOISE_FACTORS))
    return Forecaster(np.array(means), np.array(covariances), prior, draws, seed)


def _infections(reproduction: Array, infectiousness: Array) -> Array:
    seeds, days = np.ones(len(infectiousness)), reproduction.shape[-1]
    return renewal.infections(reproduction, seeds, _POPULATION, _POPULATION, infectiousness, days)


def _drifting_paths(drift: Drift, days: int, draws: int, rng: np.random.Generator) -> Array:
    """Stationary paths of ln R, (draws, days)."""
    kept = np.exp(-1 / drift.memory)
    if drift.step / np.sqrt(1 - kept**2) + abs(np.log(drift.take_off)) / 3 > _WIDEST:
        raise checks.InputError(
            "R drifts too far to describe an epidemic. Lower its step, memory or take-off."
        )
    paths = rng.normal(0, drift.step, (days, draws // 2))
    paths[0] /= np.sqrt(1 - kept**2)
    for day in range(1, days):
        paths[day] += kept * paths[day - 1]
    # Mirror images are added, so that the paths have no trend on average.
    return np.hstack([paths, -paths]).T
