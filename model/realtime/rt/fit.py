"""Find the posterior mode, and approximate the model there as linear with normal noise."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from model.arrays import Array
from model.realtime.rt import noise, prior
from model.realtime.rt.epidemic import Epidemic, Run
from model.tidying import WEEK

_ROUGH_STEPS = 3
_MOST_STEPS = 25
_HALVINGS = 8
_FIRST_DISPERSION = 4.0
# No step moves a logarithm further than this.
_LONGEST_STEP = 4.0
# The fit stops when no expected report moves by this many standard deviations.
_SETTLED = 0.1


@dataclass(frozen=True)
class Linear:
    """For x near the `run`'s point, `response` = `slopes` @ (x − `centre`) + noise of `variance`.

    `rises` are the slopes of ln infections. `independent` is each parameter's prior variance apart
    from the path of R, and `inlier` the chance that each report is no outlier.
    """

    run: Run
    centre: Array
    response: Array
    slopes: Array
    rises: Array
    variance: Array
    independent: Array
    inlier: Array


def linearise(epidemic: Epidemic) -> Linear:
    """Gauss–Newton steps to the mode under a loose prior, learning the noise on the way."""
    reports, total, days = epidemic.reports, epidemic.reports.total, epidemic.days
    start, errors = epidemic.start, epidemic.errors.shape[1]
    centre = np.concatenate([np.zeros(days), start.centre, np.zeros(errors + WEEK)])
    smooth = np.pad(prior.loose(days), (0, centre.size - days))

    run = epidemic.run(start.guess, centre[days:])
    dispersion, inlier = _FIRST_DISPERSION, np.ones(total.size)
    infections, settled = run.passed_on, False
    for step in range(_MOST_STEPS + 1):
        # Far from the mode, least squares on the logarithms converges more reliably.
        rough = step < _ROUGH_STEPS
        mean = total + 0.5 if rough else run.expected
        residual = np.log(mean / run.expected) if rough else total / mean - 1
        rises, slopes = epidemic.slopes(run)
        pooled = noise.pooled(reports, dispersion)
        linear = Linear(
            run,
            centre,
            residual + slopes @ (run.point - centre),
            slopes,
            rises,
            noise.variance(mean, pooled) / inlier,
            prior.independent(infections, start.variance, errors),
            inlier,
        )
        if settled or step == _MOST_STEPS:
            break
        covariance = smooth + np.diag(linear.independent)
        target, leverage = _mode(linear, covariance)
        before, was = run, dispersion
        run = _line_search(epidemic, linear, target, covariance, None if rough else pooled)
        infections = np.sqrt(infections * run.passed_on)
        if step >= _ROUGH_STEPS - 1:
            dispersion, inlier = noise.learn(reports, run.expected, leverage, most=10 * dispersion)
            inlier = np.maximum(inlier, 1e-9)
            moved = np.abs(np.log(run.expected / before.expected) / np.sqrt(linear.variance))
            settled = (
                not rough
                and moved.max(initial=0) < _SETTLED
                and abs(np.log(dispersion / was)) < 0.1
            )
    return linear


def _mode(linear: Linear, covariance: Array) -> tuple[Array, Array]:
    """The linear model's posterior mode, and each report's leverage."""
    cross = linear.slopes @ covariance
    root = np.linalg.cholesky(cross @ linear.slopes.T + np.diag(linear.variance))
    whiten = lapack.dtrtri(root.T)[0] if root.size else root
    leverage = 1 - linear.variance * np.vecdot(whiten, whiten)
    return linear.centre + whiten @ (linear.response @ whiten) @ cross, leverage


def _line_search(
    epidemic: Epidemic, linear: Linear, target: Array, covariance: Array, dispersion: Array | None
) -> Run:
    """Halve the step until it lowers the cost. With no `dispersion`, ln reports are normal."""
    total, root = epidemic.reports.total, np.linalg.cholesky(covariance)

    def cost(run: Run) -> float:
        """Minus the log posterior."""
        if dispersion is None:
            misfit = np.log((total + 0.5) / run.expected) ** 2 / (2 * linear.variance)
        else:
            misfit = linear.inlier * noise.misfit(total, run.expected, dispersion)
        apart = lapack.dtrtrs(root.T, run.point - linear.centre, trans=1)[0]
        return float(misfit.sum() + apart @ apart / 2)

    step = target - linear.run.point
    rise = linear.rises @ step
    longest = max(np.abs(rise).max(), np.abs(step[epidemic.days :]).max(), _LONGEST_STEP)
    now = cost(linear.run)
    for share in _LONGEST_STEP / longest / 2 ** np.arange(_HALVINGS):
        new = epidemic.moved(linear.run, share * rise, share * step)
        if cost(new) < now:
            return new
    return linear.run
