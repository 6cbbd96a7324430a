"""A smooth epidemic curve through the newest rows, to help estimate rows with few reports yet.

The log of a row's expected total is a Gaussian process: a trend whose slope drifts, a random walk,
a weekday pattern and noise. The counts so far are Poisson, and the posterior is Laplace's.
"""

from itertools import product

import numpy as np
from scipy import special

from model.arrays import Array

ROWS = 49
# Candidate standard deviations for each part. Combinations are weighted by their likelihood.
_BENDS, _WALKS, _WEEKDAYS, _NOISES = (0.004, 0.02, 0.1), (0.02, 0.15), (0, 0.3), (0.03, 0.1, 0.3)
_LEVEL, _SLOPE, _PERSISTENCE = 3, 0.1, 0.9


def posterior(counts: Array, to_come: Array, covariance: Array) -> tuple[Array, Array]:
    """The mean and covariance of the rows' log expected totals, followed by the errors in growth.

    `to_come` is the log growth ahead of each of `counts`. `covariance` is that of its errors, in
    these rows and in any number of rows before them.
    """
    rows = len(counts)
    errors = covariance[-rows:, -rows:]
    level = np.log((counts.sum() + 0.5) / np.exp(-to_come).sum())
    priors = _priors(rows)
    prior, fitted = priors.mean(axis=0), np.log(counts + 0.5)
    for step in range(8):
        # Newton's method: each count stands in as a normal observation of its own log mean.
        noise = np.diag(np.exp(-fitted))
        residual = fitted + counts * np.exp(-fitted) - 1 - (level - to_come)
        if step == 3:
            prior = np.tensordot(_evidence(priors + errors + noise, residual), priors, 1)
        weights = np.linalg.solve(prior + errors + noise, residual)
        fitted = np.minimum(level - to_come + (prior + errors) @ weights, fitted + 2).clip(-25)
    joint = np.zeros((rows + len(covariance),) * 2)
    joint[:rows, :rows], joint[rows:, rows:] = prior, covariance
    cross = np.vstack([prior, -covariance[:, -rows:]])
    mean = cross @ weights
    mean[:rows] += level
    return mean, joint - cross @ np.linalg.solve(prior + errors + noise, cross.T)


def _priors(rows: int) -> Array:
    """The prior covariance for each combination of standard deviations, (priors, rows, rows)."""
    time = np.arange(rows)
    apart = np.abs(time[:, None] - time)
    slopes = _PERSISTENCE**apart / (1 - _PERSISTENCE**2)
    line = _LEVEL**2 + _SLOPE**2 * np.outer(time - rows / 2, time - rows / 2)
    parts = [slopes.cumsum(0).cumsum(1), np.minimum.outer(time, time), apart % 7 == 0, apart == 0]
    sizes = np.array(list(product(_BENDS, _WALKS, _WEEKDAYS, _NOISES)))
    return np.asarray(line + np.tensordot(sizes**2, parts, 1))


def _evidence(covariances: Array, residual: Array) -> Array:
    """The posterior probability of each covariance."""
    misfit = np.linalg.solve(covariances, residual) @ residual
    return np.asarray(special.softmax(-(misfit + np.linalg.slogdet(covariances)[1]) / 2))
