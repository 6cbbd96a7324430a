"""The posterior of the strong and weak model's seed and contact rates, from daily deaths."""

from dataclasses import dataclass, replace

import numpy as np

from model import counts, sampling
from model.arrays import Array
from model.interval import Band, Interval
from model.interventions.phase_fit import Problem
from model.sampling.priors import LogNormal

_CURVES = 1000


@dataclass(frozen=True)
class Priors:
    """Every phase's rate has the same prior, so only the data can show a fall."""

    seed: LogNormal
    rate: LogNormal
    dispersion: LogNormal


@dataclass(frozen=True)
class PhasePosterior:
    """A draw holds ln seed, ln K for each phase and ln φ. Intervals are None if it is not trusted.

    `predicted` is for each day's count. `left_out` lists the days whose count was negative.
    """

    posterior: sampling.Posterior
    seed: Interval | None
    rates: list[Interval | None]
    predicted: Band | None
    left_out: tuple[int, ...]


def sample(problem: Problem, priors: Priors, *, seed: int, effective: int) -> PhasePosterior:
    """Metropolis, with negative binomial deaths on every day after day 0, however few."""
    seen = counts.observed(np.diff(problem.deaths, prepend=0), first=1)

    def unsheared(points: Array) -> Array:
        """The sampler sees ln seed less the value that suits the rates.

        The seed and the early rates trade off along a thin, bent ridge, and this straightens it.
        A shear keeps volumes, so the density needs no correction.
        """
        return np.column_stack([points[:, 0] + problem.suited_seed(points[:, 1:-1]), points[:, 1:]])

    def log_density(sheared: Array) -> Array:
        points = unsheared(sheared)
        return np.asarray(
            seen.log_likelihood(problem.daily(points[:, :-1]), np.exp(points[:, -1]))
            + priors.seed.log_density(points[:, 0])
            + priors.rate.log_density(points[:, 1:-1]).sum(axis=1)
            + priors.dispersion.log_density(points[:, -1])
        )

    starts = np.pad(problem.starts(), ((0, 0), (0, 1)), constant_values=priors.dispersion.centre)
    starts[:, 0] = 0
    posterior = sampling.sample(
        log_density, starts, seed=seed, effective=effective, method="metropolis"
    )
    posterior = replace(posterior, draws=unsheared(posterior.draws))
    first, *rates, _ = map(posterior.interval, np.exp(posterior.draws).T)
    predicted = None
    if posterior.trusted:
        some, rng = posterior.draws[:_CURVES], np.random.default_rng([seed, 1])
        predicted = Band.of(counts.simulate(problem.daily(some[:, :-1]), np.exp(some[:, -1]), rng))
    return PhasePosterior(posterior, first, rates, predicted, seen.left_out)
