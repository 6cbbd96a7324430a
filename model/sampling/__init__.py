"""Draws from a posterior, with the evidence that they can be trusted.

Every method climbs to a peak, puts a `Mixture` there, and corrects what that suggests: by weights
(`importance`), by refusing some (`independence`), or with short steps as well (`ridges`).
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from model import checks
from model.arrays import Array
from model.sampling import groups, importance, independence, ridges
from model.sampling.climbing import climb
from model.sampling.mixture import Mixture
from model.sampling.posterior import Diagnostics, LogDensity, Posterior, first_trusted
from model.sampling.surrogate import Groups

__all__ = ["Diagnostics", "Groups", "LogDensity", "Posterior", "sample"]

_BATCH = 256


# Suggestions stray far into the tails, where overflow only means "impossible".
@np.errstate(all="ignore")
def sample(
    log_density: Callable[[Array], Any] | Groups,
    start: ArrayLike,
    *,
    seed: int = 1,
    effective: int = 1000,
    method: Literal["peaks", "importance", "metropolis"] = "peaks",
) -> Posterior:
    """Sample until the draws are worth `effective` independent ones, or say that they are not.

    `log_density` maps one point, (parameters,), to a number, up to a constant. It is far quicker
    if it maps (batch, parameters) to (batch,). Parameters should be unbounded and vary on a scale
    near 1, as logarithms do. `start` is a guess, (parameters,), or many, (guesses, parameters).

    "peaks" climbs from several guesses, and samples every peak that it finds. The other methods
    are quicker, and look for one: "importance" gives way to "metropolis" if its checks fail, and
    that to "peaks". A model with many parameters in `Groups` has methods of its own. If all fail,
    the result is not `trusted`. No diagnostic can see a peak that the sampler never visited.
    """
    rng = checks.generator(seed)
    effective = checks.whole("The number of effective draws", effective, least=100)
    starts = np.atleast_2d(np.asarray(start, dtype=float))
    if starts.ndim > 2 or not starts.size or not np.isfinite(starts).all():
        raise checks.InputError("A start is a finite number for each parameter, or rows of those.")
    if method not in ("peaks", "importance", "metropolis"):
        raise checks.InputError(f"No method {method!r}: use 'peaks', 'importance' or 'metropolis'.")
    if isinstance(log_density, Groups):
        model = replace(log_density, terms=_defined(log_density.terms))
        return first_trusted(groups.attempts(model, starts, effective, rng))
    density = _defined(_batched(log_density, starts[0]))
    return first_trusted(attempts(density, starts, effective, rng, method))


def attempts(
    log_density: LogDensity,
    starts: Array,
    effective: int,
    rng: np.random.Generator,
    method: str = "peaks",
) -> Iterator[Posterior]:
    """From the cheapest to the dearest. The density takes a batch, and is never NaN."""
    if method != "peaks":
        guide = Mixture.on(climb(log_density, starts, climbers=1))
        if method == "importance":
            yield from importance.attempts(log_density, guide, effective, rng)
        yield from independence.attempts(log_density, guide, effective, rng)
    guide = Mixture.on(climb(log_density, starts))
    yield from independence.attempts(log_density, guide, effective, rng)
    yield from ridges.attempts(log_density, guide, effective, rng)


def _batched(log_density: Callable[[Array], Any], start: Array) -> LogDensity:
    """The density itself, if it gives each row of a batch the value that it gives that row alone.

    Otherwise it is a density of one point, and is called for each.
    """
    trial = start + 1e-3 * np.arange(start.size + 2)[:, None]
    with suppress(Exception):
        together, first = np.asarray(log_density(trial)), np.ravel(log_density(trial[:1]))
        if together.shape == (len(trial),) and np.allclose(together[0], first, equal_nan=True):
            return log_density
    return lambda points: np.array([np.asarray(log_density(each)).item() for each in points])


def _defined(log_density: LogDensity) -> LogDensity:
    """Impossible where it is not a number, and evaluated in batches of a bounded size."""

    def density(points: Array) -> Array:
        batches = range(0, len(points), _BATCH)
        values = np.concatenate([log_density(points[first : first + _BATCH]) for first in batches])
        return np.where(np.isfinite(values), values, -np.inf)

    return density
