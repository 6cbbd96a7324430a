"""The rules for headers and the roles of columns, each just on both sides of its threshold."""

import gzip
import json
from datetime import timedelta
from itertools import accumulate
from pathlib import Path

import pandas as pd
import pytest

from report.hints import Hints
from report.sources import limits
from report.sources.load.files import DataFile
from report.sources.propose.layout import find_separator
from tests.sources.thresholds.tables import ASKS, START, daily, on, split


def test_a_column_is_given_up_after_a_week_or_a_tenth_of_the_days(outcome):
    def table(days, filled):
        return daily(
            "total cases,new cases", [f"{n + 500 if n < filled else ''},1" for n in range(days)]
        )

    assert (outcome(table(30, 23)), outcome(table(30, 22))) == (522, 30)
    assert (outcome(table(100, 90)), outcome(table(100, 89))) == (589, 100)


def test_numbers_across_the_top_are_days_only_from_thirteen_on(outcome):
    def table(days):
        return f"place{''.join(f',3-{13 + n}' for n in range(days))} / Ash{',1' * days}"

    hints = {"name": "new_cases_2021.csv"}
    assert (outcome(table(13), **hints), outcome(table(12), **hints)) == (13, "no-dates")


def test_delays_are_additions_if_the_last_holds_under_half_of_the_first(outcome):
    def table(last):
        return daily("0,1,2", [f"10,4,{last}"] * 7 + ["10,4,", "10,,", "10,,"])

    assert (outcome(table(4)), outcome(table(5))) == (160, ASKS)


def test_a_rival_needs_three_counts_in_a_table_of_over_twenty_days(outcome):
    def table(days, filled):
        cells = [f"{500 + n if n >= days - filled else ''},1" for n in range(days)]
        return daily("total cases,new cases", cells)

    assert (outcome(table(21, 3)), outcome(table(21, 2)), outcome(table(20, 2))) == (520, 21, 519)


def test_a_column_numbers_the_rows_if_three_and_four_in_five_follow_another(outcome):
    def total(numbers):
        return outcome(daily("case", numbers), counts="daily")

    assert (total([1, 2, 3]), total([1, 2, 3, 4])) == (6, "no-table")
    assert (total([*range(1, 8), 20, 30, 40]), total([*range(1, 9), 20, 30])) == (118, "no-table")


def test_a_bare_total_is_of_the_cases_if_three_and_four_in_five_of_its_steps_are_theirs(outcome):
    def table(fitting, others):
        totals = accumulate([500] + [10] * fitting + [11] * others)
        return daily("new cases,cumulative", [f"10,{each}" for each in totals])

    assert (outcome(table(3, 0)), outcome(table(2, 0))) == (530, 30)
    assert (outcome(table(8, 2)), outcome(table(7, 3))) == (602, 110)


def test_three_columns_beside_labels_of_quantities_are_places(outcome):
    assert outcome(on([0], "date,type,Ash,Elm,Oak", "new cases,1,2,3"), "Elm") == 2
    assert outcome(on([0], "date,type,Ash,Elm", "new cases,1,2"), "Elm") == "no-table"


def test_three_columns_are_places_if_one_is_their_total(dataset):
    assert len(dataset(on([0], "date,Ash,Elm,Total", "1,2,3"), "cases.csv").places) == 3
    assert len(dataset(on([0], "date,Ash,Total", "1,3"), "cases.csv").places) == 1


def test_words_that_begin_three_headings_are_not_part_of_the_places(dataset):
    def places(*names):
        heading = ",".join(["date", *(f"Seen at {name}" for name in names)])
        return dataset(on([0], heading, ",".join("5" * len(names))), quantity="cases").places

    assert (places("Ash", "Elm", "Oak")[0], places("Ash", "Elm")[0]) == ("Ash", "Seen at Ash")


def test_headings_join_quantities_to_places_if_they_name_two(outcome):
    assert outcome(on([0], "date,new cases Ash,new cases Elm", "1,2"), "Elm") == 2
    assert outcome(on([0], "date,new cases Elm", "2"), "Elm") == "no-table"


