"""Fitting a `Regression` by its interval score, and writing its weights."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from scipy import optimize, special

from model.arrays import Array
from model.realtime.forecasting import weights
from model.realtime.scoring import LEVELS
from report.base.toml import literal


def shape(freedom: float) -> Array:
    """Takes (median, scale below, scale above) to the quantiles at `LEVELS`."""
    t = special.stdtrit(freedom, LEVELS)
    return np.array([np.ones(len(t)), np.minimum(t, 0), np.maximum(t, 0)])


def fit_week(
    size: Array,
    change: Array,
    spread: Array,
    weight: Array,
    outcome: Array,
    freedom: float,
    ridge: float,
) -> tuple[Array, Array]:
    """The weights, (change,) and (spread, 2), with the least interval score on the log scale."""
    basis, count = shape(freedom), change.shape[1]
    weight = weight[:, None] / weight.sum() / len(LEVELS)
    # The search is over uncorrelated mixtures of the terms, which it finishes far sooner.
    mix_change, mix_spread = (
        np.linalg.inv(np.linalg.cholesky(x.T @ x / len(x) + 1e-4 * np.eye(x.shape[1]))).T
        for x in (change, spread)
    )
    # The search starts from a scale of exp(-1.5) for every row: the first term is the constant.
    start = np.outer(np.arange(spread.shape[1]) == 0, [-1.5, -1.5])

    def unmixed(point: Array) -> tuple[Array, Array]:
        return mix_change @ point[:count], mix_spread @ point[count:].reshape(-1, 2)

    def loss(point: Array) -> tuple[float, Array]:
        a, b = unmixed(point)
        scales = np.exp(np.minimum(spread @ (start + b), 5))
        sizes = np.column_stack([size + change @ a, scales]) @ basis
        error = np.maximum(sizes, 0) - outcome[:, None]
        # |error| with its corner rounded off, so that the score has a gradient everywhere.
        distance = np.sqrt(error**2 + 1e-4)
        score = np.sum(weight * (distance + (1 - 2 * LEVELS) * error))
        slope = ((error / distance + 1 - 2 * LEVELS) * (sizes > 0)) @ basis.T * weight
        by_a = change.T @ slope[:, 0] + 2 * ridge * a
        by_b = spread.T @ (slope[:, 1:] * scales) + 2 * ridge * b
        gradient = np.r_[mix_change.T @ by_a, (mix_spread.T @ by_b).ravel()]
        return float(score + ridge * (np.sum(a**2) + np.sum(b**2))), gradient

    zero = np.zeros(count + start.size)
    a, b = unmixed(optimize.minimize(loss, zero, jac=True, method="L-BFGS-B", tol=1e-6).x)
    return a, start + b


def fit(
    size: Array,
    change: Array,
    spread: Array,
    weight: Array,
    followed: Array,
    freedom: float,
    ridge: float,
) -> tuple[Array, Array]:
    """The weights, (change, weeks) and (spread, weeks × 2). `followed` is NaN where unknown."""
    weeks = []
    for outcome in np.log1p(np.where(followed >= 0, followed, np.nan)).T:
        rows = np.isfinite(outcome)
        terms = size[rows], change[rows], spread[rows]
        weeks.append(fit_week(*terms, weight[rows], outcome[rows], freedom, ridge))
    return np.column_stack([a for a, _ in weeks]), np.hstack([b for _, b in weeks])


def named(terms: Iterable[str], fitted: Array) -> dict[str, tuple[float, ...]]:
    return dict(zip(terms, map(tuple, fitted.round(3).tolist()), strict=True))


def write(name: str, command: str, fitted: Mapping[str, object]) -> None:
    """Replace one of the files in model/realtime/forecasting/weights/."""
    lines = [f"# From `python -m benchmarks.forecast.{command} --write`."]
    for key, value in fitted.items():
        if isinstance(value, dict):
            lines += [f"\n[{key}]", *(f"{literal(k)} = {literal(v)}" for k, v in value.items())]
        else:
            plain = value.tolist() if isinstance(value, np.ndarray) else value
            lines.append(f"{key} = {literal(plain)}".replace("], [", "],\n  ["))
    path = Path(weights.__file__).with_name(f"{name}.toml")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
