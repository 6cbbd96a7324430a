from datetime import date

import pytest


def table(first, per_year, size, heading="time"):
    rows = (f"{1950 + (first + n) / per_year:.3f},{n % 3}" for n in range(size))
    return " / ".join([f"{heading},new cases", *rows])


@pytest.mark.parametrize(
    ("first", "hints", "start"),
    [
        (0, {}, date(1950, 1, 31)),
        (1, {}, date(1950, 1, 31)),
        (0.5, {}, date(1950, 1, 31)),
        (2, {}, date(1950, 3, 31)),
        (1, {"dated_by": "start"}, date(1950, 2, 28)),
        (0, {"dated_by": "end"}, date(1949, 12, 31)),
    ],
)
def test_twelfths_are_months(dataset, first, hints, start):
    series = dataset(table(first, 12, 24), **hints).series()
    assert (series.start, series.interval, series.cases[-1]) == (start, "monthly", 24)


@pytest.mark.parametrize("per_year", [52, 365.25 / 7])
def test_weeks_stay_a_week_apart(dataset, per_year):
    series = dataset(table(0, per_year, 150, "year")).series()
    assert (series.start, series.interval, series.cases[-1]) == (date(1950, 1, 7), "weekly", 150)


def test_fortnights(dataset):
    series = dataset(table(0, 26, 52)).series()
    assert (series.start, series.end) == (date(1950, 1, 14), date(1951, 12, 31))


def test_a_number_after_the_point_is_no_fraction(dataset):
    rows = (f"2020.{month:02},{month % 3}" for month in range(1, 13))
    series = dataset(" / ".join(["month,new cases", *rows])).series()
    assert (series.start, series.end) == (date(2020, 1, 31), date(2020, 12, 31))


def test_times_off_the_years_grid_are_days_as_written(dataset):
    assert dataset(table(6 / 7, 365.25 / 7, 60)).series().start == date(1950, 1, 7)
