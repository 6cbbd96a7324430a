"""Several countries fitted together, sharing the effects of their measures (Flaxman et al. 2020).

    R(t) = R₀ exp(−Σₖ αₖ xₖ(t) − b x_last(t))

A point holds a score for each α and ln φ, and then ln R₀, ln seed and b for each country.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from model import checks, counts, renewal, sampling
from model.arrays import Array
from model.delays import Delays, delayed, moments
from model.sampling.priors import GammaEffects, LogNormal

EFFECTS = ("first", "self_isolation", "distancing", "schools_closed", "events_banned", "lockdown")
_SHARED = len(EFFECTS) + 1
_SEEDS = slice(_SHARED + 1, None, 3)


@dataclass(frozen=True)
class Country:
    """Daily `deaths` from the first day of seeding, and the day of each measure that was taken."""

    deaths: counts.Counts
    days: int
    population: float
    fatality: float
    measures: dict[str, int]

    def switches(self) -> Array:
        """The day on which each of `EFFECTS`, and then x_last, switches on: infinite if never."""
        lockdown = self.measures.get("lockdown", np.inf)
        taken = [min(self.measures.get(name, np.inf), lockdown) for name in EFFECTS[1:]]
        last = max((day for day in taken if day < np.inf), default=np.inf)
        return np.array([min(taken), *taken, last])


@dataclass(frozen=True)
class Priors:
    """`local` is on exp(b), by which a country's last measure beats the shared effect."""

    reproduction: LogNormal
    seed: LogNormal
    effects: GammaEffects
    local: LogNormal
    dispersion: LogNormal


@dataclass(frozen=True)
class Parameters:
    """`effects` is (batch, effects) and `dispersion` (batch,). The rest are (batch, countries)."""

    effects: Array
    dispersion: Array
    reproduction: Array
    seed: Array
    local: Array


