"""The rules for new counts, totals and their restarts, each just on both sides of its threshold."""

from datetime import date, timedelta
from itertools import accumulate

import numpy as np
import pytest

from report.sources import Series, find_faults
from tests.sources.thresholds.tables import ASKS, START, daily, split


def uneven(steps):
    return list(accumulate([5] + [9, 2] * 100))[: steps + 1]


def test_totals_need_sixty_steps_with_no_fall(outcome):
    assert outcome(daily("cases", uneven(59))) == ASKS
    assert outcome(daily("cases", uneven(60))) == 335


def test_a_smooth_rise_may_be_new_counts_unless_three_series_share_it(outcome):
    smooth = [round(100 * 1.03**n) for n in range(70)]
    assert outcome(daily("cases", smooth)) == ASKS
    assert outcome(split("place", dict.fromkeys("AB", smooth), "cases"), "A") == ASKS
    assert outcome(split("place", dict.fromkeys("ABC", smooth), "cases"), "A") == smooth[-1]


@pytest.mark.parametrize(("fall", "allowed"), [(1, 10), (200, 2)])
def test_totals_may_fall_a_little_now_and_then_and_far_seldom(outcome, fall, allowed):
    def table(falls):
        return daily("cases", accumulate([5000] + [9, 2] * 50 + [-fall] * falls))

    assert outcome(table(allowed)) == 5550 - allowed * fall
    assert outcome(table(allowed + 1)) == ASKS


def test_new_counts_fall_on_a_fifth_of_their_steps(outcome):
    assert outcome(daily("cases", [10, 11, 12, 13, 14, 7])) == 67
    assert outcome(daily("cases", [9, 10, 11, 12, 13, 14, 7])) == ASKS


def test_one_fall_must_halve_the_count_and_smaller_ones_must_be_three(outcome):
    assert outcome(daily("cases", [10, 20, 10])) == 40
    assert outcome(daily("cases", [10, 20, 11])) == ASKS
    assert outcome(daily("cases", [100, 90, 200, 180, 400, 360, 900])) == 2230
    assert outcome(daily("cases", [100, 90, 200, 180, 400, 361, 900])) == ASKS


def test_totals_begin_again_if_they_fall_below_a_fifth_in_january(outcome):
    start = date(2021, 12, 30)
    assert outcome(daily("total cases", [90, 100, 19, 25], start=start)) == 125
    assert outcome(daily("total cases", [90, 100, 20, 25], start=start)) == 25


def test_a_last_total_has_lost_digits_below_a_fifth_of_the_one_before(outcome):
    def table(last):
        return f"date,total cases\n2021-03-14,100\n2021-03-15,{last}".encode()

    assert (outcome(table(20)), outcome(table(19))) == (20, "error")


def test_two_totals_in_a_hundred_may_be_negative(outcome):
    def table(negative):
        return daily("total cases", [-1] * negative + [5] * (100 - negative))

    assert (outcome(table(2)), outcome(table(3))) == (5, "error")


def test_fractions_are_pointed_out_while_they_are_under_a_tenth(dataset):
    def warnings(fractions):
        table = daily("new cases", [1.5] * fractions + [900] * (50 - fractions))
        return len(dataset(table).series().warnings)

    assert (warnings(4), warnings(5)) == (1, 0)


def test_three_slight_falls_rule_out_totals_if_they_undo_a_fifth_of_the_rises(outcome):
    assert outcome(daily("cases", [1000, 990, 1040, 1030, 1080, 1070, 1120])) == 7330
    assert outcome(daily("cases", [1000, 990, 1040, 1030, 1080, 1070, 1121])) == ASKS
    assert outcome(daily("cases", [1000, 990, 1000, 990, 1000])) == ASKS


def test_a_rise_is_uneven_if_its_step_is_more_than_halved_three_times(outcome):
    def table(times, step):
        return daily("cases", accumulate([5] + [10, step] * times + [10] * (60 - 2 * times)))

    assert outcome(table(3, 4)) == 587
    assert (outcome(table(2, 4)), outcome(table(3, 5))) == (ASKS, ASKS)


