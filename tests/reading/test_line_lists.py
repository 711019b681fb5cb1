"""A row for each case, against counts made with pandas."""

import numpy as np
import pandas as pd
import pytest
from count_files import only, read_quietly, said
from numpy.testing import assert_array_equal

from pycovid import InputError


def line_list(size=120):
    draw = np.random.default_rng(0)

    def days(low, high):
        return pd.to_timedelta(draw.integers(low, high, size), "D")

    onset = pd.Series(pd.Timestamp("2024-01-01") + days(0, 45))
    return pd.DataFrame(
        {
            "case_id": np.arange(size) + 1,
            "date_of_birth": onset - days(400, 30_000),
            "date_reported": onset + days(0, 8),
            "date_of_onset": onset,
            "date_of_death": (onset + days(5, 20)).where(draw.random(size) < 0.3),
            "age": draw.integers(0, 90, size),
            "sex": draw.choice(["F", "M"], size),
            "hospitalised": draw.integers(0, 2, size),
            "ct_value": draw.normal(25, 4, size).round(1),
            "siblings": draw.integers(0, 5, size),
        }
    )


CASES = line_list()


def assert_counts(series, dates):
    """Every day has the number of `dates` that fall on it, and none is left over."""
    assert_array_equal(series.counts, dates.value_counts().reindex(series.dates, fill_value=0))
    assert series.total == dates.count()


@pytest.mark.parametrize(
    "columns",
    [
        list(CASES),
        ["date_of_onset"],
        ["age", "date_of_onset"],
        ["date_of_onset", "sex"],
        ["date_reported", "date_of_onset"],
        ["case_id", "date_of_onset", "siblings"],
        ["date_of_birth", "date_reported", "ct_value"],
        ["date_reported", "age", "hospitalised"],
    ],
)
def test_rows_are_counted_by_the_date_that_a_user_would_choose(columns):
    series = only(read_quietly(CASES[columns]))
    assert_counts(series, CASES["date_of_onset" if "date_of_onset" in columns else "date_reported"])
    assert series.quantity == "cases"


def test_a_bare_column_of_dates_is_counted():
    saved = CASES["date_of_onset"].to_csv(index=False, header=False, date_format="%d %b %Y")
    assert_counts(only(read_quietly(saved)), CASES["date_of_onset"])


def test_other_events_can_be_counted():
    deaths = only(read_quietly(CASES, column="deaths"))
    assert_counts(deaths, CASES["date_of_death"])
    assert (deaths.quantity, deaths.vintages) == ("deaths", None)
    assert_counts(only(read_quietly(CASES, date_column="date_reported")), CASES["date_reported"])
    admitted = CASES["date_of_onset"][CASES["hospitalised"] == 1]
    assert_counts(only(read_quietly(CASES, column="hospitalised")), admitted)
    with pytest.raises(InputError, match="no date of death"):
        read_quietly(CASES.drop(columns="date_of_death"), column="deaths")


@pytest.mark.parametrize("columns", [list(CASES), ["date_of_onset", "age", "siblings"]])
def test_an_attribute_is_never_added_up(columns):
    with pytest.raises(InputError, match="cannot be added up|If each row is one case"):
        read_quietly(CASES[columns], column="age", add_rows=True)


def test_rows_that_could_be_counts_or_cases_are_asked_about():
    rows = CASES[["date_reported", "siblings"]]
    with pytest.raises(InputError, match="`add_rows=True`.*`line_list=True`"):
        read_quietly(rows)
    assert_counts(only(read_quietly(rows, line_list=True)), CASES["date_reported"])


def test_small_counts_by_single_year_of_age_are_not_a_line_list():
    rows = CASES[["date_of_onset", "age"]].assign(new_deaths=CASES["hospitalised"])
    assert only(read_quietly(rows, add_rows=True)).total == CASES["hospitalised"].sum()


def test_cases_with_no_onset_are_left_out_aloud():
    onsets = CASES["date_of_onset"].mask(CASES.index < 9)
    dataset = read_quietly(CASES.assign(date_of_onset=onsets))
    assert_counts(only(dataset), onsets)
    assert "9 cases have no date under 'date_of_onset'" in said(dataset)


def test_places_are_locations_over_the_same_days():
    rows = CASES.assign(county=np.where(CASES.index < 5, "Lee", "Polk"))
    dataset = read_quietly(rows)
    assert_counts(dataset["Lee"], CASES["date_of_onset"][:5])
    assert dataset["Lee"].dates.equals(dataset["Polk"].dates)
    assert only(read_quietly(rows, location_column="none")).total == len(CASES)


def test_a_case_entered_twice_is_asked_about():
    rows = pd.concat([CASES, CASES[3:4]])
    with pytest.raises(InputError, match="Line 122 is the same case as line 5"):
        read_quietly(rows)
    assert only(read_quietly(rows, drop_repeats=True)).total == 120
    assert only(read_quietly(rows, add_rows=True)).total == 121


def test_cases_dated_by_week_are_weekly():
    rows = CASES[["case_id", "age"]].assign(onset=CASES["date_of_onset"].dt.strftime("%G-W%V"))
    expected = CASES.resample("W", on="date_of_onset").size()
    assert_array_equal(only(read_quietly(rows)).daily.dropna(), expected)


@pytest.mark.parametrize("day", pd.date_range("2024-01-10", periods=5, freq="9D"))
def test_dates_of_report_are_vintages(day):
    then = only(read_quietly(CASES).as_of(day))
    known = CASES["date_of_onset"][CASES["date_reported"] <= day]
    assert_counts(then, known)
    assert (then.first_date, then.dates[-1]) == (known.min(), day)


def test_a_list_that_is_repeated_in_each_vintage_counts_once():
    days = pd.date_range("2024-01-25", periods=4, freq="10D")
    copies = pd.concat(CASES[CASES["date_reported"] <= day].assign(as_of=day) for day in days)
    dataset = read_quietly(copies.drop(columns="date_reported"))
    assert_counts(only(dataset), CASES["date_of_onset"])
    known = CASES["date_of_onset"][CASES["date_reported"] <= days[1]]
    assert_counts(only(dataset.as_of(days[1])), known)
    assert "repeats" not in said(dataset)


def test_vintages_that_lost_their_counts_are_not_a_line_list():
    pairs = CASES[["date_of_onset", "date_reported"]].drop_duplicates()
    with pytest.raises(InputError, match="No column holds counts"):
        read_quietly(pairs.set_axis(["date", "as_of"], axis=1))


def test_a_number_beside_ages_is_not_taken_for_counts_unasked():
    sparse = CASES.drop_duplicates("date_of_onset")
    with pytest.raises(InputError, match="`line_list=True`. If 'siblings'"):
        read_quietly(sparse[["date_of_onset", "age", "siblings"]])
    rows = sparse[["case_id", "date_of_onset", "age"]].assign(platelet_count=250)
    assert_counts(only(read_quietly(rows)), sparse["date_of_onset"])


def test_one_number_a_day_by_date_of_onset_is_a_count():
    rows = CASES.groupby("date_of_onset").size().rename("bed_days").reset_index()
    assert only(read_quietly(rows)).total == len(CASES)
