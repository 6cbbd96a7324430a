"""The quadratic peak: a parabola through the logarithm of recent daily counts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from model import checks
from model.arrays import Array
from model.realtime import scoring

_FEWEST_DAYS = 4


@dataclass(frozen=True)
class Peak:
    """The fitted curve's maximum, `day` days after the last count, and the `total` under it."""

    day: float
    height: float
    total: float


@dataclass(frozen=True)
class Quadratic:
    """ln count = a + b t + c t², with t = 0 on the last day of the data.

    `scatter` is the residual standard deviation, and `covariance` that of (a, b, c).
    """

    coefficients: Array
    covariance: Array
    scatter: float

    def at(self, days: ArrayLike) -> Array:
        return np.asarray(np.exp(polynomial.polyval(np.asarray(days), self.coefficients)))

    @property
    def peak(self) -> Peak | None:
        """None if the parabola opens upward, or is so nearly straight that its top overflows."""
        a, b, c = self.coefficients.tolist()
        if c >= 0 or (top := a - b**2 / (4 * c)) > math.log(np.finfo(float).max) / 2:
            return None
        return Peak(-b / (2 * c), math.exp(top), math.exp(top) * math.sqrt(-math.pi / c))


def fit(daily: ArrayLike, window: int) -> Quadratic:
    """Fit the last `window` days, leaving out any whose count has no logarithm."""
    window = checks.whole("The quadratic's window", window, least=_FEWEST_DAYS)
    recent = np.asarray(daily, dtype=float)[-window:]
    used = np.flatnonzero(recent > 0)
    if used.size < _FEWEST_DAYS:
        raise checks.InputError(
            f"Only {used.size} of the last {window} days have a count above zero, and the "
            f"quadratic needs {_FEWEST_DAYS}. Use a longer or later window."
        )
    design, logarithm = polynomial.polyvander(used - (len(recent) - 1), 2), np.log(recent[used])
    solver = np.linalg.pinv(design)
    coefficients = solver @ logarithm
    variance = np.sum((logarithm - design @ coefficients) ** 2) / (used.size - 3)
    return Quadratic(coefficients, variance * solver @ solver.T, math.sqrt(variance))


def forecast(counts: Array, *, window: int, draws: int, seed: int) -> Array:
    """Quantiles, (HORIZON, LEVELS), of the first of the daily `counts`, (series, days).

    The spread is the regression's own. It is fitted to ln(1 + count), to keep the days with none.
    """
    curve = fit(1 + np.maximum(counts[0], 0), window)
    rng = np.random.default_rng(seed)
    coefficients = rng.multivariate_normal(curve.coefficients, curve.covariance, draws)
    ahead = polynomial.polyvander(np.arange(1, 7 * scoring.HORIZON + 1), 2)
    logarithm = rng.normal(coefficients @ ahead.T, curve.scatter)
    return scoring.quantiles(scoring.weekly(np.expm1(logarithm)))