class Model:
    """Daily arrays are (batch, countries, days), each country from its own first day."""

    def __init__(
        self, countries: Sequence[Country], priors: Priors, delays: Delays, seeding: int
    ) -> None:
        self.countries, self.priors, self.delays = countries, priors, delays
        self.seeding = checks.whole("The number of days of seeding", seeding, least=1)
        self.population = checks.positive("A population", [c.population for c in countries])
        self.fatality = checks.share("A fatality rate", [c.fatality for c in countries])
        self.days = max(country.days for country in countries)
        switches = np.array([country.switches() for country in countries], dtype=float)
        self.in_force = (np.arange(self.days) >= switches.T[..., None]).astype(float)
        # From ln R to the rate of growth that it sustains, as a curve that is quick to evaluate.
        rates = np.linspace(-0.4, 2, 60)
        needed = [renewal.reproduction_for_growth(rate, delays.infectiousness) for rate in rates]
        self._growth = CubicSpline(np.log(needed), rates)
        # R changes on only a few days, so it is worked out once for each stage between them.
        starts = np.sort(np.pad(switches, ((0, 0), (1, 0)), constant_values=-np.inf))
        self._by_switch = (starts >= switches.T[..., None]).astype(float)
        stage = self.in_force.sum(axis=0).astype(int)
        self._stage = stage + starts.shape[1] * np.arange(len(countries))[:, None]

    def parameters(self, points: Array) -> Parameters:
        return _named(np.hstack([self._features(points[:, :_SHARED]), points[:, _SHARED:]]))

    def reproduction(self, given: Parameters) -> Array:
        return self._by_stage(given).reshape(len(given.effects), -1)[:, self._stage]

    def infections(self, given: Parameters) -> Array:
        seeds = np.repeat(given.seed[..., None], self.seeding, axis=-1)
        # R on day t acts on the step to day t + 1.
        steps = self.reproduction(given)[..., self.seeding - 1 : -1]
        susceptible = np.maximum(self.population - seeds.sum(axis=-1), 0)
        return renewal.infections(
            steps, seeds, susceptible, self.population, self.delays.infectiousness, steps.shape[-1]
        )

    def deaths(self, infections: Array) -> Array:
        return self.fatality[:, None] * delayed(infections, self.delays.outcome)

    def sample(self, *, seed: int, effective: int) -> sampling.Posterior:
        """The sampler sees ln seed plus the growth up to the days that the deaths show.

        The seed and R trade off along a thin, bent ridge, and this shear straightens it. A shear
        keeps volumes, so the density needs no correction.
        """

        def terms(featured: Array) -> Array:
            given = _named(featured)
            return self._own_terms(replace(given, seed=given.seed * np.exp(-self._grown(given))))

        priors, count = self.priors, len(self.countries)
        own = [priors.reproduction.centre, priors.seed.centre, priors.local.centre]
        start = np.array([[*np.zeros(len(EFFECTS)), priors.dispersion.centre, *own * count]])
        start[:, _SEEDS] += self._grown(self.parameters(start))
        groups = sampling.Groups(self._shared_prior, self._features, terms, _SHARED, count)
        posterior = sampling.sample(groups, start, seed=seed, effective=effective)
        posterior.draws[:, _SEEDS] -= self._grown(self.parameters(posterior.draws))
        return posterior

    def _features(self, shared: Array) -> Array:
        """The effects and ln φ. ln R is linear in the effects, so the terms are near quadratic."""
        return np.column_stack([self.priors.effects.from_scores(shared[:, :-1]), shared[:, -1]])

    def _shared_prior(self, shared: Array) -> Array:
        scores = -0.5 * (shared[:, :-1] ** 2).sum(axis=1)
        return np.asarray(scores + self.priors.dispersion.log_density(shared[:, -1]))

    def _own_terms(self, given: Parameters) -> Array:
        expected = self.deaths(self.infections(given))
        likelihood = [
            country.deaths.log_likelihood(expected[:, index], given.dispersion)
            for index, country in enumerate(self.countries)
        ]
        return np.asarray(
            np.transpose(likelihood)
            + self.priors.reproduction.log_density(np.log(given.reproduction))
            + self.priors.seed.log_density(np.log(given.seed))
            + self.priors.local.log_density(given.local)
        )

    def _by_stage(self, given: Parameters) -> Array:
        """R, (batch, countries, stages)."""
        shared = np.tensordot(given.effects, self._by_switch[:-1], axes=1)
        local = given.local[..., None] * self._by_switch[-1]
        return np.asarray(given.reproduction[..., None] * np.exp(-shared - local))

    def _grown(self, given: Parameters) -> Array:
        """About how far ln infections rise from the seeding to the typical death's infection."""
        logarithms = np.log(self._by_stage(given)).clip(*self._growth.x[[0, -1]])
        return np.asarray(np.vecdot(self._growth(logarithms), self._shown))

    @cached_property
    def _shown(self) -> Array:
        """How many days of each stage, (countries, stages), come before that infection."""
        # While an epidemic grows, its deaths come mostly from the shorter delays.
        lag = 0.7 * moments(self.delays.outcome)[0]
        days = np.zeros(self._by_switch.shape[1:])
        for country, stage in zip(self.countries, self._stage, strict=True):
            # A count tells more as it grows, until overdispersion takes over.
            deaths = country.deaths
            told = deaths.values / (deaths.values + self.priors.dispersion.median)
            last = max(round(float(deaths.days @ told) / max(told.sum(), 1) - lag), 0)
            np.add.at(days.reshape(-1), stage[self.seeding - 1 : last], 1)
        return days


def _named(featured: Array) -> Parameters:
    """From points that hold the effects themselves in place of their scores."""
    own = featured[:, _SHARED:].reshape(len(featured), -1, 3)
    return Parameters(
        effects=featured[:, : len(EFFECTS)],
        dispersion=np.exp(featured[:, len(EFFECTS)]),
        reproduction=np.exp(own[..., 0]),
        seed=np.exp(own[..., 1]),
        local=own[..., 2],
    )