def test_the_kind_is_judged_by_the_places_in_the_first_fifty_thousand_rows(outcome):
    def table(rows):
        level = {f"P{n}": [7] * 100 for n in range(499)} | {"Q": [7] * (rows - 49_900)}
        return split("place", level | {"Z": [10, 20, 10]}, "cases")

    assert (outcome(table(49_999), "Z"), outcome(table(50_000), "Z")) == (40, 10)


NEW_YEAR = date(2021, 12, 30)


def test_totals_that_begin_again_stay_below_nine_tenths_of_their_old_size(outcome):
    assert outcome(daily("total cases", [90, 100, 10, 89], start=NEW_YEAR)) == 189
    assert outcome(daily("total cases", [90, 100, 10, 90], start=NEW_YEAR)) == 90


def test_totals_begin_again_if_the_places_that_fall_hold_four_fifths(outcome):
    def table(size):
        counts = {"Ash": [size, size, 1, 2], "Elm": [100 - size] * 4}
        return split("place", counts, "total cases")

    assert (outcome(table(80), "Ash"), outcome(table(79), "Ash")) == (ASKS, 2)


def test_a_fall_outside_january_is_asked_about_from_twenty(outcome):
    assert outcome(daily("total cases", [19, 20, 1, 2])) == ASKS
    assert outcome(daily("total cases", [19, 19, 1, 2])) == 2


@pytest.mark.parametrize(("day", "restart"), [(3, "01-01"), (4, "01-04")])
def test_a_years_first_week_ends_on_4_january_or_later(dataset, day, restart):
    table = daily("total cases", [90, 100, 1, 2], 7, date(2022, 1, day) - timedelta(14))
    assert f"begin again on {restart}" in dataset(table).description


def reports(*dates):
    """Each argument has one date's counts, reported on one day after another."""
    rows = [
        f"{START + timedelta(day)},{START + timedelta(day + delay)},{count}"
        for day, counts in enumerate(dates)
        for delay, count in enumerate(counts)
    ]
    return " / ".join(["date,report date,new cases", *rows])


def test_additions_end_below_half_of_their_largest_and_versions_above_it(outcome):
    assert outcome(reports(*[(20, 50, 24)] * 20)) == 20 * 94
    assert outcome(reports(*[(20, 50, 25)] * 20)) == ASKS
    assert outcome(reports(*[(100, 51, 51)] * 20)) == 20 * 51
    assert outcome(reports(*[(100, 50, 50)] * 20)) == ASKS


def test_twenty_dates_with_three_reports_show_their_kind_if_four_in_five_agree(outcome):
    dwindling, rising = (20, 50, 10), (10, 20, 50)
    assert outcome(reports(*[(50, 10)] * 20)) == ASKS
    assert outcome(reports(*[dwindling] * 19)) == ASKS
    assert outcome(reports(*[dwindling] * 24, *[rising] * 6)) == 30 * 80
    assert outcome(reports(*[dwindling] * 23, *[rising] * 7)) == ASKS


def test_a_count_may_reach_a_million_millions(outcome):
    assert outcome(daily("new cases", [10**12])) == 10**12
    assert outcome(daily("new cases", [10**12 + 1])) == "error"


def faults(counts):
    series = Series("Ash", START, {"cases": np.cumsum(counts, dtype=float)})
    return {fault.kind: fault for fault in find_faults(series)}


def test_a_silence_gets_a_warning_from_three_days():
    def counts(days):
        return [100] * 30 + [0] * days + [100 * (days + 1)] + [100] * 30

    assert ("frozen" in faults(counts(2)), "frozen" in faults(counts(3))) == (False, True)


def test_a_backlog_gets_a_warning_from_twenty():
    def counts(backlog):
        return [1] * 30 + [backlog] + [1] * 30

    assert ("spike" in faults(counts(19)), "spike" in faults(counts(20))) == (False, True)


def test_a_warning_gives_the_dates_of_four_faults_and_counts_the_rest():
    assert faults([50, 50, -1] * 4)["fall"].finding.endswith("2021-03-09 and 2021-03-12.")
    assert faults([50, 50, -1] * 5)["fall"].finding.endswith("2021-03-12 and 1 later day.")


def test_totals_may_fall_more_often_while_the_falls_undo_under_a_tenth_of_the_rises(outcome):
    def table(last):
        return daily("cases", accumulate([5000] + [9, 2] * 50 + [-1, -1, -last]))

    assert (outcome(table(52)), outcome(table(53))) == (5496, ASKS)
