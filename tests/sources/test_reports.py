"""Dates of report: versions, triangles and line lists, and the file as it stood on a date."""

from datetime import date

import numpy as np
import pytest

from report.errors import UserError
from report.sources import read
from report.sources.reading import beside, to_toml

_ = np.nan
# Three weeks, which come to 50, 70 and 30 so far. The first is once revised down.
TRIANGLE = [[40, 15, -5], [60, 10, _], [30, _, _]]
VERSIONS = """as_of,week_ending,new cases / 2025-11-05,2025-11-01,40 / 2025-11-12,2025-11-01,55 / \
2025-11-12,2025-11-08,60 / 2025-11-19,2025-11-01,50 / 2025-11-19,2025-11-08,70 / \
2025-11-19,2025-11-15,30"""
TOTALS = """as_of,week_ending,total cases / 2025-11-05,2025-11-01,40 / 2025-11-12,2025-11-01,55 / \
2025-11-12,2025-11-08,115 / 2025-11-19,2025-11-01,50 / 2025-11-19,2025-11-08,120 / \
2025-11-19,2025-11-15,150"""
ADDITIONS = """date,report date,cases / 2025-11-01,2025-11-05,40 / 2025-11-01,2025-11-12,15 / \
2025-11-01,2025-11-19,-5 / 2025-11-08,2025-11-12,60 / 2025-11-08,2025-11-19,10 / \
2025-11-15,2025-11-19,30"""
BY_DELAY = "2025-11-01,40,15,-5 / 2025-11-08,60,10, / 2025-11-15,30,,"
BY_VERSION = """date,2025-11-05,2025-11-12,2025-11-19 / 2025-11-01,40,55,50 / \
2025-11-08,,60,70 / 2025-11-15,,,30"""
FORMS = [
    (VERSIONS, {}),
    (TOTALS, {}),
    (ADDITIONS, {"reports": "additions"}),
    (f"date,0,1,2 / {BY_DELAY}", {}),
    (f"date,value_0w,value_1w,value_2w / {BY_DELAY}", {}),
    (BY_VERSION, {"quantity": "cases", "counts": "daily"}),
    (VERSIONS.replace("as_of", "seen"), {"report_date_column": "seen", "reports": "versions"}),
]


@pytest.mark.parametrize(("table", "hints"), FORMS)
def test_every_form_gives_the_same_triangle(dataset, totals, table, hints):
    triangle = dataset(table, **hints).triangle()
    np.testing.assert_array_equal(triangle.counts, TRIANGLE)
    assert (triangle.step, triangle.dates[-1]) == (7, date(2025, 11, 15))
    assert totals(table, **hints)["cases"][::7] == [50, 120, 150]


@pytest.mark.parametrize(("table", "hints"), FORMS)
def test_as_of_gives_the_file_as_it_stood(dataset, table, hints):
    then = dataset(table, **hints, as_of=date(2025, 11, 13))
    assert then.series().cases[::7].tolist() == [55, 115]
    np.testing.assert_array_equal(then.triangle().counts, [[40, 15], [60, _]])


def test_the_long_table_holds_what_became_known_on_each_date(dataset):
    counts = dataset(VERSIONS).counts()
    assert counts["count"].tolist() == [40, 15, -5, 60, 10, 30]
    assert counts["line"].tolist() == [2, 3, 5, 4, 6, 7]
    first = counts.iloc[0]
    days = [str(first[each].date()) for each in ("first", "last", "reported")]
    assert days == ["2025-10-26", "2025-11-01", "2025-11-05"]


def test_a_place_with_no_counts_has_an_empty_long_table(dataset):
    found = dataset("date,place,new cases / 2025-01-01,Ash,4 / 2025-01-01,Elm,")
    assert (len(found.counts("Ash")), len(found.counts("Elm"))) == (1, 0)


def test_weeks_before_the_first_version_have_no_real_delays(dataset):
    table = VERSIONS.replace("2025-11-05,2025-11-01,40 / ", "")
    assert dataset(table).triangle().first_observed == 1


def test_with_no_dates_of_report_as_of_cuts_by_date(dataset):
    table = "date,new cases / 2025-01-01,4 / 2025-01-02,9"
    then = dataset(table, as_of=date(2025, 1, 1))
    assert (then.series().cases.tolist(), then.triangle(), then.people()) == ([4], None, None)
    with pytest.raises(UserError, match="Nothing was known by 2024-12-31"):
        dataset(table, as_of=date(2024, 12, 31))


