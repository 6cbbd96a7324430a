"""Mixes the forecasts made from several draws of uncertain counts into one forecast."""

from collections.abc import Callable

import numpy as np

from model.arrays import Array

_DRAWS = 40
# Each draw's forecast is taken at these levels, which stand for equally likely outcomes.
_GRID = (np.arange(200) + 0.5) / 200


def representative(draws: Array) -> Array:
    """A few rows of `draws`, (draws, days), evenly spread over the totals of their last week."""
    if len(draws) == 1:
        return draws
    order = np.argsort(np.nansum(draws[:, -7:], axis=1), kind="stable")
    return np.asarray(draws[order[((np.arange(_DRAWS) + 0.5) * len(draws) / _DRAWS).astype(int)]])


def quantiles(forecasts: Callable[[Array], Array], draws: int, levels: Array) -> Array:
    """The mixture's quantiles, (..., levels). `forecasts(levels)` gives (draws, ..., levels)."""
    if draws == 1:
        return np.asarray(forecasts(levels)[0])
    mixed = np.quantile(forecasts(_GRID), levels, axis=(0, -1), method="hazen")
    return np.moveaxis(mixed, 0, -1).round()
