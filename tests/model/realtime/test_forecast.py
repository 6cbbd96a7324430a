import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from model.checks import InputError
from model.realtime import forecast, scoring
from model.realtime.forecasting import from_draws

LEVELS = [0.05, 0.5, 0.95]
STEADY = np.random.default_rng(0).poisson(100, 56).astype(float)


def coming(daily, quantity="cases", levels=LEVELS):
    counts = {"cases": None, "deaths": None, quantity: daily}
    return forecast(**counts, levels=levels)[quantity]


def test_each_quantity_that_is_given_has_two_weeks_by_levels():
    assert {q: a.shape for q, a in forecast(STEADY, STEADY / 50, levels=LEVELS).items()} == {
        "cases": (2, 3),
        "deaths": (2, 3),
    }
    assert list(forecast(STEADY, None)) == ["cases"]
    assert list(forecast(None, STEADY)) == ["deaths"]
    assert forecast(list(STEADY), None)["cases"].shape == (2, len(scoring.LEVELS))


count = st.one_of(st.integers(-50, 50), st.sampled_from([0, 0, np.nan, 1e12]), st.floats(0, 1e6))
record = st.lists(count, min_size=6, max_size=80).map(lambda days: [*days[:-2], 1, *days[-2:]])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(record, record)
def test_any_record_gives_ordered_whole_numbers(cases, deaths):
    for quantiles in forecast(cases, deaths, levels=[1e-9, *scoring.LEVELS, 1 - 1e-9]).values():
        assert np.isfinite(quantiles).all()
        assert (quantiles >= 0).all()
        assert (quantiles == quantiles.round()).all()
        assert (np.diff(quantiles) >= 0).all()


@pytest.mark.parametrize(
    ("cases", "levels", "message"),
    [
        (None, LEVELS, "nothing to forecast"),
        (STEADY[:6], LEVELS, "needs 7 days of cases, but there are 6"),
        ([STEADY, STEADY], LEVELS, "one number for each day"),
        ([*STEADY, np.inf], LEVELS, r"`cases\[56\]` is inf"),
        ([*STEADY, *[np.nan] * 14], LEVELS, "unknown on each of the last 14 days"),
        (STEADY, [5, 50, 95], "strictly between 0 and 1"),
        (STEADY, [0, 0.5], "strictly between 0 and 1"),
        (STEADY, [np.nan], "strictly between 0 and 1"),
    ],
)
def test_bad_input_is_named(cases, levels, message):
    with pytest.raises(InputError, match=message):
        forecast(cases, None, levels=levels)


def growing(rate, days=56, today=300):
    """Poisson counts, and the expected totals of the two weeks after them."""
    mean = today * np.exp(rate * np.arange(1 - days, 15))
    counts = np.random.default_rng(1).poisson(mean[:days]).astype(float)
    return counts, scoring.weekly(mean[days:])


RISING, _ = growing(0.04)
BOTH = pytest.mark.parametrize("quantity", ["cases", "deaths"])


@BOTH
@pytest.mark.parametrize("rate", [-0.05, -0.02, 0, 0.03, 0.07, 0.15])
def test_a_steady_trend_goes_on_but_is_damped(rate, quantity):
    daily, expected = growing(rate)
    low, median, high = coming(daily, quantity, [0.025, 0.5, 0.975]).T
    assert ((low < expected) & (expected < high)).all()
    assert high[1] / low[1] > high[0] / low[0]
    if rate:
        kept = np.log(median / daily[-7:].sum()) / (rate * np.array([7, 14]))
        assert ((kept > 0.35) & (kept < 1.05)).all()


@pytest.mark.parametrize("days", [7, 10, 13, 14, 21])
def test_a_short_record_shows_its_growth_and_is_less_sure(days):
    daily, expected = growing(0.08)
    (low, median, high), _ = coming(daily[-days:])
    (usual_low, _, usual_high), _ = coming(daily)
    assert low < expected[0] < high
    assert median > 1.05 * daily[-7:].sum()
    assert high / low > usual_high / usual_low


@BOTH
@pytest.mark.parametrize("rate", [0, 0.1, 1])
def test_sparse_counts_allow_for_chance(rate, quantity):
    counts = np.random.default_rng(2).poisson(rate, (40, 63)).astype(float)
    low, median, high = np.array([coming(daily[:56], quantity)[0] for daily in counts]).T
    followed = counts[:, 56:].sum(axis=1)
    assert np.mean((low <= followed) & (followed <= high)) >= 0.85
    assert median.mean() == pytest.approx(7 * rate, rel=0.25, abs=0.6)


@pytest.mark.parametrize("days_since", [0, 3, 6])
@pytest.mark.parametrize("between", [0, np.nan])
def test_weekly_totals_mean_the_same_however_they_are_laid_out(between, days_since):
    totals = scoring.weekly(RISING)
    daily = np.full(56 + days_since, between, dtype=float)
    daily[6::7] = totals
    assert coming(daily) == pytest.approx(coming(np.repeat(totals / 7, 7)), rel=0.05)
    assert coming(daily)[0, 1] == pytest.approx(coming(RISING)[0, 1], rel=0.15)


