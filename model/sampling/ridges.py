"""Sampling a thin bent ridge, such as data leave when they cannot tell parameters apart.

Many short chains scout it. What they see gives coordinates in which it is nearly flat, and a guide
in those. A few long chains then make the draws.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from model.arrays import Array
from model.sampling.guide import Suggestions
from model.sampling.mixture import Mixture, Thinned
from model.sampling.posterior import LogDensity, Posterior

_SCOUTS, _SCOUTING_STEPS = 600, 20
_CHAINS, _LEAPS, _WARM_UP = 32, 12, 20
# Each attempt scouts so many more times, and has so many steps for 2,000 effective draws.
_ATTEMPTS = ((4, 100), (2, 200), (2, 400), (0, 1000))
# A bend is a polynomial of this degree, in at most so many of the widest directions.
_DEGREE, _WIDEST = 3, 4


class Shear:
    """Coordinates along the axes of some points, from widest to thinnest, each less the polynomial
    in the wider ones that best predicts it. All volumes change alike."""

    def __init__(self, points: Array, weights: Array) -> None:
        self._centre = np.average(points, axis=0, weights=weights)
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(points.T, aweights=weights)))
        self._root = (axes * np.sqrt(variances.clip(min=1e-20)))[:, ::-1]
        x, say = self._rotated(points), np.sqrt(weights)
        self._bends = [
            np.linalg.lstsq(say[:, None] * _terms(x, axis), say * x[:, axis])[0]
            for axis in range(x.shape[1])
        ]

    def forward(self, points: Array) -> Array:
        x = self._rotated(points)
        bends = [_terms(x, axis) @ bend for axis, bend in enumerate(self._bends)]
        return np.asarray(x - np.transpose(bends))

    def back(self, flat: Array) -> Array:
        x = flat.reshape(-1, flat.shape[-1]).copy()
        for axis, bend in enumerate(self._bends):
            x[:, axis] += _terms(x, axis) @ bend
        return np.reshape(self._centre + x @ self._root.T, flat.shape)

    def _rotated(self, points: Array) -> Array:
        return np.asarray((points - self._centre) @ np.linalg.inv(self._root).T)


def attempts(
    log_density: LogDensity, guide: Mixture, effective: int, rng: np.random.Generator
) -> Iterator[Posterior]:
    scouts, size = Suggestions(log_density, guide, 4 * _SCOUTS, rng).pick(_SCOUTS, rng), guide.size
    shear: Shear | None = None

    def back(flat: Array) -> Array:
        return shear.back(flat) if shear else flat

    def flattened(flat: Array) -> Array:
        # Scouts see the posterior to a power below 1, and so go further into its tails.
        return np.asarray((1 - 1 / np.sqrt(max(size, 3))) * log_density(back(flat)))

    for scoutings, steps in _ATTEMPTS:
        for _ in range(scoutings):
            paths, ratios = walk(flattened, guide, scouts, _SCOUTING_STEPS, 1, rng)
            seen, ratios = back(paths[:, 4:]).reshape(-1, size), ratios[:, 4:].ravel()
            # Points that the guide would seldom suggest count for more.
            neglect = np.exp((ratios - np.median(ratios)).clip(0, 4) / 2)
            better = Shear(seen, neglect)
            guide.carry(back, better.forward)
            scouts, seen, shear = better.forward(back(paths[:, -1])), better.forward(seen), better
            guide.learn(seen, neglect, rng)
        steps = _WARM_UP + steps * max(effective, 2000) // 2000
        paths, _ = walk(lambda x: log_density(back(x)), guide, scouts[:_CHAINS], steps, _LEAPS, rng)
        yield Posterior.of("metropolis along a ridge", back(paths[:, _WARM_UP:]), effective, rng)


def walk(
    log_density: LogDensity,
    guide: Mixture | Thinned,
    points: Array,
    steps: int,
    leaps: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Each step is a short move, which can follow a thin tail, and then some leaps.

    Gives the paths, and the log ratio there of the posterior's density to the guide's.
    """
    count, size = points.shape
    offers = guide.draw(steps * leaps * count, rng)
    found = log_density(offers).reshape(steps, leaps, count)
    offered = found - guide.log_density(offers).reshape(found.shape)
    offers = offers.reshape(*found.shape, size)
    points, heights = points.copy(), log_density(points)
    paths, ratios = np.empty((count, steps, size)), np.empty((count, steps))
    for step in range(steps):
        there, bias = guide.step(points, rng)
        reached = log_density(there)
        moves = reached - heights - bias > -rng.exponential(size=count)
        points[moves], heights[moves] = there[moves], reached[moves]
        ratio = heights - guide.log_density(points)
        for there, reached, other in zip(offers[step], found[step], offered[step], strict=True):
            moves = other - ratio > -rng.exponential(size=count)
            points[moves], heights[moves], ratio[moves] = there[moves], reached[moves], other[moves]
        paths[:, step], ratios[:, step] = points, ratio
    return paths, np.nan_to_num(ratios)


def _terms(x: Array, axis: int) -> Array:
    factors = np.vstack([np.ones(len(x)), x[:, : min(axis, _WIDEST)].T])
    products = np.array([*combinations_with_replacement(range(len(factors)), _DEGREE)])
    return np.asarray(factors[products].prod(axis=1).T)
