"""Delays and the fatality rate from a line list, in which recent cases have had little time.

Both are product-limit estimates, so neither assumes a shape for its delay.
"""

from dataclasses import dataclass

import numpy as np

from model.arrays import Array
from model.interval import Interval

# The curve of deaths is followed for as long as this many people are still at risk.
_FEWEST_AT_RISK = 5


@dataclass(frozen=True)
class Fatality:
    """The `risk` of dying by the last day of `by_day`, and the share of it reached on each day."""

    risk: Interval
    by_day: Array


def fatality(followed: Array, died: Array, weight: float = 1) -> Fatality | None:
    """The Kaplan–Meier risk of death, or None if too few people were followed until any death.

    Each person was `followed` for so many days, and `died` after so many, or else has NaN.
    Each death stands for `weight` deaths, if others have no date and were left out.
    """
    dead = ~np.isnan(died)
    days, weights = np.where(dead, died, followed).astype(int), np.where(dead, weight, 1)
    at_risk = np.bincount(days, weights)[::-1].cumsum()[::-1]
    # The dead count too, or a disease that kills nearly everyone would end the curve early.
    enough = np.bincount(followed.astype(int))[::-1].cumsum()[::-1] >= _FEWEST_AT_RISK
    at_risk = at_risk[: enough.sum()]
    deaths = np.bincount(days, weights * dead)[: at_risk.size]
    if not deaths.any():
        return None
    alive = np.cumprod(1 - deaths / at_risk)
    risk = 1 - float(alive[-1])
    # Wilson's interval, for the number of people that would give Greenwood's variance.
    variance = weight * alive[-1] ** 2 * np.sum(deaths / at_risk / np.maximum(at_risk - deaths, 1))
    people = risk * (1 - risk) / variance if variance > 1e-12 else dead.sum()
    return Fatality(proportion(risk, people), (1 - alive) / risk)


def proportion(share: float, people: float) -> Interval:
    """A `share` of so many `people`, with Wilson's 95% interval."""
    pull = 1.96**2 / people
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return Interval(share, *((share + pull / 2 + side * half) / (1 + pull) for side in (-1, 1)))


def reported_by_day(followed: Array, delays: Array) -> Array:
    """The share of cases reported within 0, 1, 2... days, up to the longest delay seen.

    A case is listed only if its delay is no more than the days that it could be `followed`, which
    makes the listed delays too short. Counting backwards from the longest delay corrects that.
    """
    exactly = np.bincount(delays.astype(int))
    too_recent = np.bincount(followed.astype(int) + 1, minlength=exactly.size)[: exactly.size]
    could_have = exactly.cumsum() - too_recent.cumsum()
    earlier = 1 - exactly[1:] / np.maximum(could_have[1:], 1)
    return np.append(np.cumprod(earlier[::-1])[::-1], 1)