@pytest.mark.parametrize(
    ("days", "count"),
    [
        (-2, -5000),
        (-10, 5000),
        (slice(-3, None), np.nan),
        (slice(-30, None, 4), np.nan),
        (slice(-21, -14), np.nan),
        (slice(None, -21), np.nan),
    ],
    ids=["correction", "backlog", "late", "patchy", "hole", "late start"],
)
def test_a_fault_in_reporting_hardly_moves_the_median(days, count):
    daily = RISING.copy()
    daily[days] = count
    assert coming(daily)[0, 1] == pytest.approx(coming(RISING)[0, 1], rel=0.15)


def test_reports_held_over_a_holiday_are_expected_next_week():
    assert 7 * 100 < coming([*STEADY[:-2], 0, 0])[0, 1] < 1.1 * 9 * 100


def test_an_unknown_week_keeps_the_trend_and_widens_the_interval():
    (low, median, high), _ = coming([*RISING[:-7], *[np.nan] * 7])
    (usual_low, usual, usual_high), _ = coming(RISING)
    assert 1.2 * RISING[-14:-7].sum() < median < usual
    assert low < usual_low < usual_high < high


def test_a_backlog_on_the_last_day_is_not_a_surge():
    assert coming([*STEADY[:-1], 5000])[0, 1] < 2 * 700


def test_deaths_turn_when_cases_have_turned():
    level, turn = np.full(56, 5000), np.maximum(np.arange(-41, 15), 0)
    falling, flat, rising = (
        forecast(np.random.default_rng(3).poisson(level * np.exp(rate * turn)), STEADY, levels=0.5)
        for rate in (-0.06, 0, 0.06)
    )
    assert flat["deaths"][1] == pytest.approx(700, rel=0.1)
    assert falling["deaths"][1] < 0.8 * 700
    assert rising["deaths"][1] > 1.25 * 700


@pytest.mark.parametrize("rate", [-0.03, 0.03])
def test_deaths_that_are_a_fixed_share_of_earlier_cases_are_foreseen(rate):
    # Cases were level until two weeks ago, and one in 50 dies two weeks after its report.
    mean = 5000 * np.exp(rate * np.maximum(np.arange(-56, 14), 0))
    rng = np.random.default_rng(4)
    cases, deaths = rng.poisson(mean[14:]), rng.poisson(mean / 50)
    followed = scoring.weekly(deaths[56:])
    low, median, high = forecast(cases, deaths[:56], levels=LEVELS)["deaths"].T
    assert ((low < followed) & (followed < high)).all()
    alone = coming(deaths[:56], "deaths")[:, 1]
    assert np.abs(median - followed).sum() < np.abs(alone - followed).sum()


def test_cases_that_are_no_longer_counted_do_not_lead_the_deaths():
    found = forecast(np.zeros(56), STEADY, levels=LEVELS)["deaths"]
    assert (found == coming(STEADY, "deaths")).all()


def test_a_masked_day_is_unknown():
    hidden = np.arange(56) >= 53
    found = coming(np.ma.masked_array(np.where(hidden, 0, RISING), hidden))
    assert (found == coming(np.where(hidden, np.nan, RISING))).all()


def test_the_counts_are_left_as_they_were():
    daily = np.array([*STEADY, -3, np.nan, 0])
    given = daily.copy()
    coming(given)
    assert np.array_equal(given, daily, equal_nan=True)


def test_the_wildest_record_has_a_bounded_forecast():
    _, median, highest = forecast(
        [0] * 30 + [400, 0, -3, np.nan, 0], None, levels=[0.01, 0.5, 0.99]
    )["cases"].T
    assert (highest + 1 < 45 * (median + 1.5)).all()


def test_the_manuals_example(checkout):
    example = (checkout / "docs/forecast.md").read_text(encoding="utf-8").split("```python")[1]
    names = {}
    exec(example.split("```")[0], names)
    assert names["coming"]["cases"].shape == (2, 3)


def test_four_weeks_extend_the_same_two_and_grow_less_sure():
    two, four = (forecast(RISING, RISING / 50, levels=LEVELS, weeks=n) for n in (2, 4))
    for quantity, found in four.items():
        assert (found[:2] == two[quantity]).all()
        assert (np.diff(found[:, 2] / found[:, 0]) > 0).all()
    assert 7 * 300 * np.exp(0.04 * 25) < four["cases"][3, 2]
    assert (np.diff(four["cases"][:, 1]) > 0).all()


@pytest.mark.parametrize("weeks", [0, 5, 1.5])
def test_a_forecast_reaches_one_to_four_weeks(weeks):
    with pytest.raises(InputError, match="weeks"):
        forecast(STEADY, None, weeks=weeks)


def test_draws_that_agree_give_the_plain_forecast():
    found = from_draws(np.tile(RISING, (3, 1)), None, levels=LEVELS)["cases"]
    assert found == pytest.approx(coming(RISING), rel=0.01)


def test_doubt_about_the_last_week_widens_the_forecast():
    draws = np.tile(STEADY, (500, 1))
    draws[:, -7:] *= np.exp(np.random.default_rng(5).normal(0, 0.3, (500, 1)))
    (low, median, high), _ = from_draws(draws, None, levels=LEVELS)["cases"]
    (sure_low, sure, sure_high), _ = coming(STEADY)
    assert median == pytest.approx(sure, rel=0.08)
    assert high / low > max(sure_high / sure_low, np.exp(2 * 1.64 * 0.3))


def test_draws_need_a_row_each():
    with pytest.raises(InputError, match="a row for each draw"):
        from_draws(STEADY, None)
