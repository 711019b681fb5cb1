import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from weekly_waves import SUNDAY, daily, forecast_here, revised_weeks, waves, weekly

import pycovid
from pycovid.errors import InputError, NothingToFit
from pycovid.evaluation.scores import interval_scores
from pycovid.prediction.draws import quantiles
from pycovid.prediction.hub import LEVELS
from pycovid.series.counts import CountSeries

DAY = pd.Timedelta(days=1)


def codes(forecast, name):
    return {flag.code for flag in forecast.flags[name]} - {"forecast-no-trend"}


def weeks_of(forecast, name="Here", method="ensemble"):
    return quantiles(forecast._paths_of(method).sel(series=name), LEVELS).to_numpy()


@pytest.fixture(scope="module")
def tried():
    """Forty places' forecasts, and the four weeks that followed."""
    deaths, cases = waves(40, 34)
    end = SUNDAY + (7 * 30 - 1) * DAY
    forecast = forecast_here(deaths.select(end=end).values(), [cases.select(end=end)])
    return forecast, {name: one.counts[-28:] for name, one in deaths.items()}


def test_the_ensemble_beats_no_change_and_its_bands_hold(tried):
    forecast, future = tried
    observed = np.concatenate([days.reshape(4, 7).sum(axis=1) for days in future.values()])
    each = {
        method: np.vstack(quantiles(forecast._paths_of(method), LEVELS).to_numpy())
        for method in ("ensemble", "baseline")
    }
    wis = {name: interval_scores(q, LEVELS, observed)["wis"].mean() for name, q in each.items()}
    assert wis["ensemble"] < 0.7 * wis["baseline"]
    low, high = each["ensemble"][:, [1, -2]].T
    assert 0.88 <= np.mean((low <= observed) & (observed <= high)) < 1


def test_daily_bands_hold_the_reported_days(tried):
    forecast, future = tried
    table = forecast.table().query("quantity == 'daily'")
    observed = np.concatenate(list(future.values()))
    assert 0.9 < np.mean((table["q2.5"] <= observed) & (observed <= table["q97.5"])) < 0.99


def test_ordinary_data_get_few_warnings(tried):
    assert sum(bool(codes(tried[0], name)) for name in tried[1]) <= 2


def test_chances_of_a_rise_tell_rises_from_falls(tried):
    forecast, future = tried
    table = forecast.locations()
    rose = np.array([future[name][:7].sum() for name in table["location"]]) > table["last_week"]
    assert np.mean((table["probability_rise"] - rose) ** 2) < 0.2  # a coin scores 0.25


@pytest.mark.parametrize("method", ["regression", "trees", "signal", "level", "trend"])
def test_every_released_method_has_a_table(tried, method):
    weeks = tried[0].table().query("quantity == 'weekly'").reset_index(drop=True)
    pd.testing.assert_frame_equal(tried[0].table(method), weeks)


def test_six_weeks_of_one_location_are_enough():
    counts = np.random.default_rng(0).poisson(20 * 1.03 ** np.arange(70))
    forecast = forecast_here([daily(counts[:42])])
    row = forecast.locations().iloc[0]
    assert "forecast-short-history" in row["flags"]
    assert row["growth_q2.5"] < np.log(1.03) < row["growth_q97.5"]
    low, high = weeks_of(forecast)[:, [1, -2]].T
    future = counts[42:].reshape(4, 7).sum(axis=1)
    assert ((low < future) & (future < high)).all()


def test_a_young_outbreak_is_not_held_down():
    forecast = forecast_here([daily([1, 2, 2, 4, 5, 9, 12, 15, 22, 30])])
    median, upper = weeks_of(forecast)[1, [11, -2]]
    assert median > 3 * 7 * 30
    assert upper > 7 * 7 * 30
    assert "forecast-short-history" in codes(forecast, "Here")


def test_a_new_disease_that_triples_each_week_is_carried_on():
    forecast = forecast_here([weekly([10, 30, 90, 270, 810])])
    assert weeks_of(forecast)[0, 11] > 1.5 * 810
    assert "forecast-record-rise" in codes(forecast, "Here")


def test_one_leap_from_an_incomplete_first_week_is_not():
    assert "forecast-record-rise" not in codes(forecast_here([weekly([30, 600])]), "Here")


def test_odd_locations_are_flagged_or_left_out_and_the_rest_hardly_move():
    usual = list(waves(8, 20)[0].values())
    steady = np.full(140, 30.0)
    monthly = np.where(np.arange(140) % 30 == 19, 30, 0)
    odd = [
        daily(np.r_[steady[:-1], 5000], "Dump"),
        daily(np.r_[steady[:-7], np.zeros(7)], "Silent"),
        daily(steady[:-20], "Late"),
        weekly([*[200] * 19, 10], "Jump"),
        weekly([*[200] * 19, 4000], "Spike"),
        daily(0 * steady, "Nothing"),
        daily(np.where(np.arange(140) % 7 > 4, steady, np.nan), "Gappy"),
        daily(steady[:30], "Ended"),
        daily(steady[:3], "New", SUNDAY + 137 * DAY),
        CountSeries("Monthly", SUNDAY, np.where(monthly, 900, np.nan), monthly),
    ]
    alone, together = forecast_here(usual), forecast_here([*usual, *odd])
    assert set(together.problems) == {"Gappy", "Ended", "New", "Monthly"}
    assert "forecast-odd-report" in codes(together, "Dump")
    assert "forecast-silent" in codes(together, "Silent")
    assert "forecast-stale" in codes(together, "Late")
    assert "forecast-jump" in codes(together, "Jump")
    assert "forecast-odd-report" in codes(together, "Spike")
    assert weeks_of(together, "Spike")[:, 11].max() < 800
    for name in ("Dump", "Silent", "Late"):
        assert weeks_of(together, name)[0, 11] == pytest.approx(210, rel=0.3)
    assert weeks_of(together, "Nothing")[:, :17].max() == 0
    assert together._situations["Nothing"].probability_rise < 0.1
    for one in usual:
        medians = [weeks_of(forecast, one.name)[0, 11] for forecast in (alone, together)]
        assert medians[1] == pytest.approx(medians[0], rel=0.2)