def test_a_triangle_has_at_least_three_delays(outcome):
    assert outcome(on([0], "date,d0,d1,d2", "1,2,3"), reports="additions") == 6
    assert outcome(on([0], "date,d0,d1", "1,2"), reports="additions") == "no-table"


def test_a_column_is_of_numbers_if_half_of_its_first_twenty_cells_are(outcome):
    def total(marks):
        table = daily("value", ["<5"] * marks + [7] * (50 - marks))
        return outcome(table, name="new_cases.csv", missing="<5")

    assert (total(10), total(11)) == (280, "no-table")


@pytest.mark.parametrize("empty", [0, 100])
def test_an_incidence_is_a_rate_if_one_of_its_first_hundred_values_is_a_fraction(outcome, empty):
    def table(whole):
        return daily("incidence", [""] * empty + [*range(0, 2 * whole, 2), 0.5])

    assert (outcome(table(99)), outcome(table(100))) == ("no-table", 9900.5)


def test_numbers_name_places_if_over_a_tenth_of_the_first_hundred_dates_repeat(dataset):
    def places(first):
        rows = [f"{START + timedelta(n)},{x},5" for x in (1, 2) for n in range(first)]
        return len(dataset(" / ".join(["date,region,new cases", *rows])).places)

    assert (places(89), places(90)) == (2, 1)


def test_leading_zeros_are_kept_if_they_show_in_the_first_twenty_one_rows(dataset):
    def last(rows):
        table = split("region", {str(n + 10): [1] for n in range(rows - 1)} | {"007": [1]})
        return dataset(table).places[-1]

    assert (last(21), last(22)) == ("007", "7")


def test_twenty_footnotes_are_not_taken_for_cells(outcome):
    def table(notes):
        lines = [f"Note {chr(65 + n)}" for n in range(notes)]
        return " / ".join([on([0], "when,new cases,new deaths", "5,0"), *lines])

    # One date is still half of the cells, beside the first of twenty-one notes.
    assert (outcome(table(21)), outcome(table(22))) == (5, "no-dates")


def test_the_header_is_in_the_first_hundred_rows(outcome):
    assert outcome("Title / " * 99 + on([0, 1])) == 2
    assert outcome("Title / " * 100 + on([0, 1])) == "no-dates"


def across(*headings, empty=0):
    """A table with one row of ones, beneath some `empty` rows."""
    rows = [f"P{n}{',' * len(headings)}" for n in range(empty)]
    return " / ".join([",".join(["place", *headings]), *rows, "Ash" + ",1" * len(headings)])


@pytest.mark.parametrize(
    "headings",
    [
        ["2021-03-14", "2021-03-15"],
        ["14 Mar", "15 Mar", "16 Mar"],
        ["Jan", "Feb", "Mar"],
        [str(week) for week in range(1, 53)],
    ],
)
def test_the_fewest_headings_that_are_dates_across_the_top(outcome, headings):
    hints = {"name": "new_cases_2021.csv", "weeks": "iso"}
    assert outcome(across(*headings), **hints) == len(headings)
    assert outcome(across(*headings[:-1]), **hints) != len(headings) - 1


def test_two_dates_need_a_count_in_the_first_twenty_rows_and_three_do_not(outcome):
    def total(dates, empty):
        headings = [str(START + timedelta(n)) for n in range(dates)]
        return outcome(across(*headings, empty=empty), name="new_cases.csv")

    assert (total(2, 19), total(2, 20), total(3, 20)) == (2, "no-dates", 3)


def test_spaces_must_split_over_twice_as_many_rows_as_commas():
    def separator(spaced):
        lines = ["Title", "date, cases", "2021-03-14, 5", *["2021-03-15 6"] * spaced]
        return find_separator(DataFile(Path("f.csv"), "\n".join(lines).encode()), Hints())

    assert (separator(2), separator(3)) == (",", "spaces")


def test_a_row_is_of_tags_only_if_it_has_nothing_else(outcome):
    assert outcome(f"date,new cases,note / #date,#affected, / {START},4,") == 4
    assert outcome(on([0], "date,# new cases,# new deaths", "4,1")) == 4


