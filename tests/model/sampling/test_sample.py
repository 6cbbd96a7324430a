import math

import numpy as np
import pytest
from scipy import stats

from model.checks import FitError, InputError
from model.sampling import Diagnostics, ridges, sample
from model.sampling.posterior import diagnose_chains, diagnose_weights

MEAN = np.array([1.0, -2.0])
COVARIANCE = np.array([[4.0, 0.198], [0.198, 0.01]])
METHODS = ["importance", "metropolis", "peaks"]


def ridge(points):
    return stats.multivariate_normal(MEAN, COVARIANCE).logpdf(points).reshape(-1)


def banana(points, width=0.3):
    x, y = points.T
    return -0.5 * x**2 - 0.5 * ((y - x**2) / width) ** 2


@pytest.mark.parametrize("method", METHODS)
def test_a_narrow_normal_ridge_is_recovered(method):
    posterior = sample(ridge, [0, 0], seed=1, method=method)
    assert posterior.trusted
    assert posterior.diagnostics.method.endswith(method.replace("peaks", "metropolis"))
    assert (np.abs(posterior.draws.mean(axis=0) - MEAN) < 0.1 * np.sqrt([4, 0.01])).all()
    assert np.cov(posterior.draws.T) == pytest.approx(COVARIANCE, rel=0.12)


@pytest.mark.parametrize("method", METHODS)
def test_a_skewed_posterior_has_its_exact_quantiles(method):
    posterior = sample(
        lambda x: 3 * x[:, 0] - np.exp(x[:, 0]), [0], seed=2, method=method, effective=4000
    )
    found = posterior.interval(np.exp(posterior.draws[:, 0]))
    exact = stats.gamma(3).ppf([0.5, 0.025, 0.975])
    assert [found.median, found.low, found.high] == pytest.approx(exact, rel=0.08)


def test_collapsed_weights_fall_back_to_metropolis():
    posterior = sample(banana, [0.5, 0.5], seed=3, method="importance")
    assert "metropolis" in posterior.diagnostics.method
    assert posterior.trusted
    assert posterior.draws.mean(axis=0) == pytest.approx([0, 1], abs=0.15)


def test_a_thin_bent_ridge_is_followed_into_its_tails():
    posterior = sample(lambda points: banana(points, width=0.05), [0.5, 0.25], seed=4)
    assert (posterior.diagnostics.method, posterior.trusted) == ("metropolis along a ridge", True)
    ends = np.quantile(posterior.draws[:, 0], [0.025, 0.975])
    assert ends == pytest.approx([-1.96, 1.96], abs=0.2)


def test_two_far_peaks_of_different_widths_keep_their_shares():
    def density(x):
        narrow = stats.norm.logpdf(x, -3, 0.02).sum(axis=1)
        return np.logaddexp(np.log(0.2) + narrow, np.log(0.8) + stats.norm.logpdf(x, 3).sum(axis=1))

    posterior = sample(density, [[-2.95, -3.05], [2, 2]])
    assert posterior.trusted
    assert (posterior.draws[:, 0] < -2).mean() == pytest.approx(0.2, abs=0.04)


@pytest.mark.parametrize(
    "density",
    [
        lambda x: -0.5 * ((x[0] - 1) ** 2 + x[1] ** 2),
        lambda x: -0.5 * np.sum((x - [1, 0]) ** 2),
        lambda x: -0.5 * math.hypot(x[0] - 1, x[1]) ** 2,
        # On a batch this has the right shape, and the wrong values.
        lambda x: np.sum(x * [1, 0], axis=-1) - 0.5 * np.sum(x**2),
    ],
)
def test_a_density_of_one_point_will_do(density):
    posterior = sample(density, [0.3, 0.3])
    assert posterior.draws.mean(axis=0) == pytest.approx([1, 0], abs=0.1)
    assert posterior.draws.std(axis=0) == pytest.approx([1, 1], abs=0.1)


def test_a_mistake_in_a_density_is_not_hidden():
    with pytest.raises(IndexError):
        sample(lambda x: x[7], [0, 0])


def test_chains_that_cannot_mix_give_no_interval(monkeypatch):
    monkeypatch.setattr(ridges, "_ATTEMPTS", ((1, 50),))
    posterior = sample(
        lambda x: -(x[:, 0] ** 2) - 1e7 * (x[:, 1] - np.sin(9 * x[:, 0])) ** 2, [0, 0]
    )
    assert not posterior.trusted
    assert posterior.interval(posterior.draws[:, 0]) is None
    assert posterior.band(posterior.draws) is None


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_decides_the_draws(method):
    first, again, other = (sample(ridge, [0, 0], seed=seed, method=method) for seed in (1, 1, 2))
    assert np.array_equal(first.draws, again.draws)
    assert not np.array_equal(first.draws[:10], other.draws[:10])


@pytest.mark.parametrize("method", METHODS)
def test_no_draw_lies_where_the_density_is_undefined(method):
    posterior = sample(lambda x: np.log(x[:, 0]) - x[:, 0], [3], seed=5, method=method)
    assert posterior.draws.min() > 0
    assert posterior.draws.mean() == pytest.approx(2, rel=0.08)


def test_a_density_that_no_suggestion_meets_is_not_trusted(monkeypatch):
    monkeypatch.setattr(ridges, "_ATTEMPTS", ((0, 30),))
    posterior = sample(lambda x: np.where(x[:, 0] == 0, 0, -np.inf), [0], method="importance")
    assert not posterior.trusted


def test_an_impossible_start_is_refused():
    with pytest.raises(FitError, match="any start"):
        sample(lambda x: np.log(x[:, 0]), [-1], seed=1)


def test_a_negative_seed_is_refused():
    with pytest.raises(InputError, match="random seed is -1"):
        sample(ridge, [0, 0], seed=-1)


@pytest.mark.parametrize(("shape", "trusted"), [(0.2, True), (1.0, False)])
def test_pareto_k_is_the_shape_of_the_weights_tail(shape, trusted):
    weights = np.random.default_rng(1).pareto(1 / shape, 50_000)
    found = diagnose_weights(weights, effective=1)
    assert found.pareto_k == pytest.approx(shape, abs=0.15)
    assert found.trusted is trusted


def test_chains_that_disagree_or_never_move_are_not_trusted():
    chains = np.random.default_rng(1).standard_normal((4, 500, 2))
    assert diagnose_chains("test", chains, 1000).trusted
    chains[0, :, 1] += 2
    assert not diagnose_chains("test", chains, 1).trusted
    with np.errstate(all="ignore"):
        assert not diagnose_chains("test", np.ones((4, 500, 2)), 1).trusted


def test_an_r_hat_of_one_point_nought_two_is_too_high():
    # One chain in four, 0.42 deviations out, adds 0.42² × 3/14 to the variance.
    chains = np.random.default_rng(1).standard_normal((4, 4000, 1))
    chains[0] += 0.42
    found = diagnose_chains("test", chains, 1)
    assert (found.max_rhat, found.trusted) == (pytest.approx(1.02, abs=0.004), False)


def test_the_worst_of_several_diagnostics_takes_each_figure_separately():
    several = [
        Diagnostics("importance", True, 900, pareto_k=0.5),
        Diagnostics("importance", True, 2000, pareto_k=0.1),
        Diagnostics("metropolis", False, 1500, max_rhat=1.2),
    ]
    assert Diagnostics.worst(several) == Diagnostics(
        "importance and metropolis", False, 900, max_rhat=1.2, pareto_k=0.5
    )
