"""Metropolis with suggestions that ignore where the chain is.

They can all be drawn and evaluated beforehand, in large batches. A few long chains then cost no
more than many short ones, and only long chains can show an R-hat near 1.
"""

from collections.abc import Iterator

import numpy as np

from model.arrays import Array
from model.sampling.guide import Guide, Suggestions
from model.sampling.posterior import LogDensity, Posterior, worth

_CHAINS, _WARM_UP = 4, 25
_ROUNDS = 5
# Chains are tried if they seem to need fewer suggestions than this for each effective draw.
_MOST = 12
# However few effective draws are wanted, R-hat needs chains as long as if this many were.
_FEWEST = 1000


def attempts(
    log_density: LogDensity,
    guide: Guide,
    effective: int,
    rng: np.random.Generator,
    pilot: int | None = None,
) -> Iterator[Posterior]:
    """Each round of suggestions teaches the guide. The rounds are small, starting from `pilot`
    points, until the guide is good enough for chains."""
    pilot = count = pilot or max(1024, 8 * guide.size**2)
    wanted, earlier = max(effective, _FEWEST), None
    for _ in range(_ROUNDS):
        made = Suggestions(log_density, guide, count, rng)
        # A chain that refuses suggestions gets less from them than their weights would.
        needed = int(1.4 * effective * (2 * count / worth(made.weights()) - 1))
        if count > pilot:
            paths = _follow(made, rng)
            paths = paths if earlier is None else np.concatenate([earlier, paths], axis=1)
            yield (tried := Posterior.of("independence metropolis", paths, effective, rng))
            # Chains that are only too short are carried on. Others are dropped.
            earlier = paths if tried.diagnostics.min_ess > wanted / 2 else None
            needed = max(needed, 2 * count) if earlier is None else min(needed, count)
        guide.learn(made.points, made.lesson(), rng)
        pilot = int(1.4 * pilot)
        count = max(needed, 4 * wanted, pilot + 1) if needed < _MOST * wanted else pilot


def _follow(made: Suggestions, rng: np.random.Generator) -> Array:
    """The points that each chain holds at each step, (chains, steps, parameters)."""
    held = np.arange(len(made.points) // _CHAINS * _CHAINS).reshape(_CHAINS, -1)
    ratios, luck = made.ratios.tolist(), rng.exponential(size=held.size).tolist()
    for chain in held:
        here = int(chain[0])
        for step, there in enumerate(chain.tolist()):
            if ratios[there] + luck[there] > ratios[here]:
                here = there
            chain[step] = here
    return made.points[held[:, _WARM_UP:]]
