"""Estimates when the imported cases were infected, from the days of their reports."""

import numpy as np

from model.arrays import Array
from model.delays import quantile

# More rounds would sharpen the noise in the counts as well as their shape.
_ROUNDS = 8


def infected(reported: Array, delay: Array) -> Array:
    """Infections by day, by Richardson–Lucy deconvolution of daily counts. NaN is unknown.

    A day with few of its infections reported takes the level of the nearest well-reported days.
    """
    if not np.nansum(reported):
        return np.zeros(reported.size)
    lead = quantile(delay, 0.99)
    counts = np.pad(reported, (lead, 0), constant_values=np.nan)
    known, day = ~np.isnan(counts), np.arange(counts.size)

    def back(values: Array) -> Array:
        return np.convolve(values[::-1], delay)[: day.size][::-1]

    seen = back(known.astype(float))
    clear = seen >= seen.max() / 2
    infections = np.ones(day.size)
    for _ in range(_ROUNDS):
        expected = np.convolve(infections, delay)[: day.size] + 1e-12
        scaled = infections * back(np.nan_to_num(counts) / expected)
        infections = np.interp(day, day[clear], scaled[clear] / seen[clear])
    return np.asarray(infections[lead:])
