from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from vintage_files import exact, series_of, simulated

import pycovid
from pycovid.arrays import BANDS
from pycovid.simulation.late_reports import LateReports

SHARES = [0.2, 0.5, 0.7, 0.9]


def test_without_revisions_every_quantile_is_the_reported_sum():
    level = np.random.default_rng(0).poisson(50, 60)
    result = pycovid.nowcast(series_of(exact([], level=level)), window=7)
    sums = np.convolve(level, np.ones(7), "valid")[-29:]
    assert (result.table()[list(BANDS)].to_numpy() == sums[:, None]).all()
    assert (result.reported()["value"] == sums).all()
    assert (result.to_hub()["value"] == sums.repeat(23)).all()


def test_hub_rows_count_days_back_from_the_reference_date():
    hub = pycovid.nowcast(simulated(1)[0], window=7, as_of="2024-03-20").to_hub()
    assert set(hub["reference_date"]) == {pd.Timestamp("2024-03-20")}
    assert hub["horizon"].unique().tolist() == list(range(-28, 1))
    assert ((hub["target_end_date"] - hub["reference_date"]).dt.days == hub["horizon"]).all()
    assert (np.diff(hub["value"].to_numpy().reshape(29, 23)) >= 0).all()


def test_later_vintages_cannot_change_an_earlier_nowcast():
    table, _ = LateReports().draw(1)
    cut = pycovid.nowcast(series_of(table[table["as_of"] <= "2024-03-01"]))
    pd.testing.assert_frame_equal(
        pycovid.nowcast(series_of(table), as_of="2024-03-01").table(), cut.table()
    )


def test_the_days_of_a_sum_err_together():
    table = exact([], level=5000).query("as_of == as_of.max()")
    daily, weekly = (
        pycovid.nowcast(series_of(table), report_delay=(3, 3), window=window).table()
        for window in (1, 7)
    )
    widths = (daily["q84"] - daily["q16"]).to_numpy()[-7:]
    width = (weekly["q84"] - weekly["q16"]).iloc[-1]
    assert 1.2 * np.linalg.norm(widths) < width < widths.sum()


def test_weekly_counts_give_weeks_and_sums_of_whole_weeks():
    series = series_of(exact(SHARES, step=7, lag=4))
    result = pycovid.nowcast(series)
    assert result.to_hub()["horizon"].unique().tolist() == [-25, -18, -11, -4]
    assert set(result.table()["quantity"]) == {"weekly"}
    result = pycovid.nowcast(series, window=14)
    assert result.reported()["value"].iloc[-1] == 700
    assert result.table()["median"].iloc[-1] == pytest.approx(2000, rel=0.02)
    with pytest.raises(pycovid.InputError, match="whole number of weeks"):
        pycovid.nowcast(series, window=10)


def test_a_day_without_a_vintage_is_still_nowcast():
    table = exact(SHARES)
    result = pycovid.nowcast(series_of(table), as_of=table["as_of"].max() + pd.Timedelta(days=1))
    assert result.to_hub()["horizon"].max() == 0
    assert np.isnan(result.reported()["value"].iloc[-1])
    np.testing.assert_allclose(result.table()["median"], 1000, rtol=0.03)
    assert "Nothing has been published for 2024-03-06" in repr(result)


def test_an_old_last_vintage_is_warned_of():
    with pytest.warns(pycovid.FitWarning, match="The last vintage is of 2024-03-05"):
        result = pycovid.nowcast(series_of(exact(SHARES)), as_of="2024-06-01")
    assert result.table()["date"].max() == pd.Timestamp("2024-03-05")


def test_choosing_a_location_does_not_change_its_nowcast():
    series = series_of(exact(SHARES, level=10), exact([0.4, 0.6], location="There"))
    everywhere = pycovid.nowcast(series).table().query("location == 'Here'")
    pd.testing.assert_frame_equal(pycovid.nowcast(series, location="here").table(), everywhere)


def test_a_location_without_history_is_skipped_and_the_others_go_on():
    result = pycovid.nowcast([*series_of(exact(SHARES)), pycovid.example()])
    assert result.locations()["status"].tolist() == ["ok", "skipped"]
    assert "reported so far" in result.plot().axes[0].get_legend_handles_labels()[1]
    with pytest.raises(pycovid.InputError, match="only one version"):
        result.plot(pycovid.example().name)


@pytest.mark.parametrize("window", [0, -7, 2.5, 400])
def test_an_impossible_window_is_refused(window):
    with pytest.raises(pycovid.InputError, match="`window` must be a whole number"):
        pycovid.nowcast(pycovid.example(), report_delay=(3, 2), window=window)


@pytest.mark.filterwarnings("ignore::pycovid.FitWarning")
def test_german_admissions_are_far_nearer_their_final_values(real_data):
    data = pycovid.read(real_data / "realtime/de-admissions/vintages.csv.gz")
    result = pycovid.nowcast(data, as_of="2022-01-19", window=7)
    table = result.table()
    final = np.array(
        [data[row.location].daily[: row.date][-7:].sum() for row in table.itertuples()]
    )
    assert abs(table["median"] - final).sum() < 0.3 * abs(result.reported()["value"] - final).sum()


def test_a_hub_gets_its_own_target_and_codes(tmp_path):
    coded = replace(series_of(exact(SHARES))[0], code="06")
    pycovid.nowcast(coded, out=tmp_path, figures=False, target="inc hosp", location_codes=True)
    hub = pd.read_csv(tmp_path / "hub.csv", dtype=str)
    assert hub[["target", "location"]].drop_duplicates().to_numpy().tolist() == [["inc hosp", "06"]]
