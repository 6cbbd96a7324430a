"""The rules for dates and periods, each just on both sides of its threshold."""

from datetime import date, timedelta
from itertools import accumulate

import pytest

from report.sources.series import weekly
from tests.sources.thresholds.tables import ASKS, START, daily, on


def test_a_date_may_be_three_hundred_days_from_the_rest(outcome):
    def table(gap):
        return f"{daily('new cases', [1] * 9)} / {START + timedelta(8 + gap)},1"

    assert (outcome(table(300)), outcome(table(301))) == (10, "error")


@pytest.mark.parametrize(("dated", "allowed"), [(5, 2), (50, 5)])
def test_two_rows_or_a_tenth_may_have_no_date(outcome, dated, allowed):
    table = daily("new cases", [1] * dated)
    assert outcome(table + " / Unknown,3" * allowed) == dated
    assert outcome(table + " / Unknown,3" * (allowed + 1)) == "error"


def test_a_report_more_than_three_hundred_days_late_is_a_slip(dataset):
    def reported(delay):
        table = f"onset,report date / {START},{START + timedelta(delay)} / {START},{START}"
        return dataset(table, counts="rows", date_column="onset").people()["reported"].count()

    assert (reported(300), reported(301)) == (2, 1)


def test_weeks_begin_on_mondays_if_four_dates_in_five_are_mondays(dataset):
    def end(stray):
        days = [START + timedelta(7 * n + (n < stray)) for n in range(10)]
        return dataset(" / ".join(["week,new cases", *(f"{x},1" for x in days)])).series().end

    assert (end(2), end(3)) == (date(2021, 5, 9), date(2021, 5, 3))


def test_counts_are_weekly_if_nine_gaps_in_ten_are_whole_weeks(dataset):
    def spacing(weeks):
        days = [START + timedelta(7 * n) for n in range(weeks + 1)] + [START - timedelta(3)]
        return dataset(" / ".join(["date,new cases", *(f"{x},1" for x in days)])).series().spacing

    assert (spacing(9), spacing(8)) == ("weekly", "daily")


def test_a_date_is_far_only_among_four_and_beyond_four_fifths_of_their_span(outcome):
    assert (outcome(on([0, 1, 900])), outcome(on([0, 1, 2, 900]))) == (3, "error")
    assert (outcome(on([0, 1, 100, 500])), outcome(on([0, 1, 99, 500]))) == (4, "error")


@pytest.mark.parametrize(("gap", "last"), [(300, "2021-12-29"), (301, "2021-03-04")])
def test_the_period_that_is_advised_ends_at_a_gap_of_over_three_hundred_days(refusal, gap, last):
    assert f"date<={last}" in refusal(on([0, 1, 2, 3, 3 + gap, 5000]))


def test_dates_may_span_twenty_thousand_days(outcome):
    assert (outcome(on([0, 20_000])), outcome(on([0, 20_001]))) == (2, "error")


def test_a_line_list_stops_once_its_mistyped_dates_are_half_as_many_as_the_rest(outcome):
    def table(dated):
        return on(range(dated), "date,sex", "F") + " / 2021-13-45,F" * 2

    assert (outcome(table(5), counts="rows"), outcome(table(4), counts="rows")) == (5, "error")


@pytest.fixture
def believed(dataset):
    """How many of a line list's dates of report are used. Each is given in days after onset."""

    def believed(delays):
        rows = [f"{START},{START + timedelta(delay)}" for delay in delays]
        found = dataset(" / ".join(["onset,report date", *rows]), counts="rows", date_column="1")
        return found.people()["reported"].count()

    return believed


def test_a_last_report_is_a_slip_if_thirty_were_due_in_the_silence_before_it(believed):
    busy = [*range(7)] * 10
    assert (believed([*busy, 10]), believed([*busy[1:], 10])) == (70, 70)


def test_no_more_than_four_weeks_of_a_silence_count(believed):
    assert (believed([*range(7), 200]), believed([0, *range(7), 200])) == (8, 8)


def test_no_more_than_three_last_reports_are_slips(believed):
    busy = [*range(7)] * 10
    assert (believed(busy + [50] * 3), believed(busy + [50] * 4)) == (70, 74)


def test_a_column_dates_the_reports_if_over_four_in_five_are_not_before_onset(believed):
    assert (believed([1] * 9 + [-1]), believed([1] * 8 + [-1] * 2)) == (9, 0)


@pytest.mark.parametrize(("before", "after", "year"), [(51, 2, 2021), (50, 2, 2022), (51, 3, 2022)])
def test_week_52_is_of_the_year_before_only_between_weeks_51_and_2(dataset, before, after, year):
    table = f"year,week,new cases / 2020,{before},1 / 2021,52,1 / 2021,{after},1"
    assert dataset(table).series().end.year == year


