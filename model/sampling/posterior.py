"""What a sampler returns, and the tests that it must pass."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from model.arrays import Array
from model.interval import Band, Interval

LogDensity = Callable[[Array], Array]

# As Vehtari et al. (2021) ask.
MAX_RHAT = 1.01
MAX_PARETO_K = 0.7


@dataclass(frozen=True)
class Diagnostics:
    """Chains have an R-hat and importance weights a Pareto k. The other is None.

    `min_ess` is the least effective sample size of any parameter, in its bulk or its tails.
    A figure that could not be computed, as when no chain moved, is None too.
    """

    method: str
    trusted: bool
    min_ess: float
    max_rhat: float | None = None
    pareto_k: float | None = None

    @classmethod
    def worst(cls, several: Sequence["Diagnostics"]) -> "Diagnostics":
        """The least favourable value of each figure."""
        return cls(
            method=" and ".join(sorted({each.method for each in several})),
            trusted=all(each.trusted for each in several),
            min_ess=min(each.min_ess for each in several),
            max_rhat=max((d.max_rhat for d in several if d.max_rhat is not None), default=None),
            pareto_k=max((d.pareto_k for d in several if d.pareto_k is not None), default=None),
        )

    def __str__(self) -> str:
        figures = [f"{self.min_ess:.0f} effective draws"]
        if self.max_rhat is not None:
            figures.append(f"R-hat {self.max_rhat:.3f}")
        if self.pareto_k is not None:
            figures.append(f"Pareto k {self.pareto_k:.2f}")
        return f"{self.method}: {', '.join(figures)}"


@dataclass(frozen=True)
class Posterior:
    """Equally weighted `draws`, (draws, parameters), in random order: any slice is a sample.

    `chains`, (chains, steps, parameters), are the paths that they came from, if there were any.
    """

    draws: Array
    diagnostics: Diagnostics
    chains: Array | None = None

    @classmethod
    def of(
        cls, method: str, chains: Array, effective: int, rng: np.random.Generator
    ) -> "Posterior":
        # Neighbouring steps are nearly alike, so a few draws for each effective one lose little.
        draws = rng.permutation(chains.reshape(-1, chains.shape[-1]))[: 8 * max(effective, 1000)]
        return cls(draws, diagnose_chains(method, chains, effective), chains)

    @property
    def trusted(self) -> bool:
        return self.diagnostics.trusted

    def interval(self, values: Array) -> Interval | None:
        """Of a quantity computed from each draw, (draws,). None if the draws are not trusted."""
        return Interval.of(values) if self.trusted else None

    def band(self, values: Array) -> Band | None:
        """Of a curve computed from each draw, (draws, days). None if they are not trusted."""
        return Band.of(values) if self.trusted else None


def first_trusted(attempts: Iterable[Posterior]) -> Posterior:
    """Or the last, if none is."""
    for posterior in attempts:
        if posterior.trusted:
            break
    return posterior


def worth(weights: Array) -> float:
    """Kish's effective sample size."""
    return float(weights.sum() ** 2 / (weights @ weights))


def diagnose_chains(method: str, chains: Array, effective: int) -> Diagnostics:
    """Rank-normalised split R-hat and effective sample size of (chains, steps, parameters)."""
    from arviz_stats.base import array_stats

    by_parameter = np.moveaxis(chains, -1, 0)
    rhat = float(array_stats.rhat(by_parameter).max())
    if not np.isfinite(rhat):
        return Diagnostics(method, trusted=False, min_ess=0)
    bulk = array_stats.ess(by_parameter)
    tails = array_stats.ess(by_parameter, method="tail", prob=0.05)
    ess = float(min(bulk.min(), tails.min()))
    return Diagnostics(method, rhat <= MAX_RHAT and ess >= effective, ess, max_rhat=rhat)


def diagnose_weights(weights: Array, effective: int) -> Diagnostics:
    """The Pareto k of the largest `weights`, and their effective sample size."""
    from arviz_stats.base import array_stats

    ess = worth(weights)
    shape = float(array_stats.pareto_khat(weights[None], r_eff=1, tail="right"))
    if not np.isfinite(shape):
        return Diagnostics("importance", trusted=False, min_ess=ess)
    trusted = shape <= MAX_PARETO_K and ess >= effective
    return Diagnostics("importance", trusted, ess, pareto_k=shape)
