"""Sampling a model whose groups are independent once their shared parameters are known."""

from collections.abc import Iterator

import numpy as np

from model.arrays import Array
from model.sampling import independence
from model.sampling.guide import Suggestions
from model.sampling.mixture import Mixture
from model.sampling.posterior import Posterior
from model.sampling.ridges import walk
from model.sampling.surrogate import Groups, Surrogate

_PILOT = 1024
_CHAINS, _LEAPS, _WARM_UP = 12, 4, 15
# The steps of each attempt by chains that move in blocks.
_ATTEMPTS = (50, 200, 400, 800, 1600, 3200)


def attempts(
    groups: Groups, starts: Array, effective: int, rng: np.random.Generator
) -> Iterator[Posterior]:
    guide = Surrogate(groups, starts, rng)
    yield from independence.attempts(groups.log_density, guide, effective, rng, _PILOT)
    yield from in_blocks(guide, effective, rng)


def in_blocks(guide: Surrogate, effective: int, rng: np.random.Generator) -> Iterator[Posterior]:
    """Each step moves the shared parameters, which carry the groups along to where they still fit,
    and then each group by itself. So the guide's errors do not add up over the groups."""
    points = Suggestions(guide.groups.log_density, guide, _PILOT, rng).pick(_CHAINS, rng)
    for steps in _ATTEMPTS:
        paths = np.empty((_CHAINS, steps, guide.size))
        for step in range(steps):
            paths[:, step] = points = _sweep(guide, points, rng)
        yield (tried := Posterior.of("blocked metropolis", paths[:, _WARM_UP:], effective, rng))
        guide.learn(tried.draws, np.ones(len(tried.draws)), rng)


def _sweep(guide: Surrogate, points: Array, rng: np.random.Generator) -> Array:
    groups, (shared, errors) = guide.groups, guide.split(points)
    _, count, size = errors.shape

    # `walk` offers several points for each chain at once, with the chains in turn.
    def given_errors(offers: Array) -> Array:
        return groups.log_density(guide.join(offers, np.resize(errors, (len(offers), count, size))))

    def given_shared(offers: Array) -> Array:
        offers = offers.reshape(-1, count, size)
        held = np.resize(shared, (len(offers), groups.shared))
        return groups.parts(guide.join(held, offers)).ravel()

    shared = walk(given_errors, guide.shared, shared, 1, _LEAPS, rng)[0][:, 0]
    standard = Mixture(np.zeros((1, size)), np.eye(size)[None], np.ones(1))
    moved = walk(given_shared, standard, errors.reshape(-1, size), 1, 1, rng)[0]
    return guide.join(shared, moved.reshape(errors.shape))
