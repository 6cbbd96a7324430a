"""The posterior of ln R, averaged over kinds of drift and over the days of sudden changes.

Given a drift and those days, the linear model is normal, so the path of R and the changes' sizes
integrate out. A Gibbs sampler with many short chains samples the drift and the days. Each chain
has a few "slots", each of which holds one change or none.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from model.arrays import Array
from model.realtime.rt import prior
from model.realtime.rt.fit import Linear

Indices = NDArray[np.intp]

_CHAINS = 36
_WARM_UP = 2
_SWEEPS = 4
_SEED = 0
# A combination of reports is dropped if a rough drift of size 1 adds less than this to its noise.
_NEGLIGIBLE = 0.003


@dataclass(frozen=True)
class Mixture:
    """ln R is an equal mixture of normals, (components, days). `point` is the posterior mean."""

    mean: Array
    sd: Array
    point: Array


class _Evidence:
    """For each drift, the regression of the `observed` reports on the possible changes.

    `changes` holds their effects, (changes, reports), and the last is no change at all.
    `covariance` is that of the reports if nothing changes, (drifts, reports, reports).
    """

    def __init__(self, observed: Array, changes: Array, covariance: Array, log_prior: Array):
        self.changes, self.precision = changes, np.linalg.inv(covariance)
        misfit = self.precision @ observed @ observed + np.linalg.slogdet(covariance)[1]
        self.log_weight = log_prior - misfit / 2
        # Each effect times each precision, (changes, drifts, reports).
        self.weighted = np.tensordot(changes, self.precision, (1, 1))
        # Its product with the reports, and with the effect itself, (drifts, changes).
        self.score = (self.weighted @ observed).T.copy()
        self.strength = np.matvec(self.weighted, changes).T.copy()

    def of(self, drifts: Indices, chosen: Indices) -> tuple[Array, Array, Array]:
        """The `chosen` changes' weighted effects, and the mean and covariance of their sizes."""
        weighted = self.weighted[chosen, drifts[:, None]]
        precision = weighted @ self.changes[chosen].mT + np.eye(chosen.shape[1])
        covariance = np.asarray(np.linalg.inv(precision), dtype=float)
        return weighted, np.matvec(covariance, self.score[drifts[:, None], chosen]), covariance

    def by_drift(self, chosen: Indices) -> Array:
        """The log posterior of every drift, (chains, drifts), given each chain's changes."""
        chains, slots = chosen.shape
        weighted = self.weighted[chosen].reshape(chains, slots * len(self.precision), -1)
        products = (self.changes[chosen] @ weighted.mT).reshape(chains, slots, slots, -1)
        precision = np.moveaxis(products, 0, 2) + np.eye(slots)[..., None, None]
        score, log_weight = self.score.T[chosen.T], self.log_weight
        # Gaussian elimination, which for thousands of tiny matrices is quicker than LAPACK.
        for _ in range(slots):
            log_weight = log_weight + _gain(precision[0, 0], score[0])
            share = precision[1:, 0] / precision[0, 0]
            score = score[1:] - share * score[0]
            precision = precision[1:, 1:] - share[:, None] * precision[0, 1:]
        return np.asarray(log_weight)

    def by_change(self, drifts: Indices, others: Indices) -> Array:
        """The log Bayes factor of every change, (chains, changes), if added to the `others`."""
        weighted, sizes, covariance = self.of(drifts, others)
        whitened = np.linalg.cholesky(covariance).mT @ weighted
        # Most slots are empty, and so explain none of another change's effect.
        chain, slot = np.nonzero(others != len(self.changes) - 1)
        overlap = whitened[chain, slot] @ self.changes.T
        left = self.strength[drifts] - (np.arange(len(drifts))[:, None] == chain) @ overlap**2
        score = self.score[drifts] - np.vecmat(sizes, weighted) @ self.changes.T
        return _gain(1 + np.maximum(left, 0), score)


