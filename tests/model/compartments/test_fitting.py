from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base import array_stats
from scipy import stats

from model.checks import InputError
from model.compartments import Model, fitting
from model.sampling import ridges
from report.sources import Series

SIR = "S -> I: beta * S * I / 763\nI -> R: gamma * I\nS(0) = 762\nI(0) = 1\ninfected: I\n"
PRIORS = "beta ~ normal(2, 1, low=0)\ngamma ~ normal(0.4, 0.5, low=0)\nphi ~ exponential(5)\n"
SCHOOL = SIR + PRIORS + "in_bed ~ negative_binomial(I, 1 / phi)"
DATA = {"day": range(1, 15), "in_bed": [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]}
# Arrivals at a steady rate with a gamma prior have a gamma posterior.
ARRIVALS = "-> I: r\nr ~ gamma(2, 1)\ncases ~ poisson(new(I))\n"


@pytest.fixture(scope="module")
def school():
    return Model(SCHOOL).fit(DATA)


def assert_gamma(draws, shape, rate):
    levels = [0.05, 0.5, 0.95]
    exact = stats.gamma(shape, scale=1 / rate)
    assert np.quantile(draws, levels) == pytest.approx(exact.ppf(levels), abs=0.15 * exact.std())


def test_the_school_has_the_posterior_that_stan_finds(school):
    assert (school.trusted, school.warnings) == (True, [])
    assert school.diagnostics.min_ess >= 2000
    for name, stans in {"beta": (1.735, 1.636, 1.844), "gamma": (0.540, 0.460, 0.638)}.items():
        found = school.interval(school.draws[name])
        assert (found.median, found.low, found.high) == pytest.approx(stans, abs=0.012)
    assert school.reproduction() == pytest.approx(school.draws["beta"] / school.draws["gamma"])


def test_arviz_takes_the_chains(school):
    assert array_stats.rhat(school.chains["phi"]) < 1.01
    assert array_stats.ess(school.chains["phi"]) > 2000


def test_scenarios_are_compared_draw_by_draw(school):
    usual = school.simulate(30)["R"][:, -1]
    fewer = school.simulate(30, {"beta": 0.99 * school.draws["beta"]})["R"][:, -1]
    averted, total = school.interval(usual - fewer), school.interval(usual)
    assert 0 < averted.low < averted.high < (total.high - total.low) / 10
    one = Model(SCHOOL).simulate(9, {"beta": school.draws["beta"][5], "gamma": 0.8})
    assert school.simulate(9, {"gamma": 0.8})["I"][5] == pytest.approx(one["I"])


@pytest.mark.parametrize("daily", ["", "time: daily"])
def test_a_row_counts_the_days_since_the_row_before_even_if_that_is_empty(daily):
    data = pd.DataFrame({"day": [21, 7, 14, 24], "cases": [30, 20, None, 9]})
    assert_gamma(Model(ARRIVALS + daily).fit(data).draws["r"], 2 + 59, 1 + 17)


def test_a_delay_of_new_is_summed_too():
    model = Model(ARRIVALS.replace("new(I)", "delayed(new(I), 3)"))
    assert_gamma(model.fit({"day": [7, 14], "cases": [10, 22]}).draws["r"], 2 + 32, 1 + 11)


def test_groups_and_several_series():
    text = ARRIVALS.replace("(2, 1)", "([2, 3], 1)") + "groups: a, b\nboth ~ poisson(5)"
    fit = Model(text).fit({"day": [4, 8], "cases_a": [9, 7], "cases_b": ["", 40], "both": [4, 6]})
    assert_gamma(fit.draws["r"][:, 0], 2 + 16, 1 + 8)
    assert_gamma(fit.draws["r"][:, 1], 3 + 40, 1 + 4)


def test_a_prior_may_depend_on_another_parameter():
    text = "-> I: 1\nm ~ normal(0, 1)\nx ~ normal(m, 1)\ny ~ normal(x, 1)"
    draws = Model(text).fit({"day": [1], "y": [3]}).draws
    assert (draws["m"].mean(), draws["x"].mean()) == pytest.approx((1, 2), abs=0.06)


