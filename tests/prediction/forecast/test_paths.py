"""What users read from the paths, against epidemics whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from weekly_waves import SUNDAY, daily, forecast_here, waves, weekly

from pycovid.errors import InputError
from pycovid.prediction.forecast.making import make_forecast
from pycovid.prediction.forecast.options import ForecastSetup
from pycovid.prediction.forecast.trend import Trend
from pycovid.series.measure import Measure
from pycovid.series.panel import Panel

DAY, WEEK = pd.Timedelta(days=1), pd.Timedelta(days=7)
YEAR = 365.25 / 7


def winters(places, weeks, seed=0):
    """(place, week) counts. Each winter has its own size and timing, which the places share."""
    random, time = np.random.default_rng(seed), np.arange(weeks)
    mean = np.full((places, weeks), 0.03)
    for year in range(int(weeks / YEAR) + 2):
        peak = year * YEAR + 3 + random.normal(0, 2) + random.normal(0, 1, (places, 1))
        mean += random.lognormal(0, 0.25) * np.exp(-0.5 * ((time - peak) / 5) ** 2)
    mean *= random.uniform(300, 3000, (places, 1))
    return random.poisson(mean * random.lognormal(0, 0.06, mean.shape)).astype(float)


def named(counts, **details):
    return [weekly(row, f"Place {index}", **details) for index, row in enumerate(counts)]


def from_october(seed):
    """A forecast to April, and the weeks that came."""
    counts = winters(8, 276, seed)
    total = weekly(counts.sum(axis=0)[:250], "All", parts=tuple(f"Place {n}" for n in range(8)))
    forecast = forecast_here([*named(counts[:, :250]), total], weeks=26)
    return forecast, np.vstack([counts, counts.sum(axis=0)])[:, 250:]


@pytest.fixture(scope="module")
def seasons():
    """Several, since the places of one are all too high or too low together."""
    return [from_october(seed) for seed in range(6)]


def test_today_s_direction_is_the_true_one():
    random, rates = np.random.default_rng(0), np.resize([-0.03, 0, 0.03], 18)
    trends = 60 * np.exp(np.outer(rates, np.arange(-83, 1)))
    series = [daily(random.poisson(trend), str(index)) for index, trend in enumerate(trends)]
    table = forecast_here(series).locations().set_index("location").loc[[str(n) for n in range(18)]]
    chances = table["probability_growing"].to_numpy()
    assert (chances[rates > 0] > 0.85).all()
    assert (chances[rates < 0] < 0.15).all()
    assert np.abs(chances[rates == 0] - 0.5).mean() < 0.3
    assert np.mean((table["growth_q2.5"] < rates) & (rates < table["growth_q97.5"])) > 0.85
    assert table["daily"].to_numpy() == pytest.approx(60, rel=0.15)
    assert (table["outlook"] == "").all()


def test_the_wave_is_foreseen_from_the_trough_before_it(seasons):
    peaks = pd.concat(forecast.peak() for forecast, _ in seasons)
    came = np.vstack([came for _, came in seasons])
    dates, heights = seasons[0][0].weeks[came.argmax(axis=1)], came.max(axis=1)
    assert abs(peaks["date"] - dates).mean() < 2 * WEEK
    assert np.mean((peaks["date_q2.5"] <= dates) & (dates <= peaks["date_q97.5"])) > 0.8
    assert np.mean((peaks["q2.5"] < heights) & (heights < peaks["q97.5"])) > 0.8
    assert np.median(peaks["median"] / heights) == pytest.approx(1, abs=0.3)
    assert (peaks["probability_passed"] < 0.05).all()


def test_the_tails_are_believable_for_half_a_year(seasons):
    bands = [forecast.draws().quantile([0.025, 0.975], "draw") for forecast, _ in seasons]
    (low, high), came = np.hstack(bands), np.vstack([came for _, came in seasons])
    assert np.mean((low <= came) & (came <= high)) > 0.85
    assert (high.max(axis=1) < 4 * came.max(axis=1)).all()


def test_parts_add_up_in_every_draw_and_move_together(seasons):
    draws = seasons[0][0].draws()
    parts = draws.drop_sel(location="All")
    assert (parts.sum("location") == draws.sel(location="All")).all()
    january = parts.isel(date=13).to_numpy()
    assert np.corrcoef(january.T)[np.triu_indices(8, 1)].mean() > 0.4
    assert np.corrcoef(january[:, 0], parts[:, 0, 14])[0, 1] > 0.6


def test_chances_and_sums_are_those_of_the_draws(seasons):
    forecast = seasons[0][0]
    paths = forecast.draws().sel(location="Place 2").to_numpy()
    chances = forecast.probability(above=800).query("location == 'Place 2'")
    assert chances["probability"].to_numpy() == pytest.approx((paths > 800).mean(axis=0))
    assert chances["probability_by"].iloc[12] == np.mean(paths[:, :13].max(axis=1) > 800)
    total = forecast.total(forecast.weeks[0] - WEEK, forecast.weeks[3]).iloc[2]
    known = forecast._series["Place 2"].counts[-1]
    assert total["median"] == pytest.approx(known + np.median(paths[:, :4].sum(axis=1)), abs=1)
    with pytest.raises(InputError, match="holds the weeks that end from"):
        forecast.total(end="2040-01-01")


def test_a_rise_is_not_carried_through_the_peak():
    counts = winters(8, 276, seed=1)
    top = 250 + counts.sum(axis=0)[250:].argmax()
    forecast = forecast_here(named(counts[:, : top - 2]), weeks=8)
    assert forecast.draws().sum("location").median("draw")[-1] < counts.sum(axis=0)[top]
    table = forecast.locations().query("probability_growing >= 0.75").set_index("location")
    lowest = forecast.draws().median("draw")[:, :4].min("date").to_series()[table.index]
    is_explained = table["outlook"].str.match("It is growing today, but .* is no higher: ")
    assert is_explained.any()
    assert (is_explained == (lowest <= table["last_week"])).all()
    passed = forecast_here(named(counts[:, : top + 8])).peak()
    assert (passed["probability_passed"] > 0.9).all()
    assert passed["median"].tolist() == counts[:, 250:].max(axis=1).tolist()


def test_a_dip_that_comes_every_christmas_is_no_decline():
    random = np.random.default_rng(0)
    ends = pd.date_range(SUNDAY + 6 * DAY, periods=9 * 52 + 2, freq="7D")
    is_holiday = (ends.month == 12) & (ends.day >= 25)
    last = np.flatnonzero(is_holiday)[-1] + 1
    counts = random.poisson(np.where(is_holiday, 600, 1000) * np.ones((3, 1)))[:, :last]
    table = forecast_here(named(counts)).table()
    assert table["median"].to_numpy() == pytest.approx(1000, rel=0.1)


def test_the_first_weeks_do_not_depend_on_how_many_follow_or_on_the_other_places_asked_for():
    series = named(winters(3, 60))
    short, long = forecast_here(series), forecast_here(series, until="2023-04-20")
    assert long.weeks[-1] == pd.Timestamp("2023-04-22")
    assert (short.draws() == long.draws().isel(date=slice(4))).all()


def test_growth_is_expected_to_last_less_at_a_record_height_than_low_in_a_wave():
    rise = 100 * 1.5 ** np.arange(6)

    def ratio(earlier_peak):
        wave = 100 + earlier_peak * np.sin(np.linspace(0, np.pi, 14)) ** 2
        forecast = forecast_here([weekly(np.r_[wave, rise].round())])
        return forecast.table()["median"].iloc[-1] / rise[-1]

    assert ratio(20_000) > 1.5 * ratio(200)
    assert ratio(200) < 1.5**2


def test_doubt_about_late_reports_widens_the_bands_and_carries_into_the_paths():
    arrived = stats.gamma(4, scale=3).cdf(np.arange(84)[::-1] + 0.5)
    complete = forecast_here([daily(np.full(84, 300))])
    late = forecast_here([daily(np.round(300 * arrived))], report_delay=(12, 6))
    spreads = [np.log(one.draws()[:, 0, 0]).std() for one in (complete, late)]
    assert spreads[1] > 1.3 * spreads[0]
    assert np.corrcoef(late._recent[:, 0, -1], late.draws()[:, 0, 0])[0, 1] > 0.3


def test_a_rise_unlike_any_in_the_data_may_go_on_and_is_flagged():
    counts = np.random.default_rng(0).poisson(200, (4, 120)).astype(float)
    counts[0, -2:] = 320, 510
    forecast = forecast_here(named(counts))
    first, row = forecast.table().iloc[0], forecast.locations().iloc[0]
    assert first["q2.5"] < 510 < first["median"] < 1.6 * 510 < first["q97.5"]
    assert (row["location"], row["flags"]) == ("Place 0", "forecast-record-rise")
    assert row["probability_growing"] > 0.8
    assert (forecast.locations()["status"][1:] == "ok").all()


def test_a_steady_fall_goes_on_far_below_the_peak():
    forecast = forecast_here([weekly(np.round(2e6 * 0.35 ** np.arange(9)))])
    assert (np.diff(np.r_[450, forecast.table()["median"]]) < 0).all()
    assert forecast.locations()["probability_growing"][0] < 0.15


def test_a_signal_that_leads_is_followed():
    deaths, cases = (data.select(end=SUNDAY + 26 * WEEK - DAY) for data in waves(12, 28))
    came = np.array([one.counts[-14:].sum() for one in waves(12, 28)[0].values()])

    def error(signals):
        sums = forecast_here(deaths.values(), signals, weeks=2).total()["median"]
        return np.abs(np.log(sums / came)).mean()

    assert error([cases]) < 0.8 * error([])


def test_a_signal_lends_its_longer_past_unless_it_has_died():
    counts = winters(4, 262)
    young = named(counts[:, 235:250], first=SUNDAY + 235 * WEEK)
    signal = {one.name: one for one in named(3 * counts[:, :250])}
    signal["Place 0"] = weekly(np.r_[3 * counts[0, :230], np.full(20, 1e-6)], "Place 0")
    medians = forecast_here(young, [signal], weeks=12).draws().median("draw")[:, -1].to_numpy()
    assert medians[1:] == pytest.approx(counts[1:, -1], rel=0.7)
    assert (medians[1:] > 4 * counts[1:, 249]).all()
    assert medians[0] < 3 * counts[0].max()


def test_a_chosen_model_gives_today_s_trend_and_pulls_the_forecast_a_little():
    panel = Panel.of([daily(np.random.default_rng(0).poisson(100, 84))])
    trend = Trend(np.full(9, 150.0), np.full(9, 0.04), np.full((9, 28), 150.0), ())
    options = ForecastSetup(model="counts")
    forecast = make_forecast(panel, options, fit_trends=lambda tasks: {"Here": trend})
    row = forecast.locations().iloc[0]
    assert (row["daily"], row["growth"], row["methods"]) == (150, 0.04, "regression trend")
    both, pooled, alone = (
        forecast.table(name)["median"][:4] for name in ("ensemble", "regression", "trend")
    )
    assert (alone == 1050).all()
    assert both.to_numpy() == pytest.approx(pooled**0.8 * alone**0.2, rel=0.01)


def test_a_corrupt_location_does_not_move_the_others():
    counts = winters(6, 60)
    corrupt = np.where(np.arange(60) % 3 == 2, 987654, counts[0])
    clean, with_it = (forecast_here([*named(counts), *more]) for more in ([], [weekly(corrupt)]))
    assert "corrupt" in {flag.code for flag in with_it.flags["Here"]}
    assert (with_it.draws().drop_sel(location="Here") == clean.draws()).all()


@pytest.mark.parametrize(
    "measure",
    [
        Measure("proportion", "%", 100, 0.01),
        Measure("rate", "", 1e5, 0.01),
        Measure("concentration"),
    ],
    ids=lambda measure: measure.kind,
)
def test_other_measures_keep_their_unit_and_range(measure):
    days = [one.counts / np.quantile(one.counts, 0.98) for one in waves(4, 20)[0].values()]
    series = [
        daily(np.minimum(90 * row, 100), str(n), measure=measure) for n, row in enumerate(days)
    ]
    forecast = forecast_here(series)
    draws = forecast.draws()
    assert 0 <= draws.min() <= draws.max() <= measure.ceiling
    assert (draws != draws.round()).any()
    combine = np.sum if measure.is_additive else np.mean
    last_week = np.array([combine(one.counts[-7:]) for one in series])
    assert draws.median("draw")[:, 0].to_numpy() == pytest.approx(last_week, rel=0.5)
    levels = forecast.locations().sort_values("location")["daily"].to_numpy()
    assert levels == pytest.approx([one.counts[-7:].mean() for one in series], rel=0.4)


def test_strata_are_a_dimension_and_the_last_column():
    series = [
        replace(one, place="Here", stratum=(("age", age),))
        for one, age in zip(named(winters(2, 30)), ("young", "old"), strict=True)
    ]
    forecast = forecast_here(series, above=50)
    assert forecast.draws().dims == ("draw", "location", "date", "age")
    for table in (forecast.table(), forecast.locations(), forecast.peak(), forecast.to_hub()):
        assert table.columns[-1] == "age"
        assert set(table["location"]) == {"Here"}
