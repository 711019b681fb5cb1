"""Small invented files, one for each way in which surveillance data have been misread."""

from pathlib import Path

import pytest
from count_files import extent, only, read_quietly, said

from pycovid import InputError

FOLDER = Path(__file__).parent / "cases"
JANUARY, FORTY_DAYS = ("2024-01-01", "2024-01-30"), ("2024-01-01", "2024-02-09")
SEASON, TWO_YEARS = ("2025-10-26", "2026-02-14"), ("2023-01-01", "2024-12-31")


@pytest.mark.parametrize(
    ("name", "total", "quantity", "dates", "note"),
    [
        ("line-list", 120, "cases", ("2024-01-12", "2024-01-27"), "'date_of_onset'"),
        ("total-rows", 856, "admissions", JANUARY, "'All ages'"),
        ("mmwr-weeks", 3760, "cases", SEASON, None),
        ("epiweek", 3760, "cases", SEASON, "MMWR weeks"),
        ("week-53", 3760, "cases", SEASON, "MMWR weeks"),
        ("months", 7308, "cases", TWO_YEARS, None),
        ("month-starts", 7308, "cases", TWO_YEARS, "the whole of its month"),
        ("undated-row", 502, "deaths", FORTY_DAYS, "7 deaths have no date"),
        ("other-measure", 3205, "ed_visits", FORTY_DAYS, None),
        ("two-spellings", 944, "cases", FORTY_DAYS, "'Córdoba' and 'Cordoba'"),
        ("vintages", 1104, "deaths", JANUARY, None),
    ],
)
def test_it_is_read_with_no_options(name, total, quantity, dates, note):
    dataset = read_quietly(FOLDER / f"{name}.csv")
    series = only(dataset)
    assert (series.total, series.quantity, extent(series)) == (total, quantity, dates)
    assert note in said(dataset) if note else not said(dataset)


def test_a_rising_season_is_asked_about():
    with pytest.raises(InputError, match="`cumulative=True` or `cumulative=False`"):
        read_quietly(FOLDER / "rising.csv")
    assert read_quietly(FOLDER / "rising.csv", cumulative=False)["Region 1"].total == 2289


def test_equal_rows_are_asked_about():
    with pytest.raises(InputError, match="`add_rows=True`.*`drop_repeats=True`"):
        read_quietly(FOLDER / "equal-rows.csv")
    assert only(read_quietly(FOLDER / "equal-rows.csv", add_rows=True)).total == 90
    assert only(read_quietly(FOLDER / "equal-rows.csv", drop_repeats=True)).total == 30


def test_adding_rows_does_not_add_their_total():
    assert only(read_quietly(FOLDER / "total-rows.csv", add_rows=True)).total == 856
