"""The prior on ln R: a level, a smooth drift and a few sudden changes.

The settings were chosen on the simulated epidemics of `benchmarks/reproduction_settings.py`.
"""

from functools import lru_cache

import numpy as np
from scipy import linalg

from model.arrays import Array

LEVEL_SD = 0.5
WEEKDAY_SD = 0.4
# A day's infections vary by chance about R times the pressure, with this variance per infection.
CHANCE = 0.5

# The days that a change takes, with the standard deviation of its size and its share of changes.
# The large ones are a lockdown, and the end of an outbreak that runs out of people to infect.
CHANGE_KINDS = {1: (0.4, 0.42), 10: (0.4, 0.3), 4: (1.2, 0.14), 12: (1.5, 0.14)}
# The mean number of changes in 100 days. The number is geometric, so that some records have many.
CHANGES = 1.0
MOST_CHANGES = 4

# The drift's standard deviations, and the length scales in days of its smooth kinds, each with its
# prior weight. One more kind is rough, like a random walk.
AMPLITUDES = {0.02: 2.0, 0.06: 1.0, 0.12: 1.0, 0.22: 1.0, 0.4: 1.0, 0.7: 0.3, 1.5: 0.2}
LENGTHS = {10.0: 0.7, 20.0: 1.0, 40.0: 1.0, 80.0: 1.0}
ROUGH = 0.7
# The deviation of a rough drift that is always there, so that no R is ever known exactly.
JITTER = 0.03
_MEMORY = 100


@lru_cache(maxsize=4)
def always(days: int) -> Array:
    """The covariance of the parts of ln R that every drift shares: its level and its jitter."""
    return LEVEL_SD**2 + JITTER**2 * _rough(days)


@lru_cache(maxsize=4)
def kinds(days: int) -> tuple[Array, Array]:
    """The correlations of each kind of drift, (kinds, days, days), and the log prior weight of
    each kind at each amplitude, (kinds, amplitudes)."""
    correlations = [*(_smooth(days, length) for length in LENGTHS), _rough(days)]
    weights = np.outer([*LENGTHS.values(), ROUGH], list(AMPLITUDES.values()))
    return np.array(correlations), np.log(weights)


@lru_cache(maxsize=4)
def loose(days: int) -> Array:
    """A covariance that lets the first fit follow any path closely."""
    return always(days) + 0.7**2 * _smooth(days, 16) + 0.5**2 * _rough(days)


def _smooth(days: int, length: float) -> Array:
    # The floor keeps out subnormal numbers, whose arithmetic is slow.
    exponent = np.maximum(-((np.arange(days) / length) ** 2) / 2, -50)
    return np.asarray(linalg.toeplitz(np.exp(exponent)), dtype=float)


def _rough(days: int) -> Array:
    return np.asarray(linalg.toeplitz(np.exp(-np.arange(days) / _MEMORY)), dtype=float)


@lru_cache(maxsize=4)
def changes(days: int) -> tuple[Array, Array]:
    """The shape of each possible change in ln R, (days, changes), and its prior probability."""
    shapes, chances = [], []
    for taken, (size, share) in CHANGE_KINDS.items():
        starts = np.arange(1 - taken // 2, days - 1, 1 + taken // 4)
        done = np.clip((np.arange(days)[:, None] - starts) / taken, 0, 1)
        shapes.append(size * (done - done.mean(axis=0)))
        chances.append(np.full(starts.size, share / starts.size))
    return np.hstack(shapes), np.concatenate(chances)


def another_change(days: int) -> float:
    """The probability of k + 1 changes over that of k."""
    mean = CHANGES * days / 100
    return mean / (1 + mean)


def independent(infections: Array, seeding: Array, errors: int) -> Array:
    """The part of each parameter's prior variance that is independent of the path of R."""
    by_chance = np.log1p(CHANCE / infections)
    return np.concatenate([by_chance, seeding, np.ones(errors), [WEEKDAY_SD**2] * 7])
