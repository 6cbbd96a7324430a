"""Models with groups, and a guide from a copy of one in which every group's term is quadratic.

In that copy each group is normal given the features, and integrates out. What is left is a density
of the few shared parameters that keeps their exact prior, however odd, and costs no model run.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from model.arrays import Array
from model.sampling.climbing import climb
from model.sampling.guide import Suggestions
from model.sampling.mixture import Mixture, Thinned

# The mixture learns the marginal with the data's weight turned down to these powers. It then starts
# near the prior, and ends by covering the thin arms that a prior with a spike at zero makes.
_FIRST_POWERS, _LATER_POWERS = (0.01, 0.03, 0.1, 0.3), (0.5, 0.5)
_POOL = 3000
_FITTED, _LEAST_SAY = 1024, 1e-4
# Of Student's t for each group. Its excess over a normal's tails adds up over the groups.
_FREEDOM = 30
_FLATTEST = 0.01


@dataclass(frozen=True)
class Groups:
    """A point holds `shared` parameters, and then the same number more for each of `count` groups.

    The shared parameters have the log `prior`, and the groups feel them only through as many
    `features`, (batch, shared). `terms` maps points with those features in their place to each
    group's part of the log density, (batch, count); a group's own parameters touch only its term.
    Sampling is quick if the terms are nearly quadratic. Otherwise it is slow, but not wrong.
    """

    prior: Callable[[Array], Array]
    features: Callable[[Array], Array]
    terms: Callable[[Array], Array]
    shared: int
    count: int

    def featured(self, points: Array) -> Array:
        return np.hstack([self.features(points[:, : self.shared]), points[:, self.shared :]])

    def parts(self, points: Array) -> Array:
        """Each group's term with an equal part of the prior, (batch, count)."""
        prior = self.prior(points[:, : self.shared])
        return self.terms(self.featured(points)) + prior[:, None] / self.count

    def log_density(self, points: Array) -> Array:
        return np.asarray(self.parts(points).sum(axis=1))


class Surrogate:
    """`shared` suggests the shared parameters, and each group follows their features."""

    def __init__(self, groups: Groups, starts: Array, rng: np.random.Generator) -> None:
        self.groups, self.size, shared = groups, starts.shape[1], groups.shared
        self._own = np.arange(shared, self.size).reshape(groups.count, -1)
        # Derivatives come from a quadratic through points very near, the same for every group.
        near = 1e-3 * rng.standard_normal(((shared + self._own.shape[1] + 2) ** 2 // 2, self.size))
        near = np.vstack([near, -near])

        def derivatives(points: Array, _: Array) -> tuple[Array, Array]:
            slope, bend = self._quadratic(near, groups.parts(points + near), np.ones(len(near)))
            return slope[None], bend[None]

        [peak] = climb(groups.log_density, starts, climbers=1, derivatives=derivatives)
        self._mixture = Mixture(peak.centre[None, :shared], np.eye(shared)[None], np.ones(1))
        self._fit(groups.featured(peak.centre[None]) + near, np.ones(len(near)))
        self._train(_FIRST_POWERS, rng)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        errors = rng.standard_normal((count, *self._own.shape))
        errors *= np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (count, self.groups.count, 1)))
        return self.join(self.shared.draw(count, rng), errors)

    def log_density(self, points: Array) -> Array:
        shared, errors = self.split(points)
        falls = (_FREEDOM + errors.shape[2]) / 2 * np.log1p((errors**2).sum(axis=2) / _FREEDOM)
        return np.asarray(self.shared.log_density(shared) - falls.sum(axis=1))

    def learn(self, points: Array, weights: Array, rng: np.random.Generator) -> None:
        """The quadratics then suit the whole posterior, where Taylor's series suits its peak."""
        # Poor points must have a say too, or the copy would not learn to avoid them.
        say = np.maximum(weights[:_FITTED], _LEAST_SAY) ** 0.25
        self._fit(self.groups.featured(points[:_FITTED]), say)
        self._train(_LATER_POWERS, rng)

    def join(self, shared: Array, errors: Array) -> Array:
        """Points whose groups lie these standardised `errors`, (batch, groups, size), from where
        the copy expects them. This change of variables alters all volumes alike."""
        own = self._expected(shared) + np.matvec(self._roots, errors)
        return np.hstack([shared, own.reshape(len(shared), -1)])

    def split(self, points: Array) -> tuple[Array, Array]:
        """The inverse of `join`."""
        shared = points[:, : self.groups.shared]
        apart = points[:, self._own] - self._expected(shared)
        return shared, np.matvec(np.linalg.inv(self._roots), apart)

    def _expected(self, shared: Array) -> Array:
        apart = self.groups.features(shared) - self._features
        return np.asarray(self._means + np.tensordot(apart, self._follow, (1, 2)))

    def _marginal(self, shared: Array, power: float = 1) -> Array:
        apart = self.groups.features(shared) - self._features
        fit = np.vecdot(apart, self._slope + apart @ self._bend / 2)
        height = self.groups.prior(shared) + power * fit
        return np.where(np.isfinite(height), height, -np.inf)

    def _train(self, powers: tuple[float, ...], rng: np.random.Generator) -> None:
        for power in powers:
            pool = Suggestions(partial(self._marginal, power=power), self._mixture, _POOL, rng)
            self._mixture.learn(pool.points, pool.lesson(), rng)
        self.shared = Thinned(self._mixture, self._marginal, rng)

    def _fit(self, featured: Array, say: Array) -> None:
        """Fit the copy at these points, and integrate each group out of it."""
        shared, own, centre = self.groups.shared, self._own, featured.mean(axis=0)
        slope, bend = self._quadratic(featured - centre, self.groups.terms(featured), say)
        curvature, axes = np.linalg.eigh(bend[own[..., None], own[:, None]])
        self._roots = axes / np.sqrt(np.maximum(np.abs(curvature), _FLATTEST))[:, None]
        covariance, across = self._roots @ self._roots.mT, bend[own, :shared]
        shift = np.matvec(covariance, slope[own])
        self._features, self._means = centre[:shared], centre[own] + shift
        self._follow = covariance @ across
        self._slope = slope[:shared] + np.vecmat(shift, across).sum(axis=0)
        left, turn = np.linalg.eigh(bend[:shared, :shared] + (across.mT @ self._follow).sum(axis=0))
        self._bend = -(turn * np.abs(left)) @ turn.T

    def _quadratic(self, points: Array, terms: Array, say: Array) -> tuple[Array, Array]:
        """The gradient and Hessian at zero of the sum of `terms`, each fitted by least squares in
        the few parameters that it depends on."""
        possible = np.isfinite(terms).all(axis=1)
        points, terms, say = points[possible], terms[possible], say[possible]
        slope, half = np.zeros(self.size), np.zeros((self.size, self.size))
        for own, term in zip(self._own, terms.T, strict=True):
            used = np.append(np.arange(self.groups.shared), own)
            rows, columns = (used[each] for each in np.triu_indices(used.size))
            products = points[:, rows] * points[:, columns]
            design = np.column_stack([np.ones(len(points)), points[:, used], products])
            design *= say[:, None]
            normal = design.T @ design
            normal += 1e-10 * np.diag(np.diag(normal) + 1e-12)
            fitted = np.linalg.solve(normal, (say * (term - term.mean())) @ design)
            slope[used] += fitted[1 : 1 + used.size]
            half[rows, columns] += fitted[1 + used.size :]
        return slope, half + half.T
