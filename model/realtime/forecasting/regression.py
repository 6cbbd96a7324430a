"""A regression of the coming weeks' sizes, ln(1 + total), with asymmetric Student-t errors.

The quantile of a week's size at level q is  size + a·change + exp(b·spread) t(q),  where t is the
quantile function of Student's t, and b has one value below the median and another above it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from model.arrays import Array
from model.counts import LARGEST

Terms = Mapping[str, float | Array]
Weights = Mapping[str, Sequence[float]]
# The largest scale of the errors. With no cap, an upper quantile could exceed any population.
WIDEST = 1.0


@dataclass(frozen=True)
class Signals:
    """The last week's `size`, terms that predict the `change` in it, and terms for the `spread`.

    Each is a number, or an array for many forecasts at once.
    """

    size: Array
    change: Terms
    spread: Terms


@dataclass(frozen=True)
class Regression:
    """The fitted weights. A `change` term has one for each coming week, and a `spread` term has
    two, for below and above the median. `freedom` is the degrees of freedom of Student's t.
    """

    freedom: float
    change: Weights
    spread: Weights

    def __call__(self, signals: Signals, levels: Array) -> Array:
        """Whole-number quantiles of the weekly totals, (..., weeks, levels)."""
        median = signals.size[..., None] + _weighted(signals.change, self.change)
        t = special.stdtrit(self.freedom, levels)
        sizes = median[..., None] + self.scales(signals)[..., (t >= 0).astype(int)] * t
        return np.asarray(np.expm1(sizes.clip(0, np.log(LARGEST))).round())

    def scales(self, signals: Signals) -> Array:
        """The scale of the errors below and above the median, (..., weeks, 2)."""
        scales = np.minimum(np.exp(_weighted(signals.spread, self.spread)), WIDEST)
        return np.asarray(scales.reshape(*scales.shape[:-1], -1, 2))


def stacked(terms: Terms, names: Sequence[str]) -> Array:
    """The named terms, stacked along a new last axis."""
    return np.stack(np.broadcast_arrays(*(terms[name] for name in names)), axis=-1)


def _weighted(terms: Terms, weights: Weights) -> Array:
    return np.asarray(stacked(terms, list(weights)) @ np.array(list(weights.values())))
