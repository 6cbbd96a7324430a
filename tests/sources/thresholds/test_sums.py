"""The rules for sums of places and groups, each just on both sides of its threshold."""

from itertools import accumulate

import pytest

from report.sources.countries import are_mostly_countries
from tests.sources.thresholds.tables import START, split


def test_a_new_region_must_hold_nine_tenths_of_the_old_one(outcome):
    def table(new):
        return split(
            "state", {"Big": [500] * 3, "Old": [99, 100], "New": [None, None, new]}, "total cases"
        )

    assert (outcome(table(90), total=True), outcome(table(89), total=True)) == (590, 689)


def test_a_region_must_hold_twenty_to_be_seen_in_anothers_leap(outcome):
    def table(old):
        regions = {"Big": [500, 501, 502 + old], "Old": [old, old]}
        return split("state", regions, "total cases")

    assert (outcome(table(20), total=True), outcome(table(19), total=True)) == (522, 540)


def test_a_place_within_two_per_cent_of_the_rest_is_their_total(outcome):
    def table(whole):
        return split("place", {"Ash": [600], "Elm": [400], "Woods": [whole]})

    assert (outcome(table(1019), total=True), outcome(table(1021), total=True)) == (1000, 2021)


def test_a_place_called_all_must_hold_a_tenth_of_the_largest(outcome):
    def table(small):
        return split("place", {"Ash": [100], "Elm": [30], "Alle": [small]})

    assert (outcome(table(10), total=True), outcome(table(9), total=True)) == (10, 139)


def test_regions_stand_in_for_a_country_if_they_hold_four_fifths_of_it(outcome):
    def table(region):
        rows = {"Peru,": [100], "Peru,Lima": [region, 150]}
        return split("country,state", rows, "total cases")

    assert (outcome(table(80), "Peru"), outcome(table(79), "Peru")) == (150, 100)


def test_rows_with_no_region_are_a_remainder_below_half_of_the_regions(outcome):
    def table(own):
        return split("country,state", {"Peru,": [own], "Peru,Lima": [100]})

    assert (outcome(table(49), "Peru"), outcome(table(50), "Peru")) == (149, 50)


def test_rows_for_everyone_must_cover_four_days_in_five(outcome):
    def table(days):
        return split("age", {"All": [5] * days, "0-17": [2] * 10, "18+": [3] * 10})

    assert (outcome(table(8)), outcome(table(7))) == (40, "groups")


def test_a_region_that_stops_is_missed_if_it_had_four_rows_in_five(dataset):
    def warnings(gaps):
        west = [9] + [None] * gaps + [9] * (9 - gaps)
        table = split("state", {"East": [500] * 12, "West": west}, "total cases")
        return len(dataset(table, total=True).series().warnings)

    assert (warnings(2), warnings(3)) == (1, 0)


def test_regions_that_follow_a_country_must_begin_with_four_fifths_of_it(outcome):
    def table(region):
        return split("country,state", {"Peru,": [100], "Peru,Lima": [None, region]}, "total cases")

    assert (outcome(table(80), "Peru"), outcome(table(79), "Peru")) == (80, 100)


def test_regions_are_abroad_only_if_their_names_have_over_two_letters(outcome):
    def table(*names):
        return split("country,state", {"Peru,": [5]} | {f"Peru,{x}": [100] for x in names})

    assert (outcome(table("BRA", "COL"), "Peru"), outcome(table("BR", "CO"), "Peru")) == (5, 205)


def test_most_names_must_be_countries():
    names = ["Peru", "Chile", "Ash", "Elm"]
    assert (are_mostly_countries(names), are_mostly_countries([*names, "Mali"])) == (False, True)


def test_places_that_exceed_the_world_by_over_two_per_cent_give_way_to_it(outcome):
    def table(elm):
        return split("place", {"Ash": [600], "Elm": [elm], "World": [1000]})

    assert (outcome(table(420), total=True), outcome(table(421), total=True)) == (1020, 1000)


def test_an_unmarked_total_needs_two_other_places_and_twenty_people(outcome):
    def total(*sizes):
        return outcome(split("place", {f"P{n}": [x] for n, x in enumerate(sizes)}), total=True)

    assert (total(50, 50), total(50, 30, 20)) == (100, 50)
    assert (total(20, 12, 8), total(19, 12, 7)) == (20, 38)


def test_a_total_of_up_to_three_levels_needs_six_other_places(outcome):
    def total(*sizes):
        return outcome(split("place", {f"P{n}": [x] for n, x in enumerate(sizes)}), total=True)

    assert (total(60, *[20] * 6), total(60, *[24] * 5)) == (60, 180)
    assert (total(60, *[30] * 6), total(60, *[40] * 6)) == (60, 300)


