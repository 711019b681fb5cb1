"""Earlier views of a series, against the same table cut by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from pycovid import InputError, read
from pycovid.runs.job import digest

DAYS = pd.date_range("2024-01-01", periods=40)


def revised(cumulative=False):
    """Whole vintages, every third day, in which a count takes four days to come in."""
    eventual = np.random.default_rng(0).poisson(np.minimum(2 + 10 * np.arange(len(DAYS)), 60))
    frames = []
    for last in range(3, len(DAYS), 3):
        counts = eventual[: last + 1] * np.minimum(np.arange(last + 1, 0, -1), 4) // 4
        values = {"cumulative_cases": counts.cumsum()} if cumulative else {"new_cases": counts}
        frames.append(pd.DataFrame({"date": DAYS[: last + 1], "as_of": DAYS[last], **values}))
    return pd.concat(frames, ignore_index=True)


def by_pandas(frame, day):
    known = frame[frame["as_of"] <= day].sort_values("as_of", kind="stable")
    return known.groupby("date").last().iloc[:, -1]


@pytest.mark.parametrize("cumulative", [False, True])
def test_a_view_and_the_matrix_hold_each_dates_last_value(cumulative):
    series = read(revised(cumulative))["series"]
    matrix = series.vintages.matrix(series.dates)
    assert_array_equal(series.vintages.dates, DAYS[3::3])
    for row, day in zip(matrix, series.vintages.dates, strict=True):
        expected = by_pandas(revised(), day)
        assert_array_equal(series.as_of(day + pd.Timedelta(days=2)).counts, expected)
        assert_array_equal(row, expected.reindex(DAYS))


def test_a_view_holds_nothing_from_later_vintages():
    frame, day = revised(), DAYS[20]
    whole, cut = read(frame)["series"], read(frame[frame["as_of"] <= day])["series"]
    assert digest(whole.as_of(day)) == digest(cut.as_of(day))
    assert digest(whole.as_of(day).as_of(DAYS[30])) == digest(whole.as_of(day))
    assert whole.as_of(day).known_on == day


@pytest.mark.parametrize("cumulative", [False, True])
def test_cutting_dates_and_going_back_can_be_done_in_either_order(cumulative):
    series = read(revised(cumulative))["series"]
    one = series.between(DAYS[10], DAYS[20]).as_of(DAYS[21])
    assert digest(one) == digest(series.as_of(DAYS[21]).between(DAYS[10], DAYS[20]))
    assert one.before == by_pandas(revised(), DAYS[21])[:10].sum()


def test_without_vintages_a_view_is_the_dates_up_to_the_day():
    series = read(by_pandas(revised(), DAYS[-1]))["series"]
    assert_array_equal(series.as_of("2024-01-10").counts, series.counts[:10])
    with pytest.raises(InputError, match="Nothing was known .* first report is dated 2024-01-01"):
        series.as_of("2023-12-31")


def test_a_location_is_absent_until_its_first_vintage():
    frame = revised()
    late = frame[frame["as_of"] > DAYS[20]]
    data = read(pd.concat([frame.assign(state="Ohio"), late.assign(state="Utah")]))
    assert list(data.as_of(DAYS[20])) == ["Ohio"]
    with pytest.raises(InputError, match="Nothing was known of 'Utah' on 2024-01-21"):
        data.as_of(DAYS[20])["Utah"]
    with pytest.raises(InputError, match="first vintage is dated 2024-01-04"):
        data.as_of(DAYS[2])


@pytest.mark.parametrize(
    ("folder", "column"), [("flu", None), ("us-deaths", "cases"), ("de-admissions", None)]
)
def test_real_vintages_agree_with_pandas(real_data, folder, column):
    path = real_data / "realtime" / folder / "vintages.csv.gz"
    data, frame = read(path, column=column), pd.read_csv(path, parse_dates=["as_of", "date"])
    days = pd.date_range(frame["as_of"].min(), frame["as_of"].max())
    for day in np.random.default_rng(0).choice(days, 20):
        known = frame[frame["as_of"] <= day].sort_values("as_of", kind="stable")
        expected = known.groupby(["location", "date"]).last().iloc[:, -1]
        found = pd.concat({name: one.daily.dropna() for name, one in data.as_of(day).items()})
        assert found.sort_index().index.equals(expected.index)
        assert_array_equal(found.sort_index(), expected)
