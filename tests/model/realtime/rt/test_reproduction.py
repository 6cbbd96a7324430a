import re

import numpy as np
import pandas as pd
import pytest

from model.checks import InputError
from model.delays import Gamma, from_day_one
from model.realtime import reproduction

GENERATION = from_day_one(Gamma(5, 0.5).daily())
DELAY = Gamma(8, 0.45).daily()
LEAD, DAYS = 60, 84
DAY = np.arange(DAYS)
# The first and last days are the least certain.
MIDDLE = slice(10, -15)


def infections(path, level, arrivals=0.0):
    """Local ones from day −LEAD, with R at its first value until day 0, when there are `level`."""
    path = np.pad(path * np.ones(max(np.size(path), DAYS)), (LEAD, 0), mode="edge")
    outside = np.convolve(np.resize(arrivals, path.size), GENERATION)
    past = [float(level > 0)] * GENERATION.size
    for day, number in enumerate(path):
        past.append(number * (GENERATION[1:] @ past[: -GENERATION.size : -1] + outside[day]))
    local = np.array(past[GENERATION.size :])
    return local * level / local[LEAD] if level else local


def report(infected, dispersion=50, weekly=1.0, seed=1):
    mean = np.convolve(infected, DELAY)[LEAD : len(infected)]
    rng = np.random.default_rng(seed)
    mean = rng.gamma(dispersion, mean * np.resize(weekly, mean.size) / dispersion)
    return rng.poisson(mean).astype(float)


def estimate(daily, **more):
    return reproduction(daily, **{"generation": GENERATION, "delay": DELAY, **more})


def held(band, truth):
    return ((band.low <= truth) & (truth <= band.high)).mean()


def width(band):
    return band.high - band.low


STEP = np.where(DAY < 40, 1.5, 0.7)
COUNTS = report(infections(STEP, 200))
AWAY_FROM_THE_STEP = np.r_[10:30, 50:70]


@pytest.fixture(scope="module")
def stepped():
    return estimate(COUNTS)


@pytest.mark.parametrize("rate", [-0.05, 0, 0.08])
def test_exponential_counts_give_the_r_of_euler_and_lotka_from_the_first_day(rate):
    found = estimate(np.round(1e4 * np.exp(rate * DAY)))
    exact = 1 / (GENERATION @ np.exp(-rate * np.arange(GENERATION.size)))
    assert found.median == pytest.approx(exact, rel=0.02)
    assert found.growth.median[MIDDLE] == pytest.approx(rate, abs=0.002)


@pytest.mark.parametrize(("rate", "number"), [(0.75, 4), (0.25, 2), (-0.125, 0.5)])
def test_an_sir_epidemic_has_the_r_of_its_growth_though_days_are_whole(rate, number):
    # With an infectious period of T = 4 days, growth is (R - 1) / T.
    daily = np.round((50 if rate > 0 else 1e5) * np.exp(rate * np.arange(20)))
    found = reproduction(daily, generation=Gamma(4, 1), delay=[0, 1])
    assert found.median[10] == pytest.approx(number, rel=0.03)


def test_a_sudden_change_is_dated_by_infection_and_stays_sudden(stepped):
    assert abs(np.argmax(stepped.median < 1.1) - 40) <= 1
    assert stepped.median[np.r_[5:37, 44:75]] == pytest.approx(STEP[np.r_[5:37, 44:75]], abs=0.06)
    assert held(stepped, STEP) > 0.95
    assert stepped.above_one[30] > 0.999 and stepped.above_one[50] < 0.001


def test_the_infections_and_their_reports_are_recovered(stepped):
    truth = infections(STEP, 200)
    near = pytest.approx(truth[LEAD:][AWAY_FROM_THE_STEP], rel=0.12)
    assert stepped.infections[AWAY_FROM_THE_STEP] == near
    assert stepped.expected == pytest.approx(np.convolve(truth, DELAY)[LEAD:][:DAYS], rel=0.12)
    assert stepped.outliers == ()


