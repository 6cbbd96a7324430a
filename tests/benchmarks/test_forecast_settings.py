"""The forecast's weights must owe nothing to the counts that score it."""

import tomllib
from datetime import timedelta

import numpy as np
import pandas as pd

from benchmarks.forecast import drift, fitting, occasions
from model.realtime.drift import Drift
from model.realtime.forecasting import weights
from report.sources import key


def test_no_scored_place_or_day_is_learnt_from(checkout, tmp_path):
    scored = tomllib.loads((checkout / "essay.toml").read_text(encoding="utf-8"))["forecasts"]
    jhu_names = {"South Korea": "Korea, South", "United States": "US"}
    places = [*(jhu_names.get(place, place) for place in scored["places"]), "Poland", "Peru"]
    days = pd.date_range("2020-01-22", "2021-06-01")
    rows = [["", place, 0, 0, *range(len(days))] for place in places]
    headings = ["Province/State", "Country/Region", "Lat", "Long", *days.strftime("%m/%d/%y")]
    pd.DataFrame(rows, columns=headings).to_csv(tmp_path / "counts.csv", index=False)

    used = pd.concat(occasions.daily_counts(tmp_path / "counts.csv"))
    assert [key(place) for place in used.columns] == ["peru"]
    assert used.index.max() == pd.Timestamp("2021-03-07")
    first, last = scored["first"], scored["first"] + timedelta(weeks=scored["rounds"] + 1)
    assert not [day for day in used.index.date if first < day <= last]


def test_the_fit_recovers_known_weights():
    rng = np.random.default_rng(0)
    terms = np.column_stack([np.ones(4000), rng.normal(size=4000)])
    errors = np.exp(terms @ [-2, 0.5]) * rng.standard_t(4, 4000)
    size = np.full(4000, 8.0)
    outcome = size + terms @ [0.1, 0.6] + errors
    change, spread = fitting.fit_week(size, terms, terms, np.ones(4000), outcome, 4, 0)
    assert np.allclose(change, [0.1, 0.6], atol=0.02)
    assert np.allclose(spread, [[-2, -2], [0.5, 0.5]], atol=0.12)


def test_the_stored_renewal_forecaster_is_the_one_that_its_settings_give():
    made = drift.forecaster(Drift(**weights.read("renewal")["settings"]))
    for name, stored in vars(weights.renewal()).items():
        assert np.allclose(getattr(made, name), stored, rtol=0, atol=1e-8), name
