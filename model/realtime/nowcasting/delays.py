"""Estimates how much each row of a triangle has still to grow, by the chain-ladder method.

A "rate" is the expected step in a row's log count from one delay to the next. Arrays of rates have
a first axis of two, for additions and for removals. A "replay" is the estimate as it would have
been made at an earlier report. The replays' errors weight the candidates and size the intervals.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from model.arrays import Array
from model.realtime.nowcasting.triangle import Totals

FREEDOM = 8  # The degrees of freedom of the Student-t errors.
# The ladder learns from this many reports, and is replayed from the last `_REPLAYS` of them.
_REPORTS, _REPLAYS = 200, 60
# Half-lives, in periods: of the usual delays, of each candidate drift, and of past errors.
_USUAL, _DRIFTS, _ERRORS = 40, (1, 4, 16), 25
# No row counts for more than this many cases, so that a past peak does not outweigh the present.
_CAP = 100
# The weights, in cases, of the log-normal curve, of the pooled weekdays and of the usual delays.
_CURVE, _POOLED, _STEADY = 10, 50, 15
# A candidate whose past error is a tenth above the best has exp(-_SELECTION / 10) of its weight.
_SELECTION = 20
# Before any error is seen, what is still to come is taken to be uncertain by about this share.
_SPREAD = 0.3
# Errors of neighbouring rows have this correlation, which fades over this many periods.
_SHARED, _REACH = 0.5, 14


@dataclass(frozen=True)
class Growth:
    """The log growth still to come in each row, by `added` and `removed` counts.

    `covariance` is that of the errors in their difference.
    """

    added: Array
    removed: Array
    covariance: Array


def to_come(totals: Totals, rows: NDArray[np.intp]) -> Growth:
    """The growth still to come in each of `rows`, after its latest report."""
    before, after = totals.by_report(_REPORTS)
    seen = ~np.isnan(before + after)
    larger = np.where(seen, np.maximum(before, after), 0)
    weight = 1 / (1 + larger / _CAP)
    changes = np.where(seen, [after - before, before - after], 0).clip(0) * weight
    exposure = larger * weight

    at_risk = _fading(_USUAL)[-1] @ exposure
    curves, chances = _log_normals(_fading(_USUAL)[-1] @ changes[0], at_risk)
    rates, errors = _replayed(totals, _candidates(changes, exposure, chances @ curves))

    delay = totals.delay[rows]
    weekday = (rows - totals.now + _REPORTS - 1) % 7
    added, removed = rates[:, weekday, delay]
    drift = errors[delay] * (removed - np.expm1(-added))
    apart = np.abs(rows[:, None] - rows)
    covariance = np.outer(drift, drift) * np.where(apart, _SHARED * np.exp(-apart / _REACH), 1)
    # Greenwood's variance: rows share the sampling error of every rate that both have to come.
    steps = -np.diff(rates.mean(axis=1).sum(axis=0))
    covariance += _onwards(steps / (at_risk + _CURVE))[np.maximum.outer(delay, delay)]
    # Delays that few cases have had time to show are only as certain as the curve.
    unseen = _onwards(_rate(curves) * _CURVE / (at_risk + _CURVE))[:, delay]
    unseen -= chances @ unseen
    return Growth(added, removed, covariance + (unseen.T * chances) @ unseen)


def _log_normals(added: Array, at_risk: Array) -> tuple[Array, Array]:
    """Log-normal delays, each as the share of a row's count that is new at each delay, and their
    posterior probabilities. These shares, unlike the delays seen so far, are not truncated."""
    median, spread = np.mgrid[-2:5:0.15, 0.3:1.5:0.15].reshape(2, -1, 1)
    within = special.log_ndtr((np.log(np.arange(len(added) + 1) + 0.5) - median) / spread)
    shares = (-np.expm1(-np.diff(within))).clip(1e-9, 1 - 1e-3)
    fit = np.log(shares) @ added + np.log1p(-shares) @ (at_risk - added)
    # Real delays are not quite log-normal, so no amount of data makes one curve certain.
    fit /= 1 + added.sum() / _CAP
    prior = -0.5 * ((median - 1) / 1.2) ** 2 - 0.5 * ((spread - 0.75) / 0.3) ** 2
    return shares, special.softmax(fit + prior.ravel())


def _candidates(changes: Array, exposure: Array, curve: Array) -> Array:
    """The growth to come, as estimated at each replay, with and without weekdays and for each
    drift: (candidates, 2, replays, weekday of the row, delays)."""

    def by_weekday(values: Array, half_life: float) -> Array:
        fading = _fading(half_life)
        return np.stack([fading[:, day::7] @ values[..., day::7, :] for day in range(7)], axis=-2)

    def pooled(values: Array) -> Array:
        return np.asarray(values.sum(axis=-2, keepdims=True))

    changed, exposed = by_weekday(changes, _USUAL), by_weekday(exposure, _USUAL)
    prior = np.array([curve, 0 * curve])[:, None, None]
    usual = (pooled(changed) + _CURVE * prior) / (pooled(exposed) + _CURVE)
    busy = (changed.sum(axis=-1) + 1) / ((exposed * usual).sum(axis=-1) + 1)
    weekdays = -np.expm1(-_rate(usual) * busy[..., None])
    weekdays = (changed + _POOLED * weekdays) / (exposed + _POOLED)

    delays = np.arange(exposure.shape[1])
    reported_on = (np.arange(7)[:, None] + delays + 1) % 7
    candidates = []
    for half_life in _DRIFTS:
        exposed = by_weekday(exposure, half_life)
        cases = pooled(exposed) + _STEADY
        lately = _rate(((_fading(half_life) @ changes)[..., None, :] + _STEADY * usual) / cases)
        for shares in (np.broadcast_to(usual, weekdays.shape), weekdays):
            expected = _rate((pooled(exposed * shares) + _STEADY * usual) / cases)
            rates = _rate(shares) * lately / (expected + 1e-12)
            candidates.append(_onwards(rates[..., reported_on, delays]))
    return np.array(candidates)


def _replayed(totals: Totals, candidates: Array) -> tuple[Array, Array]:
    """Today's growth to come, from the candidates weighted by their past errors, and the typical
    error at each delay as a share of what was to come."""
    width = totals.running.shape[1]
    replay, delay = np.indices((_REPLAYS, width))
    row = totals.now + 1 - _REPLAYS + replay - delay
    latest = totals.delay[row.clip(0, len(totals.delay) - 1)]
    then, since = totals.at(row, delay), totals.at(row, latest)
    scored = (latest > delay) & (then + since > 0)
    replay, delay, row, latest, then, since = (
        each[scored] for each in (replay, delay, row, latest, then, since)
    )
    weekday = (row - totals.now + _REPORTS - 1) % 7
    whole = candidates[:, :, replay, weekday, delay]
    expected = whole - candidates[:, :, replay, weekday, latest]
    known = np.exp(expected[:, 1] - expected[:, 0])
    recency = 0.5 ** ((_REPLAYS - 1 - replay) / _ERRORS)
    losses = np.abs(then - since * known) / (since + _CAP) @ recency + 1e-9
    weights = special.softmax(-_SELECTION * losses / losses.min())

    (added, removed), known = np.tensordot(weights, expected, 1), weights @ known
    share = removed - np.expm1(-added)
    # A row that has shown little of its growth says little about the error in all of it.
    recency *= (added + removed) / (np.tensordot(weights, whole, 1).sum(axis=0) + 1e-12)
    error = np.log((then + 0.5) / (since * known + 0.5))
    spreads = np.geomspace(0.03, 2, 16)[:, None]
    variance = (spreads * share) ** 2 + (share + 1 / (since + 1)) / (since * known + 0.5)
    fit = -np.log(variance) / 2 - (FREEDOM + 1) / 2 * np.log1p(error**2 / variance / FREEDOM)
    by_delay = np.array([np.bincount(delay, each * recency, width) for each in fit])
    scale = np.log1p(np.arange(width))
    nearby = np.exp(-0.5 * ((scale[:, None] - scale) / 0.3) ** 2)
    chances = special.softmax(by_delay @ nearby - np.log(spreads / _SPREAD) ** 2, axis=0)
    return np.tensordot(weights, candidates[:, :, -1], 1), (spreads * chances).sum(axis=0)


def _fading(half_life: float) -> Array:
    """The weight of each report at each replay: (replays, reports)."""
    age = np.arange(_REPORTS - _REPLAYS, _REPORTS)[:, None] - np.arange(_REPORTS)
    return np.where(age >= 0, 0.5 ** (age / half_life), 0)


def _rate(share: Array) -> Array:
    return np.asarray(-np.log1p(-share.clip(max=1 - 1e-6)))


def _onwards(steps: Array) -> Array:
    """The sum of the steps after each delay, along the last axis, which grows by one."""
    sums = np.zeros((*steps.shape[:-1], steps.shape[-1] + 1))
    sums[..., -2::-1] = steps[..., ::-1].cumsum(axis=-1)
    return sums
