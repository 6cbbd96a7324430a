"""Two groups: the strong heal, and the weak die. Each is infected before it is contagious."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from model import checks
from model.arrays import Array
from model.delays import convolve, delayed


@dataclass(frozen=True)
class Model:
    """`incubation` leads from infection to being contagious. The strong then heal after
    `healing`, and the weak, who spread only `weak_spread` times as much, die after `dying`.

    Each delay is a distribution by day with no mass on day 0, whether fixed or spread out.
    """

    population: float
    weak_share: float
    weak_spread: float
    incubation: Array
    healing: Array
    dying: Array

    def __post_init__(self) -> None:
        checks.positive("The population", self.population)
        checks.share("The weak share", self.weak_share)
        checks.non_negative("The spread by the weak", self.weak_spread)
        if self.weak_share == 1:
            raise checks.InputError("The weak share must be below 1: the first cases are strong.")

    @property
    def groups(self) -> Array:
        """How many people are strong, and how many weak."""
        return np.multiply(self.population, [1 - self.weak_share, self.weak_share])

    @cached_property
    def death(self) -> Array:
        """The delay from infection to death."""
        return convolve(self.incubation, self.dying)

    @cached_property
    def contagious(self) -> Array:
        """(2, lags): the chance that a strong case, and a weak one, is contagious at each lag."""
        return _stacked([convolve(self.incubation, _lasts(d)) for d in (self.healing, self.dying)])

    @cached_property
    def infectiousness(self) -> Array:
        """An average case's infections at each lag if K = 1 and all are susceptible."""
        weights = np.array([1 - self.weak_share, self.weak_spread * self.weak_share])
        return np.asarray(weights @ self.contagious)

    @cached_property
    def oldest_first(self) -> Array:
        """(2, 2 × lags): one product of this and the past cases, strong and weak by turns, gives
        both the day's spreading and its deaths."""
        strong, weak = self.contagious
        weights = _stacked([strong, self.weak_spread * weak, np.zeros(1), self.death])
        return weights[:, ::-1].reshape(2, 2, -1).transpose(0, 2, 1).reshape(2, -1)

    @property
    def threshold(self) -> float:
        """The K, shared by both groups, at which R = 1."""
        return float(1 / self.infectiousness.sum())

    @property
    def generation(self) -> float:
        """The mean days from one infection to the next. Lag 0 is the day after infection."""
        lags = np.arange(len(self.infectiousness))
        return float(1 + np.average(lags, weights=self.infectiousness))


@dataclass(frozen=True)
class Group:
    """People in each compartment, (..., days + 1). The `removed` are the healed, or the dead."""

    susceptible: Array
    infected: Array
    contagious: Array
    removed: Array

    @property
    def total(self) -> Array:
        return self.susceptible + self.infected + self.contagious + self.removed


@dataclass(frozen=True)
class Run:
    strong: Group
    weak: Group

    @property
    def dead(self) -> Array:
        return self.weak.removed

    @property
    def active(self) -> Array:
        """Everyone infected or contagious."""
        strong, weak = self.strong, self.weak
        return strong.infected + strong.contagious + weak.infected + weak.contagious

    @property
    def ever_infected(self) -> Array:
        return self.active + self.strong.removed + self.weak.removed

    @property
    def conservation_error(self) -> float:
        """The largest drift of either group's total, as a share of the population."""
        totals = np.stack([self.strong.total, self.weak.total])
        return float((np.abs(totals - totals[..., :1]) / totals[..., :1].sum(axis=0)).max())


def simulate(
    model: Model,
    *,
    seed: ArrayLike,
    strong: ArrayLike,
    weak: ArrayLike | None = None,
    changes: Sequence[int] = (),
    days: int,
) -> Run:
    """Run a batch of epidemics, each from `seed` strong people infected on the step before day 0.

    `strong` and `weak` are K_s and K_w by phase, (..., phases), and `seed` is a number or (...).
    K_w is K_s unless it is given. A new phase begins on each day in `changes`.
    """
    days = checks.whole("The number of days", days)
    first = checks.non_negative("The seed", seed)
    if first.max() > model.groups[0]:
        raise checks.InputError(
            f"The seed is {first.max():g}, but only {model.groups[0]:g} people are strong."
        )
    check_changes(changes)
    weak = strong if weak is None else weak
    rates = [np.atleast_1d(checks.non_negative("A contact rate", k)) for k in (strong, weak)]
    if any(k.shape[-1] != len(changes) + 1 for k in rates):
        raise checks.InputError(
            f"Give each group one contact rate for each of the {len(changes) + 1} phases."
        )
    first, *rates = np.broadcast_arrays(first[..., None], *rates)
    by_group = np.reshape(rates, (2, -1, len(changes) + 1))
    new = infections(model, first[..., 0].ravel(), by_group, changes, days)
    new = new.reshape(2, *first.shape[:-1], days + 1)

    def group(index: int, illness: Array) -> Group:
        return Group(
            susceptible=np.maximum(model.groups[index] - new[index].cumsum(axis=-1), 0),
            infected=delayed(new[index], _lasts(model.incubation)),
            contagious=delayed(new[index], model.contagious[index]),
            removed=delayed(new[index], convolve(model.incubation, illness)).cumsum(axis=-1),
        )

    return Run(group(0, model.healing), group(1, model.dying))


def infections(model: Model, seed: Array, rates: Array, changes: Sequence[int], days: int) -> Array:
    """New strong and weak cases, (2, batch, days + 1), of which the first are the `seed`, (batch,).

    `rates` is (2, batch, phases), or (1, batch, phases) if K_s = K_w.
    Fits call this thousands of times, so it checks nothing.
    """
    oldest_first = model.oldest_first
    reach = oldest_first.shape[1] // 2

    new = np.zeros((days + 1, 2, len(seed)))
    new[0, 0] = seed
    past = new.reshape(-1, len(seed))
    susceptible = model.groups[:, None] - new[0]
    alive = np.full(len(seed), model.population, dtype=float)
    by_phase = np.moveaxis(rates, -1, 0).copy()
    for day, phase in enumerate(np.searchsorted(changes, np.arange(days), side="right").tolist()):
        rows = 2 * min(day + 1, reach)
        spreading, deaths = oldest_first[:, -rows:] @ past[2 * day + 2 - rows : 2 * day + 2]
        alive -= deaths
        new[day + 1] = susceptible * np.minimum(by_phase[phase] * (spreading / alive), 1)
        susceptible -= new[day + 1]
    return new.transpose(1, 2, 0)


def check_changes(changes: Sequence[int]) -> None:
    if any(later <= earlier for earlier, later in pairwise([0, *changes])):
        raise checks.InputError(
            f"The change days are {list(changes)}, but must come after day 0 and in order."
        )


def exactly(days: int) -> Array:
    """The distribution of a fixed delay."""
    return np.append(np.zeros(checks.whole("A fixed delay", days, least=1)), 1)


def _lasts(delay: Array) -> Array:
    """The chance that the delay is longer than each number of days."""
    return np.cumsum(delay[::-1])[::-1][1:]


def _stacked(rows: list[Array]) -> Array:
    length = max(map(len, rows))
    return np.array([np.pad(row, (0, length - len(row))) for row in rows])
