"""R through time by the method of Cori et al. (2013)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray
from scipy import special

from model import checks
from model.arrays import Array
from model.delays import delayed, moments, quantile
from model.interval import QUANTILES, Band

PRIOR_SHAPE, PRIOR_SCALE = 1, 5
# With a smaller count than this, R is uncertain by more than about 30%.
FEWEST = 12


@dataclass(frozen=True)
class Posterior:
    """The gamma posterior of R over the window that ends on each of `days`.

    `events` is the window's count, and `pressure` the count that R = 1 would have led to. A window
    is `informative` if `pressure` is at least `FEWEST`, and the counts go back a generation.
    """

    days: NDArray[np.intp]
    events: Array
    pressure: Array
    informative: NDArray[np.bool_]

    @property
    def shape(self) -> Array:
        return PRIOR_SHAPE + self.events

    @property
    def rate(self) -> Array:
        return 1 / PRIOR_SCALE + self.pressure

    @property
    def mean(self) -> Array:
        return self.shape / self.rate

    @property
    def sd(self) -> Array:
        return np.sqrt(self.shape) / self.rate

    def quantile(self, probability: float) -> Array:
        return np.asarray(special.gammaincinv(self.shape, probability) / self.rate)

    def usable(self) -> tuple[NDArray[np.intp], Band]:
        """The last day of each informative window, and R's median and 95% interval there."""
        ends = (self.quantile(level)[self.informative] for level in QUANTILES)
        return self.days[self.informative], Band(*ends)


def estimate(daily: ArrayLike, infectiousness: Array, window: int) -> Posterior:
    """R's posterior, if each count is Poisson with mean R Σ_d daily[t − d] infectiousness[d].

    Day 0 has no past to come from, so the first window is days 1 to `window`.
    """
    counts = checks.non_negative("A daily count", daily)
    window = checks.whole("The window for R", window, least=1)
    if len(counts) <= window:
        raise checks.InputError(
            f"R over {window} days needs {window + 1} days of counts, but there are "
            f"{len(counts)}. Use a shorter window or more data."
        )
    events, pressure = (
        sliding_window_view(series[1:], window).sum(axis=-1)
        for series in (counts, delayed(counts, infectiousness))
    )
    days = np.arange(window, len(counts))
    # Earlier than this, infectors from before the first count are missed and R comes out high.
    settled = np.argmax(counts > 0) + quantile(infectiousness, 0.95)
    return Posterior(days, events, pressure, (pressure >= FEWEST) & (days >= settled))


def lag(delay: Array, window: int) -> int:
    """The days from a window's end back to the infections that were counted in its middle."""
    return round(moments(delay)[0] + (window - 1) / 2)
