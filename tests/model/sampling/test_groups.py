import numpy as np
import pytest

from model.sampling import Groups, sample
from model.sampling.climbing import climb
from model.sampling.groups import in_blocks
from model.sampling.posterior import first_trusted
from model.sampling.surrogate import Surrogate

DATA = np.array([0.3, 1.5, 2.4, 3.0])


def terms(points):
    """Given a shared mean m, each group has a ~ N(m, 1), b ~ N(a, 1) and a datum ~ N(b, 1)."""
    mean, a, b = points[:, :1], points[:, 1::2], points[:, 2::2]
    return -0.5 * ((a - mean) ** 2 + (b - a) ** 2 + (DATA - b) ** 2)


def standard(shared):
    return -0.5 * shared[:, 0] ** 2


GOOD = Groups(standard, lambda mean: mean, terms, 1, 4)
# The same model, but its terms are not quadratic in the feature.
POOR = Groups(standard, np.arcsinh, lambda x: terms(np.c_[np.sinh(x[:, 0]), x[:, 1:]]), 1, 4)


def exact():
    prior = np.ones((9, 9))
    prior[1:, 1:] += np.kron(np.eye(4), [[1, 1], [1, 2]])
    gain = prior[:, 2::2] @ np.linalg.inv(prior[2::2, 2::2] + np.eye(4))
    return gain @ DATA, prior - gain @ prior[2::2]


def assert_exact(posterior):
    mean, covariance = exact()
    assert posterior.trusted
    assert posterior.draws.mean(axis=0) == pytest.approx(mean, abs=0.06)
    assert np.cov(posterior.draws.T) == pytest.approx(covariance, abs=0.07)


@pytest.mark.parametrize("groups", [GOOD, POOR], ids=["good", "poor"])
def test_a_normal_hierarchy_has_its_exact_posterior_whatever_the_features(groups):
    posterior = sample(groups, np.zeros(9), seed=1, effective=2000)
    assert posterior.diagnostics.method == "independence metropolis"
    assert_exact(posterior)


def test_the_chains_that_walk_in_blocks_find_it_too():
    rng = np.random.default_rng(1)
    assert_exact(first_trusted(in_blocks(Surrogate(POOR, np.zeros((1, 9)), rng), 4000, rng)))


def test_a_prior_with_two_peaks_keeps_the_weight_of_each():
    def prior(shared):
        return np.logaddexp(-8 * (shared[:, 0] - 2) ** 2, -8 * shared[:, 0] ** 2)

    posterior = sample(Groups(prior, lambda mean: mean, terms, 1, 4), np.zeros(9), seed=1)
    # The mean of the data is N(m, 3/4), and each peak has variance 1/16.
    near, far = np.exp(-((DATA.mean() - np.array([2, 0])) ** 2) / (2 * (3 / 4 + 1 / 16)))
    assert (posterior.draws[:, 0] < 1).mean() == pytest.approx(far / (near + far), abs=0.025)


def test_points_that_are_impossible_do_not_spoil_the_guide():
    def cut(points):
        return np.where(points[:, 1::2] > -0.5, terms(points), np.nan)

    posterior = sample(Groups(standard, lambda mean: mean, cut, 1, 4), np.zeros(9), seed=1)
    free = np.random.default_rng(1).multivariate_normal(*exact(), 50_000)
    assert posterior.trusted
    allowed = free[(free[:, 1::2] > -0.5).all(axis=1)]
    assert posterior.draws.mean(axis=0) == pytest.approx(allowed.mean(axis=0), abs=0.08)


def test_laplace_is_exact_for_a_normal_posterior():
    [peak] = climb(GOOD.log_density, np.zeros((1, 9)))
    mean, covariance = exact()
    assert peak.centre == pytest.approx(mean, abs=0.01)
    assert peak.root @ peak.root.T == pytest.approx(covariance, abs=1e-4)
