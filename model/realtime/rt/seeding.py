"""The prior on how the epidemic began: long before the record, or by an introduction early in it.

Without an introduction, cases that come from nowhere could only be put down to an enormous R. No
later introduction is allowed: one could pass for a whole first wave, when the delay is long.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from model.arrays import Array
from model.delays import moments, quantile
from model.tidying import WEEK, Reports

# The parameters: ln of the daily infections before the first day, and then the introduction's
# ln size, its middle day in units of `_DAYS`, and ln of its standard deviation in days.
SIZE = 4
_DAYS = 2.0
_MIDDLE, _SPREAD = 2.0, 1.5
_VARIANCE = np.array([5.0, 2.5, 1.0, 0.3]) ** 2
# An epidemic is established after this many cases. It may have been introduced if the record opens
# at less than this share of the level that follows.
_ESTABLISHED = 10
_QUIET = 0.2
_NEARLY_ZERO = 0.01


@dataclass(frozen=True)
class Seeding:
    """The parameters' prior `centre` and `variance`, and a first guess at the local infections."""

    centre: Array
    variance: Array
    guess: Array


def guess(reports: Reports, imported: Array, generation: Array, delay: Array, lead: int) -> Seeding:
    day = np.arange(-lead, imported.size)
    shape = [(lead + _MIDDLE) / _DAYS, np.log(_SPREAD)]
    if level := _level_after_a_quiet_start(reports, imported, delay):
        centre = np.array([np.log(_NEARLY_ZERO), np.log(level * moments(generation)[0]), *shape])
        return Seeding(centre, _VARIANCE, _NEARLY_ZERO + level * special.expit(day - 2 * _MIDDLE))
    level = np.median((reports.total / reports.lengths)[:WEEK]) + 0.1 if reports.total.size else 1
    # An introduction too small to matter, whose parameters the reports then cannot move.
    return Seeding(np.array([np.log(level), -50, *shape]), _VARIANCE, np.full(day.size, level))


def _level_after_a_quiet_start(reports: Reports, imported: Array, delay: Array) -> float | None:
    """The daily count soon after an introduction, or None if the record shows no introduction."""
    held = reports.last[reports.total.cumsum() >= _ESTABLISHED].min(initial=imported.size)
    if held > min(quantile(delay, 0.5) + WEEK, imported.size - 1) or imported[:held].sum() >= 1:
        return None
    rates, since = reports.total / reports.lengths, reports.last - held
    level = rates[(since >= 0) & (since <= max(WEEK, quantile(delay, 0.5)))].mean()
    early = rates[reports.first <= max(reports.first[0], quantile(delay, 0.02))].mean()
    return float(level) if early < _QUIET * level else None


def introduced(parameters: Array, days: int) -> tuple[Array, Array]:
    """The introduction's infections by day, and their derivatives, (days, parameters)."""
    _, size, middle, spread = parameters
    deviation = np.hypot(np.exp(spread), 0.5)
    apart = (np.arange(days) - _DAYS * middle) / deviation
    infections = np.exp(size - apart**2 / 2) / (np.sqrt(2 * np.pi) * deviation)
    widening = (apart**2 - 1) * (np.exp(spread) / deviation) ** 2
    relative = [np.zeros(days), np.ones(days), _DAYS * apart / deviation, widening]
    return infections, infections[:, None] * np.transpose(relative)
