"""The terms of the seasonal regression: each place's growth, and where it stands in its year.

Every size is ln(1 + a weekly total). Arrays end in (places, weeks), and a week's terms use no later
week. A "shared" term is the mean over the places, and an "own" term a place's difference from it.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from model.arrays import Array
from model.realtime.forecasting.regression import Signals
from model.realtime.forecasting.signals import STEEPEST

YEAR = 52
# Places differ from each other by about this much in a week, however large their counts.
_BETWEEN = 0.15
# The noise in a week's size at which own growth, and shared growth, get half their weight.
_HALF_CLEAR, _HALF_CLEAR_SHARED = 0.2, 0.06


def read(totals: Array, last: np.datetime64) -> Signals:
    """The terms of every week, the last of which ends on `last`. They are NaN where unknown."""
    size = np.log1p(totals)
    growth = (size - shifted(size, 1)).clip(-STEEPEST, STEEPEST)
    counting = (1 + _mean(totals, 2)) ** -0.5
    weight = np.where(np.isnan(growth), 0, 1 / (counting**2 + _BETWEEN**2))

    def split(values: Array) -> tuple[Array, Array]:
        total = np.nansum(weight * values, axis=-2, keepdims=True)
        shared = _ratio(total, (weight * np.isfinite(values)).sum(axis=-2, keepdims=True))
        return shared, values - shared

    # A change in growth holds the noise of three weeks, weighted 1, -2 and 1.
    least = counting**2 + 0.1**2
    excess = _mean(((growth - shifted(growth, 1)) ** 2 / 6 / least).clip(max=9), 26)
    noise = np.sqrt(least * (excess + 0.3) / 1.3)
    clarity = 1 / (1 + (noise / _HALF_CLEAR) ** 2)
    precision = weight.sum(axis=-2, keepdims=True) * _HALF_CLEAR_SHARED**2
    shared, own = split(growth)
    change = {"constant": np.ones(1), "counting": counting, "clarity": clarity}
    for ago in range(4):
        change[f"shared growth {ago}"] = shifted(shared, ago)
        change[f"own growth {ago}"] = shifted(own, ago)
        change[f"own growth {ago} × clarity"] = shifted(own, ago) * clarity
    for ago in range(2):
        change[f"shared growth {ago} × noise"] = shifted(shared, ago) / (1 + precision)

    level = (_mean(size, 2) - np.log1p(_mean(totals, YEAR))).clip(-4, 3)
    rise = (_mean(size, 2) - np.fmin.reduce(_windows(_mean(size, 3), 26), axis=-1)).clip(0, 5)
    (shared_level, own_level), (shared_rise, own_rise) = split(level), split(rise)
    trend = _mean(shared, 2)
    change |= {
        "shared level": shared_level,
        "shared level above 1": (shared_level - 1).clip(0),
        "level above 0": level.clip(0),
        "own level": own_level,
        "own level × shared level": own_level * shared_level,
        "own level × trend": own_level * trend,
        "shared rise": shared_rise,
        "shared rise above 2": (shared_rise - 2).clip(0),
        "own rise": own_rise,
    }
    spread = {
        "constant": np.ones(1),
        "ln noise": np.log(noise),
        "ln counting": np.log(counting + 0.05),
        "steepness": np.abs(trend),
        "own steepness": np.abs(own),
        "level": level,
    }
    return Signals(size, change | _calendar(last, size.shape[-1]), spread)


def _calendar(last: np.datetime64, weeks: int) -> dict[str, Array]:
    """Waves of a year and of half a year, and a bump for each week round Christmas."""
    ends = last - np.timedelta64(7, "D") * np.arange(weeks)[::-1]
    christmas = (ends + np.timedelta64(182, "D")).astype("datetime64[Y]") - np.timedelta64(7, "D")
    since = (ends - christmas) / np.timedelta64(7, "D")
    angle = 2 * np.pi * since * 7 / 365.25
    waves = {
        f"calendar: {wave.__name__} {cycles}": wave(cycles * angle)
        for cycles in (1, 2)
        for wave in (np.sin, np.cos)
    }
    return waves | {
        f"calendar: Christmas {week:+}": np.exp(-0.5 * ((since - week) / 0.6) ** 2)
        for week in range(-2, 4)
    }


def shifted(values: Array, weeks: int) -> Array:
    """Each week's value from `weeks` earlier (later, if negative), or NaN. At most four weeks."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(4, 4)], constant_values=np.nan)
    return padded[..., 4 - weeks :][..., : values.shape[-1]]


def _windows(values: Array, weeks: int) -> Array:
    """Each week and those before it, along a new last axis."""
    padded = np.pad(values, [(0, 0)] * (values.ndim - 1) + [(weeks - 1, 0)], constant_values=np.nan)
    return sliding_window_view(padded, weeks, axis=-1)


def _mean(values: Array, weeks: int) -> Array:
    """A moving mean of the last `weeks`, or NaN where fewer than half of them are known."""
    age = np.arange(values.shape[-1]) - np.arange(values.shape[-1])[:, None]
    within = ((age >= 0) & (age < weeks)).astype(float)
    known = np.isfinite(values) @ within
    return _ratio(np.nan_to_num(values) @ within, known * (known >= weeks / 2))


def _ratio(above: Array, below: Array) -> Array:
    return np.asarray(above / np.where(below > 0, below, np.nan))
