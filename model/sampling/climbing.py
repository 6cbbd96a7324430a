"""Newton's method from many starts at once, to find each peak of a density and its width."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from model.arrays import Array
from model.checks import FitError
from model.sampling.posterior import LogDensity

# From points and the roots of their scale matrices, to the gradient and the Hessian at each.
Derivatives = Callable[[Array, Array], tuple[Array, Array]]

_MOST_STEPS = 60
# Differences span this many standard deviations: enough to ignore a solver's small errors.
_SPAN = 0.05
_WIDEST = 2.0
# Each step tries these multiples of Newton's, and then these dampings of it.
_STRETCHES = np.array([1, 0.5, 2, 4])
_DAMPINGS = 4.0 ** np.arange(-3, 5)


class Peak(NamedTuple):
    """Near its `centre`, the density is like a normal with covariance `root` @ `root`.T."""

    height: float
    centre: Array
    root: Array


def climb(
    log_density: LogDensity,
    starts: Array,
    *,
    climbers: int | None = None,
    enough: float = 0.05,
    derivatives: Derivatives | None = None,
) -> list[Peak]:
    """The peaks, highest first. A climb ends when a step gains less than `enough`."""
    derivatives = derivatives or partial(_differences, log_density)
    heights, size = log_density(starts), starts.shape[1]
    ranked = np.argsort(-heights)[: np.isfinite(heights).sum()]
    if not ranked.size:
        raise FitError("The density is zero or undefined at any start that was given.")
    # The best starts may all lie under one peak, so some are taken from further down.
    climbers = climbers or int(np.clip(2000 // size**2, 4, 20))
    ranks = np.geomspace(1, max(ranked.size / 4, min(climbers, ranked.size)), climbers)
    chosen = ranked[np.maximum(ranks.astype(int) - 1, np.arange(climbers))[: ranked.size]]
    points, heights = starts[chosen], heights[chosen]
    roots = np.tile(0.02 * np.eye(size), (len(points), 1, 1))
    peaks: list[Peak] = []
    for step in range(_MOST_STEPS):
        gradients, hessians = derivatives(points, roots)
        bends, axes = np.linalg.eigh(np.nan_to_num(-hessians).clip(-1e100, 1e100))
        slopes, bends = np.vecmat(gradients, axes), np.abs(bends).clip(_WIDEST**-2, 1e16)
        roots = axes / np.sqrt(bends)[:, None]
        pull = np.linalg.norm(slopes, axis=1)[:, None, None]
        newton = _STRETCHES[:, None] * (slopes / bends)[:, None]
        damped = slopes[:, None] / (bends[:, None] + _DAMPINGS[:, None] * pull)
        moves = np.concatenate([newton, damped], axis=1) @ axes.mT
        # Early steps are kept short, since a model is slow to solve at absurd values.
        moves /= np.maximum(np.linalg.norm(moves, axis=2, keepdims=True) / (2 * 1.3**step), 1)
        tried = points[:, None] + moves
        found = log_density(tried.reshape(-1, size)).reshape(len(points), -1)
        gains = np.maximum(found.max(axis=1) - heights, 0)
        better = tried[np.arange(len(points)), found.argmax(axis=1)]
        points, heights = np.where(gains[:, None] > 0, better, points), heights + gains

        going = np.zeros(len(points), dtype=bool)
        higher, best = list(peaks), max([heights.max(), *(peak.height for peak in peaks)])
        for each in np.argsort(-heights):
            peak = Peak(float(heights[each]), points[each], roots[each])
            hopeless = step > 2 and best - peak.height > 20 + 30 * gains[each]
            if hopeless or any(_under(other, peak) for other in higher):
                continue
            higher.append(peak)
            going[each] = (gains[each] > enough or not step) and step + 1 < _MOST_STEPS
            if not going[each]:
                peaks.append(peak)
        if not going.any():
            break
        points, heights, roots = points[going], heights[going], roots[going]
    return sorted(peaks, key=lambda peak: -peak.height)


def _under(top: Peak, other: Peak) -> bool:
    apart = np.linalg.solve(top.root, other.centre - top.centre)
    return top.height >= other.height and float(apart @ apart) < 2


def _differences(log_density: LogDensity, points: Array, roots: Array) -> tuple[Array, Array]:
    """`Derivatives` by central differences along the columns of each root, in one batch."""
    count, size = points.shape
    rows, columns = np.triu_indices(size, 1)
    unit = np.eye(size)
    steps = np.vstack([unit, unit[rows] + unit[columns]])
    stencil = points[:, None] + _SPAN * np.vstack([np.zeros(size), steps, -steps]) @ roots.mT
    values = log_density(stencil.reshape(-1, size)).reshape(count, -1)
    # The edge of what is possible counts as a steep fall.
    after, before = np.split(np.nan_to_num(values[:, 1:] - values[:, :1], neginf=-0.1), 2, axis=1)
    pure, both = np.split((after + before) / _SPAN**2, [size], axis=1)
    hessian = pure[:, None] * unit
    hessian[:, rows, columns] = (both - pure[:, rows] - pure[:, columns]) / 2
    hessian[:, columns, rows] = hessian[:, rows, columns]
    inverse = np.linalg.inv(roots)
    slopes = (after - before)[:, :size] / (2 * _SPAN)
    return np.vecmat(slopes, inverse), inverse.mT @ hessian @ inverse
