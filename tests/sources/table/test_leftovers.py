"""Weeks 53 that the calendar lacks."""

from datetime import date


def test_the_counts_join_week_52(dataset):
    series = dataset("year,week,new cases / 2016,51,2 / 2016,52,7 / 2016,53,1 / 2017,1,5").series()
    assert series.periods("cases").counts.tolist() == [2, 8, 5]
    assert (series.interval, series.end) == ("weekly", date(2017, 1, 8))
    assert "no week 53 in 2016" in series.warnings[0]


def test_where_no_one_system_has_them_all(dataset):
    weeks = [(year, week) for year in (2014, 2015) for week in range(40, 54)]
    rows = [f"{year},{week},{week % 2}" for year, week in weeks]
    series = dataset(" / ".join(["year,week,new cases", *rows])).series()
    assert series.cases[-1] == 14
    assert "no week 53 in 2014," in series.warnings[0]


def test_across_the_top(totals):
    table = "week,2016,2017 / 51,2,4 / 52,7,1 / 53,1,3"
    assert totals(table, quantity="cases", counts="daily")["cases"][-1] == 18


def test_a_zero_only_pads_the_year(dataset):
    series = dataset("year,week,new cases / 2016,51,2 / 2016,52,7 / 2016,53,0").series()
    assert (series.end, series.warnings) == (date(2017, 1, 1), ())


def test_running_totals_are_not_added(dataset):
    series = dataset("year,week,total cases / 2016,52,7 / 2016,53,8 / 2017,1,13").series()
    assert series.cases[[0, -1]].tolist() == [7, 13]


def test_people_are_counted(totals):
    table = "year,week,age / 2016,52,7 / 2016,53,8 / 2017,1,13"
    assert totals(table, counts="rows")["cases"][::7] == [2, 3]
