"""Fitting a declared model from its priors alone, and the checks on what comes of it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from model import checks, sampling
from model.arrays import Array
from model.compartments import reproduction, run
from model.compartments.likelihood import Likelihood
from model.compartments.run import Run
from model.compartments.solvers.batch import Batch, arrange
from model.interval import Band, Interval
from model.sampling.climbing import climb
from model.sampling.posterior import Posterior, first_trusted

# The solver's tolerance is the first of these at which, over some of the draws, one a hundred
# times smaller changes the log-likelihood by less than `_SOLVER_ERROR`, a constant aside.
_TOLERANCES, _SOLVER_ERROR, _CHECKED = (1e-5, 1e-7, 1e-9), 0.02, 48
_STARTS = 512
_PREDICTED = 1000
# The greatest gap between two distribution functions that are much alike.
_ALIKE = 0.08


class Prediction(NamedTuple):
    """An observation's `centre` and simulated `data` for each draw, (draws, rows, groups)."""

    centre: Array
    data: Array


@dataclass(frozen=True)
class Estimate:
    """The `parameters` of greatest likelihood, which `Model.simulate` takes as they are."""

    parameters: dict[str, Any]
    log_likelihood: float
    aic: float


class Fit:
    """`draws` are by parameter, (draws,) or (draws, groups). `chains` are the same as ArviZ takes
    them, (chains, steps, ...)."""

    __results__ = "report.epi.compartments:of_fit"

    def __init__(self, likelihood: Likelihood, found: Posterior, seed: int, effective: int) -> None:
        assert found.chains is not None
        self.likelihood, self.diagnostics, self._seed = likelihood, found.diagnostics, seed
        count, steps, size = found.chains.shape
        paths = found.chains[:, :: -(-count * steps // max(4 * effective, 4000))]
        self._points = paths.reshape(-1, size)
        self._some = self._points[:: -(-len(self._points) // _PREDICTED)]
        self.draws = likelihood.parameters(self._points)
        self.chains = {name: x.reshape(count, -1, *x.shape[1:]) for name, x in self.draws.items()}

    @property
    def trusted(self) -> bool:
        """Whether the draws passed the sampler's checks, and the solver's."""
        return self.diagnostics.trusted

    def interval(self, values: ArrayLike) -> Interval | Band | None:
        """The median and central 95% of anything with the draws first. None if not `trusted`."""
        draws = np.asarray(values, dtype=float)
        if draws.shape[:1] != self._points.shape[:1]:
            raise checks.InputError(
                f"An interval needs a value for each of {len(self._points)} draws."
            )
        if not self.trusted:
            return None
        return Interval.of(draws) if draws.ndim == 1 else Band.of(draws)

    @np.errstate(all="ignore")
    def simulate(
        self,
        days: int,
        parameters: Mapping[str, ArrayLike] | None = None,
        *,
        runs: int | None = None,
        seed: int = 1,
    ) -> Run:
        """A scenario: each draw, with these changes. Two scenarios subtract draw by draw."""
        given = self._changed(parameters)
        return run.simulate(self.likelihood.system, days, given, len(self._points), runs, seed)

    @np.errstate(all="ignore")
    def reproduction(self, parameters: Mapping[str, ArrayLike] | None = None) -> Array:
        """R₀ for each draw, with these changes."""
        return reproduction.number(Batch(self.likelihood.system, self._changed(parameters)))

    @np.errstate(all="ignore")
    def constants(self) -> dict[str, Array]:
        """Each definition that never changes, for each draw, or once if the draws share it."""
        return Batch(self.likelihood.system, self._changed(None)).constants()

    @cached_property
    @np.errstate(all="ignore")
    def predictions(self) -> dict[str, Prediction]:
        """What some of the draws expect in each row of the data."""
        likelihood, rng, found = self.likelihood, np.random.default_rng(self._seed), {}
        for name, each in likelihood.expected(likelihood.batch(self._some), 1e-6).items():
            shape = (*likelihood.data.observed[name].values.shape, len(self._some))
            centre = np.broadcast_to(each.centre(), shape)
            found[name] = Prediction(centre.T, each.draw(shape, rng).T)
        return found

    @cached_property
    @np.errstate(all="ignore")
    def uninformed(self) -> list[str]:
        """The parameters whose posterior is much like their prior."""
        scores = np.random.default_rng(self._seed).standard_normal((4000, self.likelihood.size))
        found = []
        for name, prior in self.likelihood.parameters(scores).items():
            groups = self.likelihood.system.declared.groups
            labels = [f"{name} for {group}" for group in groups] if prior.ndim > 1 else [name]
            columns = (np.atleast_2d(x.T) for x in (np.sort(prior, axis=0), self.draws[name]))
            for label, before, after in zip(labels, *columns, strict=True):
                ranks = before.searchsorted(np.sort(after)) / len(before)
                if np.abs(ranks - np.linspace(0, 1, len(after))).max() < _ALIKE:
                    found.append(label)
        return found

    @cached_property
    def warnings(self) -> list[str]:
        """What a reader of the estimates should know."""
        found = list(self.likelihood.data.warnings)
        if not self.trusted:
            return [*found, _distrust(self)]
        if self.uninformed:
            found.append(
                f"The data say little or nothing about {', '.join(self.uninformed)}: "
                "the estimate repeats the prior."
            )
        for name, prediction in self.predictions.items():
            values = self.likelihood.data.observed[name].values.T
            band, count = Band.of(prediction.data), np.count_nonzero(~np.isnan(values))
            outside = np.count_nonzero((values < band.low) | (values > band.high))
            if special.bdtrc(outside - 1, count, 0.05) < 0.005:
                found.append(
                    f"{outside} of the {count} values of {name} lie outside the fit's 95% band. "
                    "The model does not describe these data, so its intervals are too narrow."
                )
        return found

    def _changed(self, parameters: Mapping[str, ArrayLike] | None) -> dict[str, Array]:
        given, sweep = arrange(self.likelihood.system, parameters)
        if sweep not in (0, len(self._points)):
            raise checks.InputError(
                f"A change is one value, or one for each of the {len(self._points)} draws."
            )
        draws = {name: values.T.copy() for name, values in self.draws.items()}
        for name in draws.keys() & given.keys():
            given[name] = np.broadcast_to(given[name], draws[name].shape)
        return self.likelihood.fixed | draws | given

    def __repr__(self) -> str:
        lines = [f"Fit by {self.diagnostics}"]
        for name, draws in self.draws.items():
            ends = np.quantile(draws, (0.5, 0.025, 0.975), axis=0).reshape(3, -1).T
            shown = (f"{median:.3g} ({low:.3g} to {high:.3g})" for median, low, high in ends)
            lines.append(f"  {name}: {', '.join(shown)}")
        return "\n".join(lines + self.warnings)


@np.errstate(all="ignore")
def posterior(likelihood: Likelihood, seed: int, effective: int) -> Fit:
    rng = checks.generator(seed)
    effective = checks.whole("The number of effective draws", effective, least=100)
    starts = rng.standard_normal((_STARTS, likelihood.size))
    for tolerance in _TOLERANCES:
        try:
            density = partial(_log_posterior, likelihood, tolerance)
            found = first_trusted(sampling.attempts(density, starts, effective, rng))
        except checks.FitError:
            raise checks.FitError(likelihood.why_impossible(starts)) from None
        some = found.draws[:_CHECKED]
        if np.std(likelihood(some, tolerance) - likelihood(some, tolerance / 100)) < _SOLVER_ERROR:
            break
    else:
        failed = replace(found.diagnostics, method="an inaccurate solver", trusted=False)
        found = replace(found, diagnostics=failed)
    fit = Fit(likelihood, found, seed, effective)
    if not fit.trusted:
        warnings.warn(_distrust(fit), stacklevel=4)
    return fit


@np.errstate(all="ignore")
def maximum(likelihood: Likelihood, seed: int) -> Estimate:
    starts = checks.generator(seed).standard_normal((_STARTS, likelihood.size))
    try:
        # The priors keep the first climb from wandering off along a flat likelihood.
        near = climb(partial(_log_posterior, likelihood, _TOLERANCES[0]), starts)
    except checks.FitError:
        raise checks.FitError(likelihood.why_impossible(starts)) from None
    starts = np.array([peak.centre for peak in near])
    best = climb(partial(likelihood, tolerance=run.TOLERANCE), starts, enough=1e-7)[0]
    values = {name: x[0].tolist() for name, x in likelihood.parameters(best.centre[None]).items()}
    values |= {name: x[..., 0].tolist() for name, x in likelihood.fixed.items()}
    return Estimate(values, best.height, 2 * (likelihood.size - best.height))


def _log_posterior(likelihood: Likelihood, tolerance: float, points: Array) -> Array:
    return np.asarray(likelihood(points, tolerance) - 0.5 * (points**2).sum(axis=1))


def _distrust(fit: Fit) -> str:
    return (
        f"This fit is not to be trusted ({fit.diagnostics}), so it gives no intervals. "
        "The data may not tell some parameters apart: fix one, or narrow its prior."
    )
