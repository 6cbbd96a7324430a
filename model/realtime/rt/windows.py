"""Splits a long record into overlapping windows, so that the time to fit it grows only linearly.

Each window learns its own smoothness, noise and weekly pattern, which all change over the years.
"""

from collections.abc import Iterator

import numpy as np

from model.arrays import Array
from model.delays import quantile

_SHORTEST = 120  # A record of up to this many days is always one window.
_OPENING = 5  # The first days of a later window get no weight.
_FADE = 12  # The days over which one window gives way to the next.


def cover(days: int, delay: Array) -> Iterator[tuple[slice, Array]]:
    """Each window's days, and its weight on each. The weights are not normalised."""
    # A window says little of its last days, whose infections are mostly reported after it ends.
    closing = quantile(delay, 0.8) + 7
    overlap = _OPENING + _FADE + closing
    longest = max(_SHORTEST, 3 * overlap)
    count = max(1, -(-(days - overlap) // (longest - overlap)))
    edges = np.linspace(0, days - overlap, count + 1).round().astype(int)
    for start, stop in zip(edges[:-1], edges[1:] + overlap, strict=True):
        day = np.arange(start, stop)
        rising = (day + 1 - start - _OPENING) / _FADE if start > 0 else np.inf
        falling = (stop - closing - day) / _FADE if stop < days else np.inf
        yield slice(start, stop), np.minimum(rising, falling).clip(0, 1) * np.ones(day.size)
