from dataclasses import replace

import numpy as np
import pytest

from model import counts, sampling
from model.checks import InputError
from model.interventions import phase_fit, phase_posterior
from model.interventions.phase_fit import Problem
from model.interventions.strong_weak import Model, exactly, simulate
from model.sampling.priors import LogNormal

SEED, RATES = 40, [0.8, 0.1]
PRIORS = phase_posterior.Priors(LogNormal(7, 4), LogNormal(0.5, 1.5), LogNormal(7, 1))


@pytest.fixture(scope="module")
def problem(delays):
    model = Model(5e7, 0.01, 0.5, delays.incubation, exactly(7), delays.illness)
    run = simulate(model, seed=SEED, strong=RATES, weak=RATES, changes=[35], days=80)
    return Problem(model, (35,), run.dead, fewest=10)


def test_least_squares_recovers_the_parameters_of_exact_deaths(problem):
    fit = phase_fit.fit(problem)
    assert [fit.seed, *fit.rates] == pytest.approx([SEED, *RATES], rel=1e-4)
    assert fit.dead == pytest.approx(problem.deaths, rel=1e-4)
    assert not fit.on_bound


def test_a_smaller_seed_is_offset_by_a_faster_start(problem):
    fit = phase_fit.fit(problem, seed=SEED / 10)
    assert fit.seed == pytest.approx(SEED / 10)
    assert fit.rates[0] > RATES[0]


def test_three_times_the_weak_share_needs_a_third_of_the_seed(problem):
    fit = phase_fit.fit(replace(problem, model=replace(problem.model, weak_share=0.03)))
    assert [fit.seed, *fit.rates] == pytest.approx([SEED / 3, *RATES], rel=0.05)


def test_deaths_that_stop_dead_drive_a_rate_to_its_bound(problem):
    assert phase_fit.fit(replace(problem, deaths=np.minimum(problem.deaths, 150))).on_bound


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"deaths": np.zeros(80)}, "Only 0 days have 10 or more deaths"),
        ({"deaths": np.full(80, 20.0)}, "Start earlier"),
        ({"deaths": np.arange(80) * 1e4}, "only 500000 are weak"),
        ({"deaths": np.full(80, np.nan)}, "A total of deaths is nan"),
        ({"changes": (79,)}, "day 79 cannot show"),
    ],
)
def test_deaths_that_cannot_be_fitted_are_explained(problem, change, message):
    with pytest.raises(InputError, match=message):
        replace(problem, **change)


@pytest.fixture(scope="module")
def noisy(problem):
    expected = np.diff(problem.deaths, prepend=0)[None]
    daily = counts.simulate(expected, np.array([20.0]), np.random.default_rng(0))[0]
    daily[70] = -3
    return replace(problem, deaths=daily.cumsum())


@pytest.fixture(scope="module")
def found(noisy):
    return phase_posterior.sample(noisy, PRIORS, seed=1, effective=400)


def test_the_posterior_holds_the_truth_and_leaves_out_a_negative_day(found):
    assert found.posterior.diagnostics.method == "independence metropolis"
    assert SEED in found.seed
    assert all(truth in rate for truth, rate in zip(RATES, found.rates, strict=True))
    assert found.rates[1].high < found.rates[0].low
    assert found.left_out == (70,)


def test_the_posterior_agrees_with_quadrature_in_the_plain_parameters(noisy, found):
    draws = found.posterior.draws
    grid = np.stack(np.meshgrid(*[np.linspace(-4, 4, 9)] * 4), axis=-1).reshape(-1, 4)
    points = draws.mean(axis=0) + grid @ np.linalg.cholesky(np.cov(draws.T)).T
    seen = counts.observed(np.diff(noisy.deaths, prepend=0), first=1)
    height = seen.log_likelihood(noisy.daily(points[:, :3]), np.exp(points[:, 3]))
    each = (PRIORS.seed, PRIORS.rate, PRIORS.rate, PRIORS.dispersion)
    height += sum(prior.log_density(column) for prior, column in zip(each, points.T, strict=True))
    mean = np.average(points, axis=0, weights=np.exp(height - height.max()))
    assert (mean - draws.mean(axis=0)) / draws.std(axis=0) == pytest.approx(0, abs=0.15)


def test_a_posterior_that_fails_its_checks_gives_no_interval(noisy, monkeypatch):
    monkeypatch.setattr("model.sampling.posterior.MAX_RHAT", 0)
    monkeypatch.setattr("model.sampling.independence._ROUNDS", 2)
    monkeypatch.setattr("model.sampling.ridges._ATTEMPTS", ((1, 30),))
    failed = phase_posterior.sample(noisy, PRIORS, seed=1, effective=100)
    assert (failed.seed, failed.rates, failed.predicted) == (None, [None, None], None)


def test_the_day_with_exactly_the_fewest_deaths_is_fitted(problem):
    assert replace(problem, deaths=np.arange(80.0)).days[0] == 10


def test_narrow_priors_overrule_the_deaths(problem, monkeypatch):
    def note_height(log_density, *_, **__):
        heights.append(log_density(np.log([[1e3, 0.8, 0.1, 7]]))[0])
        return sampling.Posterior(np.zeros((1, 4)), sampling.Diagnostics("", False, 0))

    heights = []
    monkeypatch.setattr(sampling, "sample", note_height)
    narrowed = [replace(PRIORS, **{name: LogNormal(1, 1e-3)}) for name in vars(PRIORS)]
    for priors in (PRIORS, *narrowed):
        phase_posterior.sample(problem, priors, seed=1, effective=100)
    assert max(heights[1:]) < heights[0] - 1e4
