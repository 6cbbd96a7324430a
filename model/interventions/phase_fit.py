"""The strong and weak model's seed and contact rates, with K_s = K_w, from one place's deaths.

A point holds ln seed and then ln K for each phase.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from model import checks, fitting
from model.arrays import Array
from model.delays import LONGEST, delayed
from model.interventions import strong_weak

# The limits of the search, far beyond anything plausible.
SEEDS = (1e-12, 1e7)
RATES = (1e-4, 100.0)
_TINY = 1e-300


@dataclass(frozen=True)
class Problem:
    """Cumulative `deaths` from day 0, to be fitted on the days that have at least `fewest`."""

    model: strong_weak.Model
    changes: tuple[int, ...]
    deaths: Array
    fewest: int

    def __post_init__(self) -> None:
        checks.whole("The fewest deaths fitted", self.fewest, least=1)
        checks.non_negative("A total of deaths", self.deaths)
        strong_weak.check_changes(self.changes)
        if len(self.deaths) > LONGEST:
            raise checks.InputError(
                f"The fit spans {len(self.deaths):,} days, and {LONGEST:,} is the most. "
                "Start later."
            )
        needed = len(self.changes) + 3
        if len(self.days) < needed:
            raise checks.InputError(
                f"Only {len(self.days)} days have {self.fewest} or more deaths in all, and the "
                f"fit needs {needed}. End the window later."
            )
        if self.deaths.max() >= self.model.groups[1]:
            raise checks.InputError(
                f"{self.deaths.max():g} people died, but only {self.model.groups[1]:g} are weak. "
                "Check the population and the weak share."
            )
        # The seed is strong, so the first death waits for an incubation and a new infection too.
        lag = 1 + int(np.argmax(self.model.death > 0))
        if self.days[0] < lag + np.argmax(self.model.incubation > 0):
            raise checks.InputError(
                f"Day {self.days[0]} has {self.deaths[self.days[0]]:g} deaths, before the model "
                "can have any. Start earlier."
            )
        if self.changes and self.changes[-1] + lag > self.days[-1]:
            raise checks.InputError(
                f"A change on day {self.changes[-1]} cannot show in deaths that end on day "
                f"{self.days[-1]}. Drop it, or end the window later."
            )

    @cached_property
    def days(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.deaths >= self.fewest)

    def daily(self, points: Array) -> Array:
        """Modelled deaths on each day, (batch, days)."""
        values = np.exp(points)
        seed = np.minimum(values[:, 0], self.model.groups[0])
        _, weak = strong_weak.infections(
            self.model, seed, values[None, :, 1:], self.changes, len(self.deaths) - 1
        )
        return delayed(weak, self.model.death)

    def residuals(self, points: Array) -> Array:
        """ln recorded − ln modelled total deaths, (batch, fitted days)."""
        dead = self.daily(points).cumsum(axis=1)[:, self.days]
        return np.asarray(np.log(self.deaths[self.days]) - np.log(dead + _TINY))

    def starts(self) -> Array:
        """A grid of contact rates, each with about the seed that suits it."""
        grid = list(product(np.log(np.geomspace(0.03, 8, 7)), repeat=min(len(self.changes), 2) + 1))
        rates = np.pad(grid, ((0, 0), (0, max(len(self.changes) - 2, 0))), mode="edge")
        return np.column_stack([self.suited_seed(rates), rates])

    def suited_seed(self, rates: Array) -> Array:
        """About the ln seed that fits best with each row of ln K."""
        # So small a seed never runs short of people, so its deaths are in proportion to it.
        tiny = -100
        return np.asarray(tiny + self.residuals(np.insert(rates, 0, tiny, axis=1)).mean(axis=1))


@dataclass(frozen=True)
class PhaseFit:
    """`dead` is the modelled total on each day. A fit `on_bound` ran to the edge of its search."""

    seed: float
    rates: Array
    rms: float
    dead: Array
    on_bound: bool


def fit(problem: Problem, seed: float | None = None) -> PhaseFit:
    """Least squares on ln total deaths. Given a `seed`, only the rates are fitted."""
    held = [] if seed is None else np.log(checks.positive("The seed", [seed])).tolist()
    free = slice(len(held), None)
    lower, upper = np.log([SEEDS, *[RATES] * (len(problem.changes) + 1)])[free].T

    def whole(points: Array) -> Array:
        return np.hstack([np.tile(held, (len(points), 1)), points])

    best = fitting.least_squares(
        lambda points: problem.residuals(whole(points)),
        problem.starts()[:, free],
        lower=lower,
        upper=upper,
        tries=2,
    )
    point = whole(best.parameters[None])
    values = np.exp(point[0])
    dead = problem.daily(point)[0].cumsum()
    return PhaseFit(float(values[0]), values[1:], best.rms, dead, any(best.on_bound))