def test_the_last_days_are_barely_seen_and_have_wide_intervals(stepped):
    assert stepped.seen[::-1][:20] == pytest.approx(DELAY.cumsum()[:20])
    assert width(stepped)[-1] > 3 * width(stepped)[60]


def test_smoothness_is_learnt():
    wave = 1 + 0.3 * np.sin(DAY / 6)
    waving, flat = (estimate(report(infections(path, 1000))) for path in (wave, 1.0))
    assert np.abs(waving.median - wave)[MIDDLE].mean() < 0.05
    assert flat.median == pytest.approx(1, abs=0.03)
    assert width(flat)[MIDDLE].mean() < width(waving)[MIDDLE].mean() / 2


def test_neither_noise_nor_a_weekly_pattern_is_called_growth_or_decline():
    week = [0.4, 1.5, 1.3, 1.2, 1.1, 1, 0.5]
    found = [estimate(report(infections(1.0, 3000), 8, week, seed)) for seed in range(4)]
    assert np.mean([held(each, 1) for each in found]) > 0.97
    assert max(width(each)[MIDDLE].mean() for each in found) < 0.15


def test_a_weekly_pattern_costs_no_precision(stepped):
    found = estimate(np.round(COUNTS * np.resize([0.3, 1.7, 1.3, 1.2, 1.1, 1, 0.4], DAYS)))
    assert width(found)[MIDDLE].mean() < 1.25 * width(stepped)[MIDDLE].mean()


@pytest.mark.parametrize("form", ["blanks", "zeros", "flags", "shared evenly"])
def test_weekly_totals_in_any_form(form):
    totals, waiting = COUNTS.reshape(-1, 7).sum(axis=1).repeat(7), DAY % 7 < 6
    daily = np.where(waiting, np.nan if form == "blanks" else 0, totals)
    found = estimate(
        totals / 7 if form == "shared evenly" else daily,
        carried=waiting if form == "flags" else None,
    )
    assert np.abs(found.median - STEP)[AWAY_FROM_THE_STEP].mean() < 0.04
    assert abs(np.argmax(found.median < 1.1) - 40) <= 2
    assert found.expected.sum() == pytest.approx(COUNTS.sum(), rel=0.05)


def test_missing_days_are_not_zeros_and_widen_the_interval(stepped):
    found = estimate(np.where((DAY >= 64) | (DAY % 5 == 0), np.nan, COUNTS))
    assert held(found, STEP) > 0.95
    assert width(found)[62] > 2 * width(stepped)[62]
    assert found.seen[64:].max() == 0


def test_a_backlog_and_a_negative_correction_are_set_aside(stepped):
    daily = COUNTS.copy()
    daily[[20, 70]] *= [-3, 10]
    found = estimate(daily)
    assert found.outliers == (20, 70)
    assert found.median[MIDDLE] == pytest.approx(stepped.median[MIDDLE], abs=0.15)
    assert found.median[-1] == pytest.approx(stepped.median[-1], abs=0.03)


def test_imported_cases_infect_others_but_were_not_infected_here():
    imported = report(np.full(LEAD + DAYS, 100.0), seed=2)
    daily = report(infections(0.6, 0, arrivals=100.0)) + imported
    assert estimate(daily, imported=imported).median == pytest.approx(0.6, abs=0.05)
    assert estimate(daily).median == pytest.approx(1, abs=0.05)


def test_cases_from_nowhere_on_the_first_days_are_not_an_enormous_r():
    arrivals = 1000.0 * (np.arange(LEAD + DAYS) == LEAD + 1)
    found = estimate(report(infections(1.1, 0, arrivals) + arrivals))
    assert found.median == pytest.approx(1.1, abs=0.15)


def test_a_short_first_wave_after_weeks_of_zeros_is_not_taken_for_an_introduction():
    path = np.where(DAY < 35, 3, 0.7)
    found = estimate(report(infections(path, 0.01)))
    assert found.low[28] > 2 and found.high[45] < 1