def test_dates_and_a_series_give_the_same_fit_as_days():
    model, first, counts = Model(ARRIVALS), date(2020, 3, 1), [4, 2, 5, 3]
    dates = [first + timedelta(day) for day in range(4)]
    series = Series("Here", first, {"cases": np.cumsum(counts)}, summed=frozenset({"cases"}))
    expected = model.fit({"day": [1, 2, 3, 4], "cases": counts}).draws["r"]
    indexed = pd.Series(counts, pd.to_datetime(dates))
    for data in ({"date": map(str, dates), "cases": counts}, indexed, series):
        assert model.fit(data, start="2020-02-29").draws["r"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"day": [1], "Cases": [1]}, "line 3: The data have no column cases. Did you mean Cases?"),
        ({"cases": [1]}, "a column 'day' or 'date'"),
        ({"date": ["2020-01-01"], "cases": [1]}, "which is day 0"),
        ({"day": [1, 1], "cases": [1, 2]}, "two rows for day 1"),
        ({"day": [-1], "cases": [1]}, "a day from 0"),
        ({"day": [1, 2], "cases": [1]}, "one value or gap for each day"),
        ({"day": [1], "cases": ["1,200"]}, "Row 1 of cases is '1,200'"),
        ({"day": [3], "cases": [-2]}, "cases is -2 on day 3"),
        ({"day": [3], "cases": [2.5]}, "whole number"),
        ({"day": [3], "cases": [None]}, "no observation"),
        ({"day": [0, 1], "cases": [4, 4]}, "cannot give cases = 4 on day 0"),
        ([1, 2], "DataFrame"),
    ],
)
def test_bad_data_are_refused_with_the_reason(data, words):
    with pytest.raises(InputError) as error:
        Model(ARRIVALS).fit(data)
    assert words in str(error.value)


def test_a_late_first_row_is_pointed_out():
    fit = Model(ARRIVALS).fit({"day": [30, 31, 32], "cases": [90, 3, 3]})
    assert "total of days 1 to 30" in fit.warnings[0]


def test_a_parameter_that_the_data_do_not_reach_is_named():
    text = ARRIVALS.replace("I: r", "I: r if t < 9 else later") + "later ~ lognormal(0, 1)"
    fit = Model(text).fit({"day": [4, 8], "cases": [30, 34]})
    assert (fit.trusted, fit.uninformed) == (True, ["later"])
    assert "nothing about later" in fit.warnings[0]


def test_a_model_that_misses_the_data_is_pointed_out():
    fit = Model(SIR + PRIORS + "in_bed ~ poisson(I + 0 * phi)").fit(DATA, {"phi": 1})
    assert list(fit.draws) == ["beta", "gamma"]
    assert "does not describe these data" in fit.warnings[0]


def test_a_fit_that_fails_its_checks_warns_and_gives_no_interval(monkeypatch):
    monkeypatch.setattr(ridges, "_ATTEMPTS", ((1, 30),))
    text = "-> I: 1\na ~ normal(0, 1)\nb ~ normal(0, 1)\ny ~ normal(a - sin(9 * b), 1e-4)"
    with pytest.warns(UserWarning, match="not to be trusted"):
        fit = Model(text).fit({"day": [1], "y": [0]})
    assert (fit.trusted, fit.interval(fit.draws["a"])) == (False, None)


def test_a_solver_that_is_too_coarse_for_the_data_is_not_trusted(monkeypatch):
    monkeypatch.setattr(fitting, "_TOLERANCES", (0.1,))
    with pytest.warns(UserWarning, match="inaccurate solver"):
        assert not Model(SIR + PRIORS + "in_bed ~ poisson(I + 0 * phi)").fit(DATA).trusted


def test_both_peaks_are_found_in_their_true_shares():
    # Removals cannot tell which of two stages is the quick one, so only the priors can.
    text = """
        E -> I: a * E
        I -> R: b * I
        E(0) = 1e5
        a ~ lognormal(-0.5, 1)
        b ~ lognormal(-1, 1)
        removed ~ poisson(new(R))
    """
    model = Model(text)
    counts = model.simulate(20, {"a": 0.8, "b": 0.2})["removed"][1:].round()
    fit = model.fit({"day": range(1, 21), "removed": counts})
    assert fit.trusted
    assert (fit.draws["a"] > fit.draws["b"]).mean() == pytest.approx(2 / 3, abs=0.03)


def test_intervals_are_calibrated_on_simulated_outbreaks():
    """The truth's rank among the draws is uniform if the truth is drawn from the prior."""
    priors = "beta ~ lognormal(0.4, 0.2)\ngamma ~ lognormal(-0.7, 0.2)\n"
    model, rng, ranks = Model(SIR + priors + "y ~ poisson(new(I))"), np.random.default_rng(1), []
    for seed in range(30):
        truth = {"beta": rng.lognormal(0.4, 0.2), "gamma": rng.lognormal(-0.7, 0.2)}
        counts = rng.poisson(model.simulate(10, truth)["y"][1:])
        fit = model.fit({"day": range(1, 11), "y": counts}, seed=seed, effective=200)
        ranks += [(fit.draws[name] < value).mean() for name, value in truth.items()]
    assert stats.kstest(ranks, "uniform").pvalue > 0.01
    assert np.std(stats.norm.ppf(np.clip(ranks, 1e-4, 1 - 1e-4))) == pytest.approx(1, abs=0.25)


def test_maximum_likelihood_ignores_the_prior():
    best = Model(ARRIVALS).maximum_likelihood({"day": [1, 2], "cases": [10, 14]})
    assert best.parameters == {"r": pytest.approx(12, rel=1e-4)}
    assert best.log_likelihood == pytest.approx(stats.poisson(12).logpmf([10, 14]).sum())
    assert best.aic == pytest.approx(2 - 2 * best.log_likelihood)
