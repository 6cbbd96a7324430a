"""A guide suggests points, and the posterior's density there shows how far it erred."""

from typing import Protocol

import numpy as np

from model.arrays import Array
from model.sampling.posterior import LogDensity


class Guide(Protocol):
    """A source of points with `size` parameters, which improves as it learns."""

    size: int

    def draw(self, count: int, rng: np.random.Generator) -> Array: ...

    def log_density(self, points: Array) -> Array: ...

    def learn(self, points: Array, weights: Array, rng: np.random.Generator) -> None: ...


class Suggestions:
    """`points` from a guide, with the log `heights` of the posterior, and its log `ratios` to the
    guide's density."""

    def __init__(
        self, log_density: LogDensity, guide: Guide, count: int, rng: np.random.Generator
    ) -> None:
        self.points = guide.draw(count, rng)
        self.heights = log_density(self.points)
        self.ratios = self.heights - guide.log_density(self.points)

    def weights(self, flatter: float = 0) -> Array:
        """Those that make the points stand for the posterior to the power 1 − `flatter`."""
        ratios = self.ratios - flatter * np.nan_to_num(self.heights, neginf=0)
        return np.exp(ratios - ratios.max()) if np.isfinite(ratios.max()) else np.ones(len(ratios))

    def lesson(self, wider: float = 0.25) -> Array:
        """Weights for a guide to learn from. They aim a little `wider`, and the largest are cut,
        so that one point cannot teach it everything."""
        weights = self.weights(wider / np.sqrt(self.points.shape[1]))
        possible = np.sort(weights[weights > 0])
        return np.asarray(np.minimum(weights / possible[-1 - int(np.sqrt(possible.size) / 2)], 1))

    def pick(self, count: int, rng: np.random.Generator) -> Array:
        """Points for chains to start from."""
        weights = self.lesson()
        return rng.choice(self.points, count, p=weights / weights.sum())
