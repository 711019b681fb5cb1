"""Numbered weeks and months, and which days each report covers."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from count_files import extent, only, read_quietly, said
from numpy.testing import assert_array_equal

from pycovid import InputError
from pycovid.reading.cells.periods import week_end

COUNTS = np.random.default_rng(0).poisson(40, 16)
SPRING = [(2024, week) for week in range(1, 17)]
ISO_SPRING, MMWR_SPRING = ("2024-01-01", "2024-04-21"), ("2023-12-31", "2024-04-20")
MONTHS = pd.date_range("2023-01-01", periods=16, freq="MS")


def read_periods(header, labels, **options):
    rows = (f"{label};{count}" for label, count in zip(labels, COUNTS, strict=True))
    dataset = read_quietly("\n".join([f"{header};new_cases", *rows]), **options)
    assert_array_equal(only(dataset).daily.dropna(), COUNTS)
    return dataset


def test_an_mmwr_week_one_holds_the_first_wednesday():
    for year in range(1990, 2040):
        first = date(year, 1, 1)
        assert week_end(year, 1, True) == first + timedelta((2 - first.weekday()) % 7 + 3)


@pytest.mark.parametrize(
    ("header", "spelling", "dates"),
    [
        ("date", "{}-W{:02}", ISO_SPRING),
        ("yearweek", "{}{:02}", ISO_SPRING),
        ("Week", "{1}/{0}", ISO_SPRING),
        ("Jahr;KW", "{};{}", ISO_SPRING),
        ("iso_week;iso_year", "{1}.0;{0}.0", ISO_SPRING),
        ("epi_week", "{}-{:02}", MMWR_SPRING),
        ("MMWR Week", "Week {1}, {0}", MMWR_SPRING),
        ("Current MMWR Year;MMWR WEEK", "{:,};{}", MMWR_SPRING),
    ],
)
def test_the_heading_says_which_weeks_they_are(header, spelling, dates):
    assert extent(only(read_periods(header, [spelling.format(*week) for week in SPRING]))) == dates


@pytest.mark.parametrize(("header", "spelling"), [("year;week", "{};{}"), ("week", "{}-W{}")])
def test_the_calendar_that_was_assumed_is_said_and_can_be_changed(header, spelling):
    labels = [spelling.format(*week) for week in SPRING]
    assert "end on Sunday" in said(read_periods(header, labels))
    told = read_periods(header, labels, date_format="mmwr")
    assert (extent(only(told)), said(told)) == (MMWR_SPRING, "")
    assert extent(only(read_periods(f"epi {header}", labels, date_format="iso"))) == ISO_SPRING


@pytest.mark.parametrize(
    ("year", "weeks", "last"),
    [
        (2014, 53, "2015-02-14"),  # only MMWR has this week 53
        (2015, 53, "2016-02-14"),  # only ISO has this one
        (2015, 52, "2016-02-20"),  # so without it they are MMWR weeks
        (2020, 53, "2021-02-14"),  # both have it
    ],
)
def test_week_53_settles_the_calendar(year, weeks, last):
    labels = [f"{year};{week}" for week in range(44, weeks + 1)]
    labels += [f"{year + 1};{week}" for week in range(1, 17 - len(labels))]
    series = only(read_periods("year;week", labels))
    assert (extent(series)[1], series.covered().all()) == (last, True)


def test_a_week_that_no_calendar_has_is_named():
    with pytest.raises(InputError, match="dated '2024-W53'"):
        read_periods("year;week", [f"2024;{week}" for week in range(38, 54)])


def test_weeks_are_preferred_to_the_date_of_the_download():
    labels = [f"{year};{week};2024-05-01" for year, week in SPRING]
    assert extent(only(read_periods("year;week;as_of", labels))) == ISO_SPRING


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("month", "%Y-%m"),
        ("date", "%Y%m"),
        ("period", "%B %Y"),
        ("Month", "%b-%y"),
        ("month", "%m/%Y"),
        ("time", "%YM%m"),
        ("year;month", "%Y;%m"),
        ("Month;Year", "%b;%Y"),
        ("date", "%Y-%m-%d"),
        ("date", "%d/%m/%Y"),
        ("date", "%m/%d/%Y"),
    ],
)
def test_months_cover_their_own_days(header, spelling):
    series = only(read_periods(header, MONTHS.strftime(spelling)))
    assert extent(series) == ("2023-01-01", "2024-04-30")
    assert_array_equal(series.spans[series.spans > 0], MONTHS.days_in_month)


@pytest.mark.parametrize("labels", [MONTHS.strftime("%Y-%m"), [f"{y}-W{w}" for y, w in SPRING]])
def test_periods_can_run_across(labels):
    wide = pd.DataFrame([["Ohio", *COUNTS]], columns=["state", *labels])
    assert_array_equal(read_quietly(wide)["Ohio"].daily.dropna(), COUNTS)


def test_a_missing_month_is_unknown():
    series = only(read_quietly(pd.Series(COUNTS, MONTHS, name="new_cases").drop(MONTHS[1])))
    assert_array_equal(np.flatnonzero(~series.covered()), np.arange(31, 59))


def test_days_with_no_year_are_not_months():
    with pytest.raises(InputError, match="not a date with a day, month and year"):
        read_periods("date", [f"Mar-{day:02}" for day in range(1, 17)])


def test_the_user_can_say_which_end_of_its_period_a_date_is():
    mondays = pd.date_range("2024-01-01", periods=16, freq="7D").strftime("%Y-%m-%d")
    assert "ending on their date, a Monday" in read_periods("date", mondays).describe_line()
    assert extent(only(read_periods("date", mondays, dated_by="start"))) == ISO_SPRING
    assert extent(only(read_periods("week of", mondays))) == ISO_SPRING
    assert extent(only(read_periods("date", MONTHS.date, dated_by="end")))[1] == "2024-04-01"


def test_a_running_total_on_the_first_of_a_month_is_that_days():
    series = only(read_quietly(pd.Series(COUNTS.cumsum(), MONTHS, name="cumulative_cases")))
    assert extent(series)[1] == "2024-04-01"
