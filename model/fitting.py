"""Least squares: the one optimiser behind every point estimate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from model.arrays import Array
from model.checks import FitError

_STEP = 1e-6


@dataclass(frozen=True)
class Fit:
    """The best `parameters`, their `residuals`, and which parameters ended on a bound."""

    parameters: Array
    residuals: Array
    on_bound: tuple[bool, ...]

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))


def least_squares(
    residuals: Callable[[Array], Array],
    starts: ArrayLike,
    *,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    tries: int = 1,
    steps: int = 500,
) -> Fit:
    """Minimise the squared `residuals`, descending from the best `tries` of `starts`.

    `residuals` maps a batch of parameter sets, (batch, parameters), to (batch, observations),
    so a whole grid of starts, or a Jacobian, costs one call. Raises `FitError` on failure.
    """
    from scipy import optimize  # Slow to load, and most who import this module fit nothing.

    low, high = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    candidates = np.clip(np.atleast_2d(np.asarray(starts, dtype=float)), low, high)
    errors = residuals(candidates)
    if errors.shape[1] < candidates.shape[1]:
        raise FitError(
            f"{errors.shape[1]} observations cannot fix {candidates.shape[1]} parameters. "
            "Use a longer window."
        )
    cost = (errors**2).sum(axis=1)
    usable = [index for index in np.argsort(cost, kind="stable") if np.isfinite(cost[index])]
    if not usable:
        raise FitError("The model cannot reach these data from any start. Check the window.")

    def single(point: Array) -> Array:
        return np.asarray(residuals(point[None])[0])

    def jacobian(point: Array) -> Array:
        step = _STEP * np.maximum(np.abs(point), 1)
        above = np.minimum(point + np.diag(step), high)
        below = np.maximum(point - np.diag(step), low)
        after, before = np.split(residuals(np.vstack([above, below])), 2)
        return np.asarray((after - before).T / np.diag(above - below))

    runs = [
        optimize.least_squares(
            single,
            candidates[index],
            jac=jacobian,
            bounds=(low, high),
            ftol=1e-10,
            xtol=1e-10,
            max_nfev=steps,
        )
        for index in usable[:tries]
    ]
    converged = [run for run in runs if run.success]
    if not converged:
        raise FitError(f"The fit did not settle in {steps} steps. Try another window.")
    best = min(converged, key=lambda run: run.cost)
    on_bound = np.isclose(best.x, low, atol=1e-6) | np.isclose(best.x, high, atol=1e-6)
    return Fit(best.x, best.fun, tuple(on_bound.tolist()))
