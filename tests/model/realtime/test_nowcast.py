import numpy as np
import pytest
from scipy import stats

from model.checks import InputError
from model.realtime import nowcast
from model.realtime.nowcasting import completions, widen

LEVELS = [0.025, 0.5, 0.975]
WEEKLY = np.array([0.5, 0.3, 0.1, 0.06, 0.04])


def as_known(cells):
    rows, delays = np.indices(np.shape(cells))
    return np.where(rows + delays < len(cells), cells, np.nan)


def reports(expected, shares, seed=0):
    return np.random.default_rng(seed).poisson(np.asarray(expected)[:, None] * shares).astype(float)


def held_back(cells, periods, share=1.0):
    """The cells, if that share of each of those periods' reports had waited for the next."""
    cells = cells.copy()
    for period in periods:
        for delay in range(cells.shape[1] - 1):
            if 0 <= period - delay < len(cells):
                waiting = np.round(share * cells[period - delay, delay])
                cells[period - delay, delay : delay + 2] += -waiting, waiting
        if 0 <= (row := period - cells.shape[1] + 1) < len(cells):
            cells[row, -1] = 0
    return cells


def gamma_delays(mean, width=60):
    return np.diff(stats.gamma.cdf(np.r_[0, np.arange(width) + 0.5], 3, scale=mean / 3))


def test_a_row_that_is_half_reported_doubles_and_settled_rows_stand():
    found = nowcast(as_known(np.tile(1000 * WEEKLY, (30, 1))), levels=LEVELS)
    assert (found[:-4] == 1000).all()
    assert found[-4:, 1] == pytest.approx(1000, rel=0.02)
    assert 850 < found[-1, 0] < 1000 < found[-1, 2] < 1150


@pytest.mark.parametrize("size", [8, 3000])
def test_intervals_hold_about_as_often_as_they_say(size):
    held = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        shares = rng.dirichlet(60 * WEEKLY, 30)
        cells = reports(size * np.exp(rng.normal(0, 0.15, 30).cumsum()), shares, seed)
        low, high = nowcast(as_known(cells), levels=[0.1, 0.9])[-1]
        held.append(low <= cells[-1].sum() <= high)
    assert 0.72 <= np.mean(held) <= 0.94


def test_it_follows_reporting_that_has_slowed():
    first = np.r_[np.full(40, 0.8), np.linspace(0.8, 0.4, 10), np.full(4, 0.4)]
    cells = reports(np.full(54, 2000), np.c_[first, 1 - first])
    assert nowcast(as_known(cells), levels=0.5)[-1] == pytest.approx(2000, rel=0.08)


@pytest.mark.parametrize("days", range(70, 77))
def test_weekends_without_reports_are_no_decline(days):
    weekends = [day for day in range(days + 20) if day % 7 >= 5]
    cells = held_back(reports(np.full(days, 300), gamma_delays(3, 20)), weekends)
    assert nowcast(as_known(cells), levels=0.5)[-5:] == pytest.approx(300, rel=0.15)


@pytest.mark.parametrize("days", [71, 74])
def test_daily_counts_may_be_published_once_a_week(days):
    others = [day for day in range(days + 30) if day % 7]
    cells = held_back(reports(np.full(days, 300), gamma_delays(8, 40)), others)
    low, median, high = nowcast(as_known(cells), levels=LEVELS)[-7]
    assert median == pytest.approx(300, rel=0.12)
    assert high < 1.6 * low


def test_counts_that_are_revised_down_come_to_less():
    low, median, high = nowcast(as_known(np.tile([500, -80, -20], (25, 1))), levels=LEVELS)[-1]
    assert low < 400 < high < 450
    assert median == pytest.approx(400, rel=0.02)


@pytest.mark.parametrize("weeks", range(31, 36))
@pytest.mark.parametrize("share", [1, 0.85])
def test_reports_skipped_at_christmas_are_neither_a_fall_nor_a_new_habit(weeks, share):
    cells = held_back(reports(np.full(weeks, 2000), WEEKLY), [30, 31], share)
    assert nowcast(as_known(cells), levels=0.5)[-3:] == pytest.approx(2000, rel=0.1)


def test_the_true_end_of_an_outbreak_is_believed():
    cells = reports([5, 20, 60, 90, 60, 25, 8, 2, 0, 0, 0, 0, 0, 0], WEEKLY)
    assert nowcast(as_known(cells), levels=LEVELS)[-1, 1:].max() <= 1


def test_history_that_came_in_the_first_report_is_no_delay():
    cells = held_back(reports(np.full(26, 1000), np.pad(WEEKLY, (0, 25))), range(20))
    assert nowcast(as_known(cells), levels=0.5)[-6:] == pytest.approx(1000, rel=0.1)


def test_a_young_outbreak_allows_for_delays_that_it_has_not_shown():
    held = []
    for seed in range(20):
        cells = reports(20 * np.exp(0.08 * np.arange(12)), gamma_delays(10), seed)
        drawn = completions(widen(as_known(cells)[:, :12]), draws=400).sum(axis=1)
        held.append(np.quantile(drawn, 0.025) <= cells.sum() <= np.quantile(drawn, 0.975))
    assert sum(held) >= 17


def test_a_mature_triangle_gains_no_columns():
    assert widen(as_known(np.tile(1000 * WEEKLY, (30, 1)))).shape == (30, 5)


def test_draws_are_seeded_joint_and_never_below_what_was_reported():
    triangle = as_known(reports(np.full(50, 100), gamma_delays(7, 30)))
    drawn = completions(triangle, draws=501, seed=3)
    assert drawn.shape == (501, 50)
    assert (drawn == completions(triangle, draws=501, seed=3)).all()
    assert (drawn != completions(triangle, draws=501, seed=4)).any()
    assert (drawn >= np.nansum(triangle, axis=1)).all()
    assert np.corrcoef(drawn[:, -1], drawn[:, -2])[0, 1] > 0.1


def test_an_old_row_without_any_report_stays_unknown():
    triangle = as_known(np.tile(100 * WEEKLY, (80, 1)))
    triangle[[3, 70]] = np.nan
    found = nowcast(triangle, levels=0.5)[:, 0]
    assert np.isnan(found[3])
    assert found[70] == pytest.approx(100, rel=0.1)


def test_nothing_reported_comes_to_nothing():
    assert not nowcast(as_known(np.zeros((5, 3)))).any()


@pytest.mark.parametrize(
    ("triangle", "levels", "says"),
    [
        ([1, 2, 3], 0.5, "a row for each day or week"),
        ([[1, 2], [3]], 0.5, "a number or NaN for each delay"),
        ([[1, np.inf]], 0.5, r"`triangle\[0, 1\]` is inf"),
        ([[np.nan]], 0.5, "nothing to complete"),
        ([[]], 0.5, "nothing to complete"),
        ([[1, 2]], [5, 95], "between 0 and 1"),
    ],
)
def test_bad_input_is_refused(triangle, levels, says):
    with pytest.raises(InputError, match=says):
        nowcast(triangle, levels=levels)


def test_the_manuals_example(checkout):
    example = (checkout / "docs/nowcast.md").read_text(encoding="utf-8").split("```python")[1]
    names = {}
    exec(example.split("```")[0], names)
    assert np.median(names["last_two"]) == pytest.approx(200, rel=0.03)