def test_the_abrupt_end_of_a_fast_outbreak_is_seen():
    path = np.exp(np.interp(DAY, [24, 36], np.log([4, 0.15])))
    found = estimate(report(infections(path, 0.2))[:48])
    assert found.low[20] > 2 and found.high[39] < 0.7


def test_tiny_counts_give_wide_intervals_and_huge_ones_no_false_precision():
    tiny, huge = (estimate(report(infections(1.0, level), 10)) for level in (0.3, 1e9))
    assert held(tiny, 1) == held(huge, 1) == 1
    assert width(tiny).mean() > 3 * width(huge).mean() > 3 * 0.03


@pytest.mark.parametrize(
    "daily",
    [
        np.eye(DAYS)[40],
        1e9 * np.eye(DAYS)[0] + DAY % 3,
        np.where(DAY < 42, 0, 1e6),
        np.where(DAY < 42, 1e6, 0),
        np.full(14, 5),
        2.0 ** np.arange(39),
        np.r_[COUNTS[:30], np.full(250, np.nan), COUNTS[:30]],
        np.random.default_rng(1).pareto(0.4, DAYS).round(),
    ],
    ids=["one case", "one day", "on", "off", "shortest", "doubling", "long gap", "wild"],
)
def test_strange_records_give_finite_ordered_intervals(daily):
    found = estimate(daily)
    assert ((found.low > 0) & (found.low < found.median) & (found.median < found.high)).all()
    assert np.isfinite([found.high, found.infections, found.expected]).all()


def test_a_long_record_has_no_seams():
    path = 1 + 0.2 * np.sin(np.arange(400) / 15)
    found = estimate(report(infections(path, 500)))
    assert np.abs(found.median - path)[MIDDLE].max() < 0.06
    assert np.abs(np.diff(found.median)).max() < 0.025
    assert held(found, path) > 0.9


def test_no_delay_and_a_generation_of_one_day():
    found = reproduction(np.round(100 * 1.1 ** DAY[:40]), generation=[0, 1], delay=[1])
    assert found.median == pytest.approx(1.1, abs=0.02)


def test_the_same_counts_in_a_dated_series_give_the_same_answer_and_are_left_alone(stepped):
    series = pd.Series(COUNTS, pd.date_range("2021-01-01", periods=DAYS), dtype="Int64")
    found = estimate(series, generation=list(GENERATION))
    assert found.median.tolist() == stepped.median.tolist()
    assert series.tolist() == COUNTS.tolist()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"daily": COUNTS[:13]}, "needs 14 days of counts, but there are 13"),
        ({"daily": 0 * COUNTS}, "Every count is zero"),
        ({"daily": np.nan * COUNTS}, "needs 3 reports"),
        ({"daily": -COUNTS}, "needs 3 reports"),
        ({"daily": [COUNTS, COUNTS]}, r"`daily` has shape \(2, 84\)"),
        ({"daily": ["many"] * 20}, "`daily` must be one number for each day"),
        ({"daily": np.append(COUNTS, np.inf)}, r"`daily\[84\]` is inf"),
        ({"generation": 5.0}, r"`generation` has shape \(\)"),
        ({"generation": [0, 2, 3]}, "`generation` sums to 5"),
        ({"generation": []}, "`generation` sums to 0"),
        ({"delay": [1.5, -0.5]}, "`delay` is -0.5 on day 1"),
        ({"delay": [1, np.nan]}, "`delay` is nan on day 1"),
        ({"delay": np.full(500, 0.002)}, "Check that it is in days"),
        ({"imported": COUNTS[1:]}, "`imported` has 83 days and `daily` has 84"),
        ({"imported": COUNTS + 1}, "`daily` must include the imported cases"),
        ({"carried": COUNTS}, "`carried` must be True or False"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        estimate(**{"daily": COUNTS, **change})


def test_the_manuals_example(checkout):
    [example] = re.findall(
        r"(?s)```python\n(.*?)```", (checkout / "docs/reproduction.md").read_text()
    )
    names = {}
    exec(example, names)
    assert names["today"] == 52