def test_reports_that_could_be_either_are_asked_about(asked):
    table = "date,report date,new cases / 2025-11-01,2025-11-02,4 / 2025-11-01,2025-11-03,5"
    assert asked(f"{table} / 2025-11-02,2025-11-03,7") == ["reports"]


def reported(counts, days):
    rows = [
        f"2025-01-{day:02},2025-01-{day + delay:02},{count + day % 2}"
        for day in range(1, days + 1)
        for delay, count in enumerate(counts)
    ]
    return " / ".join(["date,report date,new cases", *rows])


@pytest.mark.parametrize(("counts", "total"), [((20, 70, 90, 90), 1810), ((20, 50, 14, 6), 1840)])
def test_enough_dates_show_whether_reports_are_versions_or_additions(dataset, asked, counts, total):
    assert dataset(reported(counts, 20)).series().cases[-1] == total
    assert asked(reported(counts, 19)) == ["reports"]


def test_reports_that_never_settle_are_asked_about(asked):
    assert asked(reported((20, 50, 60, 70), 25)) == ["reports"]


PEOPLE = """id,district,age,sex,date_onset,date_report,date_death / \
1,Ash,34,F,2025-01-01,2025-01-01, / 2,Elm,61,M,2025-01-01,2025-01-03,2025-01-04 / \
3,Ash,,F,2025-01-02,2025-01-04, / 4,Ash,8,M,2025-01-02,2025-01-02,"""
BY_ONSET = {"counts": "rows", "date_column": "date_onset"}


def test_a_line_list_runs_to_its_last_report(dataset, totals):
    assert totals(PEOPLE, **BY_ONSET) == {"cases": [2, 4, 4, 4], "deaths": [0, 0, 0, 1]}
    found = dataset(PEOPLE, **BY_ONSET)
    expected = [[1, 0, 1], [1, 0, 1], [0, 0, _], [0, _, _]]
    np.testing.assert_array_equal(found.triangle().counts, expected)
    assert found.series().headings["date"] == "date_onset"


# Four people were reported at once, two a day late and two 2 days late. Eighty have no such date.
UNREPORTED = " / ".join(
    ["onset,report date", *(f"2025-01-01,2025-01-0{day}" for day in (1, 1, 1, 1, 2, 2, 3, 3))]
    + ["2025-01-01,"] * 80
    + ["2025-01-03,"] * 5
)


def test_people_with_no_date_of_report_share_the_delays_of_the_others(dataset):
    found = dataset(UNREPORTED, counts="rows", date_column="onset")
    counts = found.triangle().counts
    assert counts[0].tolist() == pytest.approx([44, 22, 22], abs=1)
    # The last day's people are in the file, so they cannot have been reported later.
    np.testing.assert_array_equal(counts[2], [5, _, _])
    assert "another's delay" in found.description
    assert "counts.csv:10: The date of report is missing" in found.series().warnings[0]
    assert found.people()["reported"].count() == 8


def test_delays_are_borrowed_only_if_the_reading_says_so(dataset):
    ((path, reading),) = dataset(UNREPORTED, counts="rows", date_column="onset").readings().items()
    beside(path).write_text(to_toml(reading).replace("borrow_delays = true", ""), "utf-8")
    with pytest.raises(UserError, match=r"counts.csv:10: .* \(85 in all\).*borrow_delays = true"):
        read([path])


def test_a_line_list_gives_its_people(dataset):
    people = dataset(PEOPLE, **BY_ONSET).people()
    assert people["place"].tolist() == ["Ash", "Elm", "Ash", "Ash"]
    assert people["sex"].tolist() == ["F", "M", "F", "M"]
    np.testing.assert_array_equal(people["age"], [34, 61, _, 8])
    assert (people["died"] - people["date"]).dt.days.dropna().tolist() == [3]
    assert dataset(PEOPLE, **BY_ONSET).people("Elm")["line"].tolist() == [3]


def test_as_of_hides_later_reports_and_deaths(dataset):
    then = dataset(PEOPLE, **BY_ONSET, as_of=date(2025, 1, 3))
    assert then.series().cases.tolist() == [2, 3, 3]
    assert then.people()["line"].tolist() == [2, 3, 5]
    assert then.people()["died"].isna().all()