def test_a_week_in_progress_keeps_the_days_that_are_known():
    counts = np.random.default_rng(0).poisson(100, 7 * 12 + 5)
    forecast = forecast_here([daily(counts)])
    assert forecast.reference_date == SUNDAY + (7 * 13 - 1) * DAY
    first, second = weeks_of(forecast)[:2]
    assert first[0] > counts[-5:].sum()
    assert first[11] == pytest.approx(counts[-5:].sum() + 200, abs=25)
    assert np.ptp(first) < np.ptp(second) / 2


def test_weeks_end_where_the_data_end_theirs():
    forecast = forecast_here([weekly([50, 60, 55, 70], first=SUNDAY + DAY)], weeks=2)
    assert forecast.weeks.strftime("%a %F").tolist() == ["Sun 2022-02-06", "Sun 2022-02-13"]
    assert set(forecast.table()["quantity"]) == {"weekly"}


def test_late_reports_are_not_taken_for_a_fall():
    def medians(first_share, nowcast):
        data = pycovid.read(revised_weeks(first_share=first_share), column="new_deaths")
        forecast = forecast_here(data.values(), nowcast=nowcast)
        is_said = "forecast-late-reports" in codes(forecast, "Place 0")
        assert is_said == (nowcast and first_share < 1)
        return forecast.table()["median"].to_numpy()

    complete = medians(1, True)
    assert medians(0.6, True) == pytest.approx(complete, rel=0.05)
    assert np.mean(medians(0.6, False) / complete) < 0.75


def test_a_stated_delay_corrects_one_snapshot():
    arrived = stats.gamma(4, scale=1.5).cdf(np.arange(84)[::-1] + 0.5)
    snapshot = [daily(np.round(300 * arrived))]
    assert weeks_of(forecast_here(snapshot))[1, 11] < 1200
    corrected = weeks_of(forecast_here(snapshot, report_delay=(6, 3)))
    assert corrected[1, 11] == pytest.approx(2100, rel=0.15)


@pytest.mark.parametrize(
    ("last_days", "options", "expected"),
    [
        ([30, 3000], {}, 210),
        ([30, 80], {"backlog": "2022-03-12"}, 210),
        ([0] * 7, {"zeros": "real"}, 0),
        ([20, 10, 5], {"incomplete_days": 3}, 210),
    ],
)
def test_what_the_user_says_of_the_last_reports_is_believed(last_days, options, expected):
    counts = np.r_[np.full(70 - len(last_days), 30), last_days]
    forecast = forecast_here([daily(counts)], **options)
    assert forecast.reference_date == pd.Timestamp("2022-03-19")
    assert weeks_of(forecast)[0, 11] == pytest.approx(expected, rel=0.02)


def test_a_jump_at_face_value_is_carried_on():
    forecast = forecast_here([daily(np.r_[np.full(69, 30), 3000])], face_value=True)
    assert 6 * 30 + 3000 <= weeks_of(forecast)[0, 11] <= 7 * 3000


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weeks": 0}, "`weeks` must be"),
        ({"model": "oracle"}, "`model` must be one of"),
        ({"nowcast": False, "report_delay": (5, 2)}, "Give only one"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        forecast_here([daily(np.ones(30))], **options)


COUNTS = st.one_of(st.integers(0, 30), st.sampled_from([0, 0, -40, 10**7, np.nan]))


@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.lists(st.tuples(st.lists(COUNTS, max_size=45), st.booleans()), min_size=1, max_size=2))
def test_any_counts_give_ordered_finite_quantiles_or_a_reason(places):
    series = [
        (weekly if is_weekly else daily)([1, *counts, 2], f"Place {index}")
        for index, (counts, is_weekly) in enumerate(places)
    ]
    try:
        forecast = forecast_here(series, weeks=2)
    except NothingToFit as reason:
        assert str(reason).startswith("Place")
        return
    assert {*forecast.flags, *forecast.problems} == {one.name for one in series}
    hub = forecast.to_hub()["value"].to_numpy().reshape(-1, len(LEVELS))
    for values in (hub, forecast.table().iloc[:, 3:].to_numpy()):
        assert np.isfinite(values).all()
        assert (values >= 0).all()
        assert (np.diff(values) >= 0).all()


def test_a_first_fortnight_s_leap_is_carried_on_only_if_its_days_go_on_rising():
    level = forecast_here([daily([1, 2, 2, 14, 15, 13, 14, 15, 13, 14])])
    assert "forecast-record-rise" not in codes(level, "Here")
    assert weeks_of(level)[1, 11] < 3 * 7 * 14
