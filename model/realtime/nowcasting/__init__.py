"""Nowcasts: estimates of what recent counts will be once their late reports are in.

`delays` estimates how much each row of a reporting triangle has still to grow, and `curve` smooths
the estimates across neighbouring rows. docs/nowcast.md gives the method.
"""

import numpy as np
from numpy.typing import ArrayLike

from model import checks
from model.arrays import Array
from model.realtime.nowcasting import curve, delays
from model.realtime.nowcasting.triangle import Totals, accumulate, widen
from model.realtime.scoring import LEVELS

__all__ = ["completions", "nowcast", "widen"]

# The log growth given to a row with no report yet. It is so large that its count is ignored.
_UNREPORTED = 20.0
_LOG_LARGEST = 30.0


def nowcast(triangle: ArrayLike, *, levels: ArrayLike = LEVELS) -> Array:
    """Quantiles of what each row of `triangle` will sum to, (rows, levels).

    `triangle[t, d]` is the count of day or week t that was added d days or weeks later. It may be
    negative, and is NaN if it lies in the future.
    """
    levels = checks.levels(levels)
    totals = accumulate(triangle)
    first, drawn = _draw(totals, 2000, seed=0)
    settled = np.repeat(totals.reported[:first, None], len(levels), axis=1)
    return np.vstack([settled, np.quantile(drawn, levels, axis=0, method="inverted_cdf").T])


def completions(triangle: ArrayLike, *, draws: int = 1000, seed: int = 0) -> Array:
    """Joint draws of what the rows of `triangle` will sum to, (draws, rows).

    The rows' errors are correlated, so sum these, and not quantiles, for a total of several rows.
    """
    totals = accumulate(triangle)
    first, drawn = _draw(totals, checks.whole("The number of draws", draws, least=1), seed)
    return np.hstack([np.tile(totals.reported[:first], (len(drawn), 1)), drawn])


def _draw(totals: Totals, draws: int, seed: int) -> tuple[int, Array]:
    """The first row that may yet change, and draws of the rows from it on."""
    rows, width = totals.running.shape
    recent = min(curve.ROWS, rows - int(np.argmax(totals.reported > 0)))
    # An old row without any report is too far from the curve to be estimated.
    estimable = (totals.delay >= 0) | (np.arange(rows) >= rows - recent)
    unsettled = estimable & (totals.delay < width - 1)
    if not (unsettled.any() and totals.latest.any()):
        return rows, np.empty((draws, 0))
    first = int(np.argmax(unsettled))
    modelled = np.arange(min(first, rows - recent), rows)
    counts, has_report = totals.latest[modelled], totals.delay[modelled] >= 0
    growth = delays.to_come(totals, modelled)
    added = np.where(has_report, growth.added, _UNREPORTED).clip(max=_UNREPORTED)
    net = added - growth.removed
    mean, covariance = curve.posterior(counts[-recent:], net[-recent:], growth.covariance)

    rng = np.random.default_rng(seed)
    kept = np.flatnonzero(unsettled[modelled])
    on_curve = kept - (len(modelled) - recent)
    wanted = np.r_[recent + kept, on_curve[on_curve >= 0]]
    sample = _student(mean[wanted], covariance[np.ix_(wanted, wanted)], draws, rng)
    error, log_totals = np.split(sample, [len(kept)], axis=1)
    counts, added, removed, net = (each[kept] for each in (counts, added, growth.removed, net))
    older = (np.log(counts + 1e-9) + net + error)[:, on_curve < 0]
    expected = np.exp(np.hstack([older, log_totals]).clip(max=_LOG_LARGEST))
    # The error stretches additions and shrinks removals, and leaves neither below zero.
    stretch = np.exp(np.arcsinh(error / (added + removed + 1e-12)))
    late = rng.poisson(expected * np.exp(removed) * -np.expm1(-added * stretch))
    lost = rng.binomial(counts.astype(int) + late, -np.expm1(-removed / stretch))
    drawn = np.tile(totals.reported[first:], (draws, 1))
    # Counts in a partial report since the last full one are among the late counts drawn.
    thin = totals.reported[modelled[kept]] - counts
    drawn[:, modelled[kept] - first] = counts + np.fmax(late, thin) - lost
    return first, drawn


def _student(mean: Array, scale: Array, draws: int, rng: np.random.Generator) -> Array:
    """Multivariate Student-t draws, in opposite pairs so that their median is steady."""
    values, vectors = np.linalg.eigh(scale)
    root = vectors * np.sqrt(values.clip(0)) @ vectors.T
    pairs = (draws + 1) // 2
    half = rng.standard_normal((pairs, len(mean))) @ root
    half *= np.sqrt(delays.FREEDOM / rng.chisquare(delays.FREEDOM, (pairs, 1)))
    return np.asarray(mean + np.stack([half, -half], axis=1).reshape(-1, len(mean))[:draws])
