import numpy as np
import pytest

from report.epi.surveillance import outlook
from tests.counted import day, steady, subject

DEATHS = steady(40, 0, 70, seed=1)


@pytest.mark.parametrize(("disease", "helped"), [("COVID-19", True), ("Ebola", False)])
def test_only_covid_deaths_are_forecast_from_cases(tmp_path, disease, helped):
    rising, falling = (
        outlook.make(
            subject(tmp_path, cases=steady(3000, rate, 70), deaths=DEATHS, disease=disease)
        ).coming["deaths"]
        for rate in (0.04, -0.04)
    )
    assert np.array_equal(rising, falling) != helped


def test_late_deaths_do_not_hold_back_the_cases(tmp_path):
    late = np.append(DEATHS[:-3], [0] * 3)
    made = outlook.make(subject(tmp_path, cases=steady(3000, 0, 70), deaths=late))
    assert made.today == day(69)
    assert np.median(made.coming["deaths"][0]) == pytest.approx(280, rel=0.25)


def test_a_past_forecast_sees_nothing_after_its_day(tmp_path):
    cases = steady(500, 0, 70, seed=3)
    records = []
    for factor in 1, 2:
        cases[-7:] *= factor
        records.append(outlook.make(subject(tmp_path, cases=cases)).track_records()["cases"][0])
    assert np.array_equal(records[0].forecast, records[1].forecast)
    assert not np.array_equal(records[0].observed, records[1].observed)


@pytest.mark.parametrize("since", range(21, 28))
def test_a_week_in_the_middle_of_a_long_silence_is_left_out_of_the_record(tmp_path, since):
    cases = [30] * 35 + [0] * 12 + [390] + [30] * since
    ours, flat = outlook.make(subject(tmp_path, cases=cases)).track_records()["cases"]
    assert ours.origin.tolist() == flat.origin.tolist() != []
    assert not set(ours.origin) & set(range(42, 47))
