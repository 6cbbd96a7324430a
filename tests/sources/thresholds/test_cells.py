"""The rules for one cell, heading or message, each just on both sides of its threshold."""

import math
import re

import numpy as np
import pytest

from report.hints import choices, remedy
from report.sources.apply.cells import days, from_serial, period
from report.sources.load.codes import combine
from report.sources.propose import headings
from report.sources.words import age_band, listed, words
from tests.sources.thresholds.tables import on


@pytest.mark.parametrize(
    ("written", "year"),
    [("68", 2068), ("69", 1969), ("2479", 2479), ("2480", 1937), ("2599", 2056), ("2600", 2600)],
)
def test_short_years_turn_at_69_and_buddhist_ones_run_from_2480_to_2599(written, year):
    assert days(f"14/03/{written}")["dmy"].year == year


def test_a_spreadsheets_days_run_from_20000_to_59999():
    cells = ["19999", "20000", "59999", "60000"]
    assert list(map(from_serial, cells)) == ["19999", "1954-10-03", "2064-04-07", "60000"]


def test_unix_seconds_run_from_2001_to_2033_and_milliseconds_from_1989():
    cells = ["999999999", "1000000000", "1999999999", "2000000000", "599999999999", "600000000000"]
    read = [cell if (cell := from_serial(each)) != each else "" for each in cells]
    assert read == ["", "2001-09-09", "2033-05-18", "", "", "1989-01-05"]


def test_a_year_has_12_months_and_at_most_53_weeks():
    cells = ["2020-M12", "2020-M13", "2020-W53", "2020-W54"]
    assert [bool(period(cell)) for cell in cells] == [True, False, True, False]


@pytest.mark.parametrize(
    ("read", "start", "end"),
    [
        (days, "14", "March 2021"),
        (period, "2020", "W14"),
        (headings.count_meaning, "new", "cases"),
        (lambda text: "fever" in words(text), "Any", "fever"),
        (lambda text: headings.joined_meaning(text)[1] == "Ghana", "cases", "Ghana"),
    ],
)
def test_text_is_read_up_to_two_hundred_characters(read, start, end):
    assert read(start + end.rjust(200 - len(start)))
    assert not read(start + end.rjust(201 - len(start)))


def test_a_season_is_headed_by_three_words_at_most_and_another_part_by_five():
    assert headings.date_part("winter virus season") == "year"
    assert headings.date_part("the winter virus season") is None
    assert headings.mentioned_part("week when the fever began") == "week"
    assert headings.mentioned_part("week when the high fever began") is None


def test_a_band_that_ends_at_99_is_open():
    assert (age_band("65-98"), age_band("65-99")) == ((65, 98), (65, math.inf))


def test_a_message_lists_four_names():
    assert (listed("ABCD"), listed("ABCDE")) == ("A, B, C and D", "A, B, C, D and 1 more")


def test_an_error_shows_twelve_values_and_a_note_offers_six():
    values = list(map(str, range(13)))
    assert [remedy("sheet", *values[:n]).count("--sheet") for n in (12, 13)] == [12, 12]
    assert [choices("age", values[:n]).count("--where") for n in (6, 7)] == [6, 6]
    assert ["in all" in choices("age", values[:n]) for n in (6, 7)] == [False, True]


@pytest.mark.parametrize(
    "table", ["date,{} / 2021-03-14,z", on([0], cells="{}"), on([0]) + " / {},1 / 2021-03-02,1"]
)
def test_an_error_quotes_eighty_characters_of_a_cell(refusal, table):
    whole = refusal(table.format("~".rjust(80, "z")))
    assert set(re.findall("z{2,}~?", whole)) == {"z" * 79 + "~"}
    assert "~" not in refusal(table.format("~".rjust(81, "z")))


def test_a_warning_quotes_eighty_characters_of_a_cell(dataset):
    def warning(length):
        return dataset(on([0, 1]) + f" / {'Unknown'.ljust(length - 1, '.')}!,7").series().warnings

    assert ("!" in warning(80)[0], "!" in warning(81)[0]) == (True, False)


def test_an_error_lists_a_hundred_headings(refusal):
    def message(columns):
        names = [f"note{n}" for n in range(2, columns + 1)]
        return refusal(on([0], ",".join(["date", *names]), ",".join("z" * len(names))))

    assert (message(100).endswith("'note100'"), message(101).endswith("'note100', ...")) == (1, 1)


@pytest.mark.parametrize("largest", [1, 30, 10**6])
def test_combined_codes_tell_rows_apart_whether_they_are_dense_or_sparse(largest):
    codes = combine(np.array([0, 0, 1, 0]), np.array([0, largest, 0, largest]))
    assert (len(set(codes)), codes[1]) == (3, codes[3])
    assert codes.max() < 16 * len(codes)
