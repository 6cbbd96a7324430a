"""The baseline forecast, against which others are scored: the coming weeks equal the last."""

import numpy as np

from model.arrays import Array
from model.realtime import scoring


def forecast(counts: Array, *, draws: int, seed: int) -> Array:
    """Quantiles, (HORIZON, LEVELS), of the first of the daily `counts`, (series, days).

    Each week adds to ln(1 + total) one of its earlier weekly changes, with either sign.
    """
    level = np.log1p(scoring.known_weeks(counts[0]))
    changes = np.diff(level) if len(level) > 1 else level
    steps = np.random.default_rng(seed).choice([*changes, *-changes], (draws, scoring.HORIZON))
    walks = steps.cumsum(axis=1)
    # Each walk and its mirror image, so that the median is exactly the last week.
    return scoring.quantiles(np.expm1(level[-1] + np.vstack([walks, -walks, 0 * walks[:1]])))
