"""A rough picture of the posterior, from which every method takes its suggestions."""

from collections.abc import Callable

import numpy as np
from scipy import special

from model.arrays import Array
from model.sampling.climbing import Peak
from model.sampling.guide import Suggestions
from model.sampling.posterior import LogDensity, worth

_MOST = 48
_EM_STEPS = 4
# This share of the suggestions is spread evenly over the patches, in case one was misjudged.
_EVEN = 0.15
# A peak is left out if it seems to hold less than this share of what the largest holds.
_NEGLIGIBLE = 1e-6
# In thinning, this share of a pool, with the largest weights, is kept for certain. The rest may be,
# and none has less than this chance, in case the cheap density is wrong there.
_POOL, _CERTAIN, _LEAST_CHANCE = 3000, 0.03, 0.005


class Mixture:
    """Patches of Student's t, to which one is added wherever too few points are being suggested.

    Each patch keeps its own scale, so that they can lie along a thin bent ridge or on far peaks.
    `centres` are (patches, parameters), and `roots` the square roots of their scale matrices.
    """

    def __init__(self, centres: Array, roots: Array, masses: Array) -> None:
        self.size = centres.shape[1]
        # Tails heavier than the posterior's keep the weights bounded.
        self._freedom = 4 + self.size
        self._set(centres, roots, masses)

    @classmethod
    def on(cls, peaks: list[Peak]) -> "Mixture":
        """Laplace's approximation at each peak."""
        heights, centres, roots = map(np.array, zip(*peaks, strict=True))
        masses = special.softmax(heights + np.linalg.slogdet(roots)[1])
        kept = masses > _NEGLIGIBLE * masses.max()
        return cls(centres[kept], roots[kept], masses[kept])

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        stretch = np.sqrt(self._freedom / rng.chisquare(self._freedom, (count, 1)))
        steps = stretch * rng.standard_normal((count, self.size))
        parts = np.split(steps, rng.multinomial(count, self._shares).cumsum()[:-1])
        patches = zip(self._centres, self._roots, parts, strict=True)
        return rng.permutation(
            np.vstack([centre + part @ root.T for centre, root, part in patches])
        )

    def log_density(self, points: Array) -> Array:
        """Up to a constant."""
        parts = np.array_split(points, 1 + len(points) // 1024)
        return np.concatenate([_log_sum(self._heights(part)) for part in parts])

    def step(self, points: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """A random step from each point, shaped like a patch near it, and the log bias for it."""
        here = self._belonging(points)
        chosen = (here + rng.gumbel(size=here.shape)).argmax(axis=0)
        steps = np.matvec(self._roots[chosen], rng.standard_normal(points.shape))
        # Strides of many lengths, since a ridge is narrower in some places than in others.
        there = points + steps * 2.4 / np.sqrt(self.size) * rng.lognormal(0, 0.7, (len(points), 1))
        chances = -0.5 * ((self._inverses @ steps.T) ** 2).sum(axis=1) - self._volumes
        return there, _log_sum(chances + here) - _log_sum(chances + self._belonging(there))

    def learn(self, points: Array, weights: Array, rng: np.random.Generator) -> None:
        """Add patches at the heaviest `points`, up to as many as the points can describe. Then fit
        all of the patches by expectation and maximisation."""
        count, size = self._centres.shape
        room = min(int(worth(weights) / (size * (size + 6))), _MOST, 2 + 2 * count) - count
        if room > 0:
            chances = (weights / weights.max()) ** 2 + 1e-12
            centres = rng.choice(points, room, replace=False, p=chances / chances.sum())
            roots = self._roots[self._heights(centres).argmax(axis=0)]
            masses = np.append(self._masses, np.full(room, 0.3 / count))
            self._set(np.vstack([self._centres, centres]), np.vstack([self._roots, roots]), masses)
        for _ in range(_EM_STEPS):
            belonging = np.exp(self._belonging(points)) * weights / weights.sum() + 1e-100
            centres, roots = self._centres.copy(), self._roots.copy()
            for patch, own in enumerate(belonging):
                # Some imagined points, spread as the patch was, keep it from shrinking onto a few.
                own = own * own.sum() / (own @ own)
                centres[patch] = (own @ points + centres[patch]) / (own.sum() + 1)
                apart = points - centres[patch]
                scatter = 0.85 * (own * apart.T) @ apart + size * roots[patch] @ roots[patch].T
                values, axes = np.linalg.eigh(scatter / (own.sum() + size))
                roots[patch] = axes * np.sqrt(values.clip(min=1e-16 * values.max()))
            self._set(centres, roots, belonging.sum(axis=1))

    def carry(self, back: Callable[[Array], Array], on: Callable[[Array], Array]) -> None:
        """Take the patches `back` from their coordinates, and `on` into others."""
        ends = self._centres[:, None] + 0.01 * self._roots.mT
        ends, centres = on(back(np.concatenate(ends))).reshape(ends.shape), on(back(self._centres))
        self._set(centres, 100 * (ends - centres[:, None]).mT, self._masses)

    def _set(self, centres: Array, roots: Array, masses: Array) -> None:
        self._centres, self._roots, self._masses = centres, roots, masses / masses.sum()
        self._shares = (1 - _EVEN) * self._masses + _EVEN / len(masses)
        self._inverses, self._volumes = np.linalg.inv(roots), np.linalg.slogdet(roots)[1][:, None]

    def _belonging(self, points: Array) -> Array:
        heights = self._heights(points)
        return heights - _log_sum(heights)

    def _heights(self, points: Array) -> Array:
        """Each patch's part in the log density, (patches, points)."""
        standard = self._inverses @ (points.T.copy() - self._centres[..., None])
        distances = np.einsum("pin,pin->pn", standard, standard) / self._freedom
        fall = (self._freedom + self.size) / 2 * np.log1p(distances)
        return np.asarray(np.log(self._shares)[:, None] - self._volumes - fall)


class Thinned:
    """A mixture, less some of its points wherever it overstates a density that is cheap to compute.

    What is kept has the mixture's density times its chance, so that is known exactly.
    """

    def __init__(self, mixture: Mixture, target: LogDensity, rng: np.random.Generator) -> None:
        self._mixture, self._target, self.step = mixture, target, mixture.step
        self._bar = np.sort(Suggestions(target, mixture, _POOL, rng).ratios)[-int(_CERTAIN * _POOL)]

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        kept = np.empty((0, self._mixture.size))
        while len(kept) < count:
            pool = Suggestions(self._target, self._mixture, min(20 * count, _POOL), rng)
            lucky = rng.random(len(pool.points)) < self._chance(pool.ratios)
            kept = np.vstack([kept, pool.points[lucky]])
        return kept[:count]

    def log_density(self, points: Array) -> Array:
        offered = self._mixture.log_density(points)
        return np.asarray(offered + np.log(self._chance(self._target(points) - offered)))

    def _chance(self, ratios: Array) -> Array:
        return np.asarray(np.fmax(np.exp(ratios - self._bar), _LEAST_CHANCE).clip(max=1))


def _log_sum(terms: Array) -> Array:
    top = terms.max(axis=0)
    return np.asarray(top + np.log(np.exp(terms - top).sum(axis=0)))