def test_a_section_repeats_the_header_in_most_of_its_cells(outcome):
    def table(again):
        return f"Ash / {on([0], 'date,new cases,a,b', '1,,')} / Elm / {again} / {START},2,,"

    assert outcome(table("date,5,a,b"), "Elm", sections=True) == 2
    assert outcome(table("date,5,a,z"), "Elm", sections=True) == "error"


def test_keys_of_json_are_places_if_the_first_twenty_share_their_fields(dataset):
    def is_one_table(alike):
        days = [{"date": str(START + timedelta(n))} for n in range(2)]
        document = {f"P{n}": [each | {"new cases": 1} for each in days] for n in range(alike)}
        document["Beds"] = [each | {"free": 1} for each in days]
        return "P0" in dataset(json.dumps(document).encode()).places

    assert (is_one_table(20), is_one_table(19)) == (True, False)


def test_json_is_sparse_if_over_half_of_its_cells_are_empty(outcome, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_CELLS", 1)

    def total(rows):
        days = [{"date": str(START + timedelta(n)), "new cases": 1} for n in range(rows)]
        return outcome(json.dumps([x | {f"note {n}": 0} for n, x in enumerate(days)]).encode())

    assert (total(4), total(5)) == (4, "error")


def test_a_control_character_marks_a_binary_file_in_its_first_4096_bytes(outcome):
    def table(position):
        return f"date,new cases,note\n{START},1,".ljust(position, "x").encode() + b"\x01\n"

    assert (outcome(table(4095)), outcome(table(4096))) == ("error", 1)


def test_a_fact_about_a_person_has_a_heading_of_three_words_at_most(dataset):
    def ages(heading):
        return dataset(on([0], f"date,{heading}", "34"), counts="rows").people()["age"].count()

    assert (ages("patient age years"), ages("patient age in years")) == (1, 0)


def test_a_column_of_verdicts_has_twelve_at_most(dataset):
    def warnings(labels):
        rows = [f"{START},Class {n}" for n in range(labels)]
        return dataset(" / ".join(["date,classification", *rows]), counts="rows").series().warnings

    assert (len(warnings(12)), len(warnings(13))) == (1, 0)


def test_only_the_first_hundred_rows_show_whether_dates_repeat(dataset):
    rows = [f"{START + timedelta(n)},{(x + n) % 2},5" for x in (1, 2) for n in range(100)]
    assert len(dataset(" / ".join(["date,region,new cases", *rows])).places) == 1


def test_a_name_between_spaces_has_eight_words_at_most(dataset):
    def is_whole(words):
        name = " ".join(["Ash"] * words)
        table = f"place date new_cases / {name} {START} 5 / {name} 2021-03-02 6"
        return dataset(table).places == [name]

    assert (is_whole(8), is_whole(9)) == (True, False)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_may_reach_the_limit_of_bytes(outcome, monkeypatch, pack):
    monkeypatch.setattr(limits, "FILE_BYTES", 500)
    table = f"date,new cases\n{START},1".encode()
    assert (outcome(pack(table.ljust(500))), outcome(pack(table.ljust(501)))) == (1, "error")


def test_a_cell_of_parquet_counts_as_eight_bytes(outcome, monkeypatch):
    pytest.importorskip("pyarrow")
    monkeypatch.setattr(limits, "FILE_BYTES", 16_000)

    def total(rows):
        people = pd.DataFrame({"date": START, "sex": ["F"] * rows})
        return outcome(people.to_parquet(), counts="rows")

    assert (total(1000), total(1001)) == (1000, "error")


def test_a_note_offers_six_columns_that_were_not_read(dataset):
    def offered(columns):
        names = [f"{chr(75 + n) * 3} cases" for n in range(columns)]
        table = on([0], ",".join(["date,new cases", *names]), ",".join("5" * (columns + 1)))
        return dataset(table).description.count("--cases-column")

    assert (offered(6), offered(7)) == (6, 6)