def test_a_country_is_the_total_of_three_towns_if_it_mostly_holds_nine_tenths(outcome):
    def total(country, *towns, name="Peru"):
        places = {name: country} | {f"Town {n}": each for n, each in enumerate(towns)}
        return outcome(split("place", places, "total cases"), total=True)

    assert (total([100], [40], [40], [31]), total([100], [40], [40], [32])) == (100, 212)
    assert total([100], [60], [51]) == 211
    assert total([100], [40], [40], [31], name="PER") == 100
    assert total([100], [40], [40], [31], name="PE") == 211
    towns = [[40] * 10, [40] * 10, [31] * 10]
    assert (total([1] + [100] * 9, *towns), total([1] * 2 + [100] * 8, *towns)) == (100, 211)


def test_where_over_four_places_arrive_only_one_with_twenty_can_be_renamed(outcome):
    def total(old, arrivals):
        regions = {"Big": [500] * 3, "Old": [old, old], "New": [None, None, old]}
        regions |= {f"P{n}": [None, 0, 0] for n in range(arrivals - 1)}
        return outcome(split("state", regions, "total cases"), total=True)

    assert (total(19, 4), total(19, 5), total(20, 5)) == (519, 538, 520)


@pytest.fixture
def merged(dataset):
    """Whether a region that stops is taken to have joined one that leaps, after some `growth`."""

    def merged(size, leap, growth):
        big = list(accumulate([5000, *growth, leap]))
        table = split("state", {"Big": big, "Old": [size] * (len(big) - 1)}, "total cases")
        return dataset(table, total=True).series().cases[-1] == big[-1]

    return merged


def test_a_leap_is_over_three_times_the_growth_of_any_of_the_last_seven_days(merged):
    assert (merged(20, 31, [10]), merged(20, 30, [10])) == (True, False)
    assert (merged(20, 21, [50] + [1] * 7), merged(20, 21, [50] + [1] * 6)) == (True, False)


def test_a_leap_holds_from_nine_tenths_to_five_quarters_of_the_old_region(merged):
    assert [merged(100, 1 + leap, [1]) for leap in (89, 90, 125, 126)] == [False, True, True, False]


def test_a_region_of_new_counts_is_missed_if_it_had_over_three_a_day(dataset):
    def warnings(west):
        table = split("state", {"East": [50] * 5, "West": west})
        return len(dataset(table, total=True).series().warnings)

    assert (warnings([3, 3]), warnings([3, 4])) == (0, 1)


def test_a_group_called_all_must_hold_a_tenth_of_the_largest(outcome):
    assert outcome(split("ward", {"All": [10], "East": [100]})) == 10
    assert outcome(split("ward", {"All": [9], "East": [100]})) == "groups"


def test_an_unmarked_group_is_the_total_of_two_or_more_if_it_mostly_equals_them(outcome):
    def table(whole):
        return split("ward", {"Whole": whole, "East": [2] * 10, "West": [3] * 10})

    assert outcome(split("ward", {"Whole": [5, 6], "East": [5, 6]})) == "groups"
    assert (outcome(table([5] * 6 + [6] * 4)), outcome(table([5] * 5 + [6] * 5))) == (54, "groups")
    assert (outcome(table([5] * 9 + [4])), outcome(table([5] * 8 + [4] * 2))) == (49, "groups")


def test_the_total_is_not_taken_of_three_known_diseases_or_of_over_twenty_labels(outcome):
    def table(*names):
        return split("disease", {"Total": [90]} | {x: [n] for n, x in enumerate(names)})

    assert outcome(table("Measles", "Mumps")) == 90
    assert outcome(table("Measles", "Mumps", "Zika")) == "groups"
    fevers = [f"Fever {n}" for n in range(20)]
    later = " / 2021-03-02,Total,1" * 4  # Repeats, or the labels would pass for numbers of rows.
    assert (outcome(table(*fevers[1:]) + later), outcome(table(*fevers) + later)) == (91, "groups")


def test_over_six_labels_number_the_rows_if_over_nine_in_ten_are_distinct(outcome):
    def table(labels, rows):
        lines = (f"{START},W{min(n, labels - 1)},{n + 10}" for n in range(rows))
        return " / ".join(["date,ward,new cases", *lines])

    assert (outcome(table(6, 6)), outcome(table(7, 7))) == ("groups", "clash")
    assert (outcome(table(18, 20)), outcome(table(19, 20))) == ("groups", "clash")


def test_adding_rows_is_not_advised_if_a_source_is_one_of_only_two_columns_that_differ(refusal):
    rows = ["A,East,F", "B,East,F", "A,West,F"]
    lines = ["date,source,ward,sex,new cases", *(f"{START},{x},{n}" for n, x in enumerate(rows))]
    assert "--add-rows" not in refusal(" / ".join(lines))
    assert "--add-rows" in refusal(" / ".join([*lines, f"{START},A,East,M,7"]))


def test_na_is_a_region_only_among_codes_of_two_letters(dataset):
    def places(other):
        return dataset(split("country,state", {"Italy,NA": [1], f"Italy,{other}": [9]})).places

    assert ["NA" in places(other) for other in ("R", "RM", "ROM")] == [False, True, False]
