"""Distributions of delays, in whole days. Entry d of an array is the probability of d days."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import linalg, special

from model import checks
from model.arrays import Array

Convention = Literal["standard", "narrow"]

TAIL = 1e-6
LONGEST = 3650
_BLOCK = 64


@dataclass(frozen=True)
class Gamma:
    """A gamma distribution, by its mean in days and its coefficient of variation."""

    mean: float
    cv: float

    def daily(self, convention: Convention = "standard") -> Array:
        """Probabilities by day, cut where less than `TAIL` remains and renormalised.

        "standard" has shape 1/cv² and gives day d the mass between d − ½ and d + ½.
        "narrow", found in some teaching code, has shape √mean/cv and samples the density.
        """
        checks.positive("A delay's mean", self.mean)
        checks.positive("A delay's coefficient of variation", self.cv)
        if not 1e-3 <= self.cv <= 100:
            raise checks.InputError(f"A delay's cv is {self.cv:g}. Give one from 0.001 to 100.")
        if convention not in ("standard", "narrow"):
            raise checks.InputError(f"No convention {convention!r}: use 'standard' or 'narrow'.")
        shape = self.cv**-2 if convention == "standard" else self.mean**0.5 / self.cv
        scale = self.mean / shape
        last = np.ceil(special.gammainccinv(shape, TAIL) * scale)
        if not last <= LONGEST:
            raise checks.InputError(
                f"A delay with mean {self.mean:g} and cv {self.cv:g} can last over {LONGEST} "
                "days. Lower one of them."
            )
        day = np.arange(max(last, 1) + 1)
        if convention == "standard":
            mass = np.diff(special.gammainc(shape, (day + 0.5) / scale), prepend=0)
        else:
            # Day 0 gets nothing: the density there is zero, or infinite if the shape is below 1.
            mass = np.append(0, special.softmax((shape - 1) * np.log(day[1:]) - day[1:] / scale))
        return np.asarray(mass / mass.sum())

    def reproduction(self, rate: Array | float) -> Array:
        """The R at which infections grow as exp(rate · t), if this is their generation time."""
        return np.asarray(np.maximum(1 + rate * self.mean * self.cv**2, 1e-9) ** self.cv**-2)


@dataclass(frozen=True)
class Delays:
    """The four distributions as the models use them, with no mass on day 0."""

    infectiousness: Array
    incubation: Array
    illness: Array
    outcome: Array


def discretise(
    infectiousness: Gamma, incubation: Gamma, illness: Gamma, convention: Convention = "standard"
) -> Delays:
    """Daily distributions. The outcome, infection to recovery or death, is incubation + illness."""
    to_symptoms, to_end = incubation.daily(convention), illness.daily(convention)
    return Delays(
        infectiousness=from_day_one(infectiousness.daily(convention)),
        incubation=from_day_one(to_symptoms),
        illness=from_day_one(to_end),
        outcome=from_day_one(convolve(to_symptoms, to_end)),
    )


def convolve(first: Array, second: Array) -> Array:
    """The distribution of one delay followed by another, independent of it."""
    return np.asarray(np.convolve(first, second), dtype=float)


def from_day_one(delay: Array) -> Array:
    """Move day 0's mass to day 1: the models sum from lag 1, and would lose those people."""
    return np.concatenate([[0, delay[:2].sum()], delay[2:]])


def moments(delay: Array) -> tuple[float, float]:
    """The mean and the coefficient of variation."""
    day = np.arange(len(delay))
    mean = float(day @ delay)
    return mean, float(np.sqrt((day - mean) ** 2 @ delay) / mean)


def quantile(delay: Array, probability: float) -> int:
    """The first day by which `probability` of the mass has passed."""
    return min(int(np.searchsorted(np.cumsum(delay), probability)), len(delay) - 1)


def delayed(events: Array, delay: Array) -> Array:
    """Σ_d events[..., t − d] delay[d] for each day t, in the shape of `events`, (..., days)."""
    days, reach = events.shape[-1], len(delay) - 1
    band = _band(np.asarray(delay, dtype=float).tobytes())
    result = np.empty_like(events, dtype=float)
    for start in range(0, days, _BLOCK):
        stop, first = min(start + _BLOCK, days), max(start - reach, 0)
        rows = slice(reach - (start - first), reach + stop - start)
        result[..., start:stop] = events[..., first:stop] @ band[rows, : stop - start]
    return result


@lru_cache(maxsize=16)
def _band(delay: bytes) -> Array:
    """The matrix that delays one block of days: the speed of a matrix product, without a matrix
    that grows as the square of a long run. A sampler asks for the same one thousands of times."""
    mass = np.frombuffer(delay)
    return np.asarray(linalg.convolution_matrix(mass, len(mass) - 1 + _BLOCK, mode="valid").T)
