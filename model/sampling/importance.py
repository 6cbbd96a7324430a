"""Importance sampling: draw from the guide, and weight by how much it errs."""

from collections.abc import Iterator

import numpy as np

from model.sampling.guide import Suggestions
from model.sampling.mixture import Mixture
from model.sampling.posterior import LogDensity, Posterior, diagnose_weights

# Suggestions in each attempt, for every effective draw wanted.
_ATTEMPTS = (2, 4, 8)
# Failure means a tail that the guide misses, so it then aims well wide.
_WIDER = 0.9


def attempts(
    log_density: LogDensity, guide: Mixture, effective: int, rng: np.random.Generator
) -> Iterator[Posterior]:
    """Each failed attempt teaches the guide, and the next draws more."""
    for multiple in _ATTEMPTS:
        made = Suggestions(log_density, guide, multiple * effective, rng)
        weights = made.weights()
        # Too few survivors can neither be diagnosed nor show where to look next.
        if not weights[np.isfinite(made.heights)].sum() > guide.size + 1:
            return
        # Systematic resampling repeats each point in proportion to its weight, to within one.
        rungs = (rng.random() + np.arange(weights.size)) / weights.size * weights.sum()
        draws = rng.permutation(made.points[weights.cumsum().searchsorted(rungs)])
        yield Posterior(draws, diagnose_weights(weights, effective))
        guide.learn(made.points, made.lesson(_WIDER), rng)