@pytest.mark.parametrize(
    ("heading", "turning", "staying"),
    [
        ("week", ["38", "39", "40", "13"], ["38", "39", "40", "14"]),
        ("month", ["Sep", "Oct", "Nov", "Apr"], ["Sep", "Oct", "Nov", "May"]),
        ("date", ["29 Nov", "30 Nov", "1 Dec", "31 May"], ["29 Nov", "30 Nov", "1 Dec", "1 Jun"]),
    ],
)
def test_the_year_turns_where_dates_go_back_over_half_of_one(dataset, heading, turning, staying):
    def end(cells):
        table = " / ".join([f"{heading},new cases", *(f"{cell},1" for cell in cells)])
        return dataset(table, year=2020).series().end.year

    assert (end(turning), end(staying)) == (2021, 2020)


def test_the_year_is_asked_for_if_most_dates_lack_it(outcome):
    table = "date,new cases / 14/03/2021,1 / 15/03/2021,1 / 16/03,1 / 17/03,1"
    assert (outcome(table), outcome(f"{table} / 18/03,1")) == ("error", ASKS)


def test_a_number_above_twelve_is_a_week(asked):
    assert asked("period,new cases / 2020-11,1 / 2020-12,1") == []
    assert asked("period,new cases / 2020-12,1 / 2020-13,1") == ["weeks"]


def test_weeks_are_preferred_to_a_date_if_they_are_over_twice_as_many(outcome):
    def table(weeks):
        return " / ".join(["date,year,week,new cases", *(f"{START},2021,{n},{n}" for n in weeks)])

    assert outcome(table([1, 2, 3]), weeks="iso") == 6
    assert outcome(table([1, 2]), weeks="iso") == "clash"


def test_a_line_list_is_weekly_only_from_four_dates(dataset):
    def spacing(days):
        return dataset(on(days, "date,sex", "F"), counts="rows").series().spacing

    assert (spacing([0, 7, 14]), spacing([0, 7, 14, 21])) == ("daily", "weekly")


def test_dates_begin_periods_of_one_length_if_over_four_in_five_are_that_far_apart(dataset):
    def moved(gaps):
        series = dataset(on(accumulate([0, *gaps])), dated_by="start").series()
        return (series.start - START).days

    assert (moved([10] * 9 + [11]), moved([10] * 8 + [11] * 2)) == (9, 0)
    assert (moved([366]), moved([367])) == (365, 0)


@pytest.mark.parametrize(
    ("end", "months", "first"),
    [("start", 2.81, 4), ("start", 2.79, 3), ("end", 3.19, 3), ("end", 3.21, 4)],
)
def test_a_decimal_year_may_miss_its_month_by_a_fifth(dataset, end, months, first):
    rows = [f"{2020 + (months + n) / 12:.5f},1" for n in range(3)]
    found = dataset(" / ".join(["time,new cases", *rows]), date_unit="decimal-year", dated_by=end)
    assert found.series().start.month == first


def test_decimal_years_are_at_most_half_a_year_apart(outcome):
    hints = {"date_unit": "decimal-year", "dated_by": "end"}
    assert outcome("time,new cases / 2020.25,1 / 2020.75,1", **hints) == 2
    assert outcome("time,new cases / 2020.25,1 / 2020.76,1", **hints) == "no-table"


@pytest.mark.parametrize(
    ("gaps", "expected"),
    [
        ([28, 31, 31], "monthly"),
        ([27, 31, 31], "daily"),
        ([28, 32, 32], "daily"),
        ([7, 14, 14, 14, 14], "weekly"),
        ([7, 14, 14, 14, 14, 14], "daily"),
    ],
)
def test_months_are_28_to_31_days_and_a_fifth_of_weeks_follow_the_last(dataset, gaps, expected):
    assert dataset(on(accumulate([0, *gaps]))).series().spacing == expected


def test_a_record_is_weekly_if_most_of_its_days_are(dataset):
    def interval(days):
        return dataset(on([*range(days + 1), days + 7, days + 14])).series().interval

    assert (interval(13), interval(14)) == ("weekly", "daily")


def test_updates_are_weekly_from_three_weeks_in_a_row():
    assert (list(weekly([0, 7, 14])), list(weekly([0, 7, 14, 21]))) == ([], [*range(1, 22)])


def test_weekly_reports_may_be_three_days_late_if_most_come_on_one_weekday(dataset):
    def first_week(*others):
        rows = [(0, 3), (0, 10), (7, 10), *((0, day) for day in others)]
        lines = [f"{START + timedelta(a)},{START + timedelta(b)},1" for a, b in rows]
        table = " / ".join(["date,report date,new cases", *lines])
        return dataset(table, reports="additions").triangle().counts[0].tolist()

    assert first_week(6, 7) == [2, 2]
    assert first_week(5, 6, 7) == [1, 4]


def test_one_cell_alone_is_a_person_only_in_a_line_list_of_two_columns(dataset):
    def warnings(heading, cells):
        return dataset(on([0, 1, 2], heading, cells) + " / ,F", counts="rows").series().warnings

    assert (len(warnings("date,sex", "F")), len(warnings("date,sex,age", "F,30"))) == (1, 0)
