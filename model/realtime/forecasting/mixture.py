"""One forecast from those of several draws of counts that are still uncertain."""

from collections.abc import Callable

import numpy as np

from model.arrays import Array

_DRAWS = 40
# Each draw's forecast is taken at these levels, which stand for equally likely outcomes.
_GRID = (np.arange(200) + 0.5) / 200


def representative(draws: Array) -> Array:
    """A few of (draws, days), evenly spread from the smallest last week to the largest."""
    if len(draws) == 1:
        return draws
    order = np.argsort(np.nansum(draws[:, -7:], axis=1), kind="stable")
    return np.asarray(draws[order[((np.arange(_DRAWS) + 0.5) * len(draws) / _DRAWS).astype(int)]])


def quantiles(forecasts: Callable[[Array], Array], draws: int, levels: Array) -> Array:
    """(..., levels), from a function that gives each draw's quantiles, (draws, ..., levels)."""
    if draws == 1:
        return np.asarray(forecasts(levels)[0])
    mixed = np.quantile(forecasts(_GRID), levels, axis=(0, -1), method="hazen")
    return np.moveaxis(mixed, 0, -1).round()
