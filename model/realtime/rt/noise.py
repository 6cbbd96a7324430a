"""The observation model: reports are negative binomial, apart from a few outliers."""

import numpy as np
from scipy import special

from model.arrays import Array
from model.tidying import Reports

OUTLIERS = 0.005
_DISPERSIONS = np.geomspace(0.7, 1e4, 24)[:, None]
# The prior on the extra coefficient of variation, 1/√φ, is exponential with this mean.
_TYPICAL_CV = 0.25
# A total of n days has a day's φ times n to this power. The power would be 1 if days were
# independent, but a holiday or a backlog moves a whole week.
POOLING = 0.75


def pooled(reports: Reports, dispersion: float | Array) -> Array:
    """Each report's φ, from that of one day."""
    return np.asarray(dispersion * reports.lengths**POOLING)


def variance(expected: Array, dispersion: Array) -> Array:
    """The variance of the ratio of a report to its mean."""
    return 1 / expected + 1 / dispersion


def learn(reports: Reports, expected: Array, leverage: Array, most: float) -> tuple[float, Array]:
    """A day's dispersion φ, up to `most`, and the chance that each report is no outlier.

    A fit comes closer to the reports than the truth does. Each report's `leverage` corrects that.
    """
    daily, total = _DISPERSIONS[_DISPERSIONS[:, 0] <= most], reports.total
    size = pooled(reports, daily)
    ordinary = np.log1p(-OUTLIERS) + _negative_binomial(total, expected, size)
    either = np.logaddexp(ordinary, np.log(OUTLIERS) + _outlier(total, expected))
    cv = daily[:, 0] ** -0.5
    evidence = either.sum(axis=1) + np.log(variance(expected, size)) @ leverage / 2
    weights = special.softmax(evidence + np.log(cv) - cv / _TYPICAL_CV)
    return float(1 / (weights @ cv**2)), weights @ np.exp(ordinary - either)


def misfit(total: Array, expected: Array, dispersion: Array) -> Array:
    """Minus the log likelihood of each report, leaving out terms that lack `expected`."""
    return (total + dispersion) * np.log1p(expected / dispersion) - total * np.log(expected)


def _negative_binomial(total: Array, expected: Array, size: Array) -> Array:
    ways = -special.betaln(total + 1, size) - np.log(total + size)
    return np.asarray(ways - total * np.log1p(size / expected) - size * np.log1p(expected / size))


def _outlier(total: Array, expected: Array) -> Array:
    """The log density of an outlier, whose ln(1 + count) is Cauchy about that of the mean."""
    apart = np.log1p(total) - np.log1p(expected)
    return np.asarray(-np.log(np.pi * (1 + total) * (1 + apart**2)))