def average(linear: Linear, days: int) -> Mixture:
    (correlations, weights), always = prior.kinds(days), prior.always(days)
    shapes, chances = prior.changes(days)
    shapes = np.vstack([shapes.T, np.zeros(days)])

    # Whiten the reports, so that all that is common to the drifts is unit noise.
    by_day = linear.slopes[:, :days]
    rest = (linear.slopes * linear.independent) @ linear.slopes.T + np.diag(linear.variance)
    root = np.linalg.cholesky(rest + by_day @ always @ by_day.T)
    both = np.column_stack([linear.slopes, linear.response])
    whitened = linalg.solve_triangular(root, both, lower=True, check_finite=False)
    slopes, response = whitened[:, :-1], whitened[:, -1]
    # The delay smooths the path of R, so only a few combinations of the reports depend on it.
    signal, basis = np.linalg.eigh(slopes[:, :days] @ correlations[-1] @ slopes[:, :days].T)
    basis = basis[:, signal > _NEGLIGIBLE]
    seen, observed = basis.T @ slopes[:, :days], response @ basis

    # Each drift is one kind of correlation at one amplitude.
    kind, amplitude = np.divmod(np.arange(weights.size), len(prior.AMPLITUDES))
    size = np.square(list(prior.AMPLITUDES))[amplitude]
    by_kind = seen @ correlations
    covariance = np.eye(len(seen)) + size[:, None, None] * (by_kind @ seen.T)[kind]
    evidence = _Evidence(observed, shapes @ seen.T, covariance, weights.ravel())
    drifts, chosen = _sample(evidence, chances, prior.another_change(days))

    weighted, sizes, size_covariance = evidence.of(drifts, chosen)
    unexplained = (evidence.precision @ observed)[drifts] - np.vecmat(sizes, weighted)
    # `extra` is what a change adds to ln R, beyond what the drift would have made of its reports.
    extra, common = shapes[chosen], seen @ always
    mean, variance = np.vecmat(sizes, extra), np.empty((drifts.size, days))
    for drift in np.unique(drifts):
        # The covariance of the reports with ln R, (reports, days).
        draws, cross = drifts == drift, common + size[drift] * by_kind[kind[drift]]
        mean[draws] += unexplained[draws] @ cross
        extra[draws] -= weighted[draws] @ cross
        explained = (cross * (evidence.precision[drift] @ cross)).sum(axis=0)
        variance[draws] = np.diag(always) + size[drift] - explained
    variance += np.einsum("ijk,ijk->ik", extra, size_covariance @ extra)

    residual = response + basis @ (unexplained.mean(axis=0) - observed)
    point = linear.centre + linear.independent * (residual @ slopes)
    point[:days] += mean.mean(axis=0)
    return Mixture(mean, np.sqrt(np.maximum(variance, 1e-12)), point)


def _sample(evidence: _Evidence, chances: Array, another: float) -> tuple[Indices, Indices]:
    """Drifts, (draws,), and the change or none in each of a few slots, (draws, slots)."""
    rng = np.random.default_rng(_SEED)
    slots, none = prior.MOST_CHANGES, chances.size
    drifts = np.arange(_CHAINS) % evidence.log_weight.size
    chosen = np.full((_CHAINS, slots), none)
    log_chances = np.log(np.append(chances, 1))
    path = []
    for _ in range(_WARM_UP + _SWEEPS):
        for slot in range(slots):
            others = chosen[:, np.arange(slots) != slot]
            log_weights = evidence.by_change(drifts, others) + log_chances
            # k changes can fill the slots in C(slots, k) ways, which share the probability of k.
            filled = (others != none).sum(axis=1)
            log_weights[:, none] = -np.log(another * (filled + 1) / (slots - filled))
            chosen[:, slot] = _choose(log_weights, rng)
        drifts = _choose(evidence.by_drift(chosen), rng)
        path.append(np.column_stack([drifts, chosen]))
    draws = np.vstack(path[_WARM_UP:])
    return draws[:, 0], draws[:, 1:]


def _gain(precision: Array, score: Array) -> Array:
    """The log Bayes factor of one more term, whose size has a standard normal prior."""
    return (score**2 / precision - np.log(precision)) / 2


def _choose(log_weights: Array, rng: np.random.Generator) -> Indices:
    """One column for each row, with probability in proportion to exp(log_weight)."""
    running = np.exp(log_weights - log_weights.max(axis=1, keepdims=True)).cumsum(axis=1)
    return np.asarray((running < rng.random((len(log_weights), 1)) * running[:, -1:]).sum(axis=1))
