"""The facts, on made-up posteriors whose answers are known."""

import numpy as np
import pandas as pd
import pytest

import pycovid
from pycovid.arrays import BANDS, bands
from pycovid.epidemic.inversion import EPIDEMIC_MODELS
from pycovid.models.waves.checks import _check_growth
from pycovid.options.fit import FitOptions
from pycovid.reading.sources.published import load_dataset
from pycovid.replication.alignment import half_lives
from pycovid.replication.definitions import STUDIES
from pycovid.replication.pooling import PooledDraws
from pycovid.replication.tables import cap_extremes
from pycovid.results.fit import Fit
from pycovid.series.counts import CountSeries
from pycovid.series.dataset import Dataset

DAYS = np.arange(80)


class MadeUp(Fit):
    """A fit with the given draws of growth, R = 1 + 5 · growth, and a given susceptible share."""

    assumptions = pycovid.Assumptions()
    model, engine, status, flags, components = "mll", "none", "ok", (), 2
    quantities = [f"{kind}_{model}" for kind in ("r", "transmission") for model in EPIDEMIC_MODELS]

    def __init__(self, name, growth, susceptible=1.0):
        series = pycovid.CountSeries(name, pd.Timestamp("2020-03-01"), np.ones(1), np.ones(1, int))
        vars(self).update(series=series, options=FitOptions(), _rate=growth, _share=susceptible)

    @property
    def dates(self):
        return pd.date_range(end="2021-02-02", periods=self._rate.shape[1])

    def draws(self, quantity):
        r = 1 + 5 * self._rate
        return {"growth": self._rate, "r": r, "transmission": r / self._share}[
            quantity.split("_")[0]
        ]


def panel(path, count=12, susceptible=1.0):
    rng = np.random.default_rng(0)
    return [
        MadeUp(f"Place {i}", path(i) + rng.normal(0, 0.001, (200, 1)), susceptible)
        for i in range(count)
    ]


def subsiding(i):
    return (0.1 + 0.04 * i) * 0.5 ** (DAYS / 4) + 0.015 * np.sin(DAYS / 8 + i) * (DAYS > 30)


def verdicts(fits):
    return [fact.verdict for fact in pycovid.facts(fits).statements]


def test_pooled_quantiles_weigh_locations_equally_whatever_their_draws():
    rng = np.random.default_rng(1)
    few, many = rng.normal(0.2, 0.1, (1000, 3)), rng.normal(-0.01, 0.05, (5000, 2))
    pooled = PooledDraws(unit=0.01)
    pooled.add(many)
    pooled.add(few)
    both = np.vstack([np.tile(few[:, :2], (5, 1)), many])
    for level in BANDS.values():
        columns = (*both.T, few[:, 2])
        expected = [np.quantile(c, level, method="averaged_inverted_cdf") for c in columns]
        np.testing.assert_allclose(pooled.quantile(level), expected, rtol=0.0025, atol=2.5e-5)


def test_half_life_interpolates_and_knows_when_there_is_none():
    days = np.arange(11.0)
    growth = np.array([0.3 - 0.04 * days, -0.1 + 0 * days, 0.2 - 0.001 * days, np.nan * days])
    np.testing.assert_allclose(half_lives(growth), [3.75, np.nan, np.inf, np.nan])


def test_subsiding_epidemics_support_all_four_facts():
    result = pycovid.facts(panel(subsiding))
    assert [fact.verdict for fact in result.statements] == ["supported"] * 4
    assert result.half_life["median"] == pytest.approx(4, abs=0.05)
    assert result.growth_quantiles.loc[0, "median"] == pytest.approx(32, abs=0.1)
    assert (result.growth_quantiles.loc[:, "max":"min"].diff(axis=1).iloc[:, 1:] <= 0).all(
        axis=None
    )


def test_rising_epidemics_do_not():
    found = verdicts(panel(lambda i: 0.12 + 0.0002 * i * DAYS))
    assert found == ["not supported", "not supported", "partly supported", "not supported"]


def test_two_locations_or_three_weeks_are_too_little_to_judge():
    assert verdicts(panel(subsiding, count=2)) == ["too little data"] * 4
    short = verdicts(panel(lambda i: subsiding(i)[:21]))
    assert short == ["too little data"] * 2 + ["supported where testable", "too little data"]


def test_dispersion_adds_up_to_the_variance_of_all_draws():
    fits = panel(subsiding)
    table = pycovid.facts(fits).dispersion
    everything = np.vstack([fit.draws("growth") for fit in fits])
    np.testing.assert_allclose(table["sd"], 100 * everything.std(axis=0))
    np.testing.assert_allclose(table["within"], 0.1, rtol=0.1)


@pytest.mark.parametrize("depleted", [0.0, 0.3, 1.0])
def test_the_fall_in_r_is_split_between_its_causes(depleted):
    r = 1 + 2 * 0.5 ** (DAYS / 4)
    fits = panel(lambda i: (r - 1) / 5, susceptible=(r / 3) ** depleted)
    result = pycovid.facts(fits)
    np.testing.assert_allclose(result.fall_in_r["transmission_share"], 1 - depleted, atol=0.002)
    fall = np.log(r[0] / r[30])
    np.testing.assert_allclose(result.fall_in_r["transmission"], (1 - depleted) * fall, atol=0.01)
    assert result.statements[3].checks[3].holds == (depleted < 0.5)


def test_days_with_few_locations_say_so_and_decide_nothing():
    fits = panel(lambda i: subsiding(i) if i else np.r_[subsiding(0), np.full(200, 0.2)])
    result = pycovid.facts(fits)
    assert list(result.growth_quantiles["few_locations"]) == [False] * 80 + [True] * 200
    assert "From day 80 on, at most 1 of 12" in result.summary()
    assert result.statements[1].verdict == "supported"


def warned(fit):
    """`fit`, with the warnings that a mixture of waves would give for its growth."""
    vars(fit)["flags"] = tuple(_check_growth(bands(fit.draws("growth")), fit.dates))
    return fit


def checks(fits):
    return [check for fact in pycovid.facts(fits).statements for check in fact.checks]


def spike(day, height=2.0):
    return height * 0.4 ** np.abs(DAYS - day) * (day <= DAYS)


def alike(i):
    return subsiding(5) + 0.00002 * i


@pytest.mark.parametrize(
    ("path", "wild", "guarded"),
    [
        (subsiding, spike(30), True),
        (subsiding, np.linspace(-1, 1, 200)[:, None] * (DAYS > 30), True),
        (alike, spike(0, 20), False),
        (alike, -3.0 * (DAYS >= 25), False),
    ],
    ids=["spike on day 30", "wide band", "spike on day 0", "collapse"],
)
def test_one_wild_location_changes_no_answer_though_it_has_no_flag(path, wild, guarded):
    others, growth = panel(path), np.broadcast_to(subsiding(5) + wild, (200, len(DAYS)))
    found = checks([*others, MadeUp("Wild", growth, susceptible=0.7**DAYS)])
    assert [check.holds for check in found] == [check.holds for check in checks(others)]
    assert guarded in [check.holds for check in found if "as they are" in check.found]


def test_spikes_in_a_few_locations_are_left_out_and_named(tmp_path):
    fits = panel(lambda i: subsiding(i) + spike(30) * (i < 3) - (DAYS >= 70) * (i == 3))
    result = pycovid.facts([warned(fit) for fit in fits])
    assert [fact.verdict for fact in result.statements] == ["supported"] * 4
    assert "as they are, no: " in result.statements[3].checks[1].found
    assert "is 11.00, in Place 2" in result.statements[3].remark
    assert "leave out 61 days of 960" in result.summary()
    assert result.growth_quantiles.loc[30, "q84"] == pytest.approx(200, abs=1)
    assert (result.growth_quantiles["locations"] == 12).all()
    result.save(tmp_path)
    assert pd.read_csv(tmp_path / "left_out.csv").to_numpy().tolist() == [
        *([f"Place {i}", "onset-spike", 23, 39] for i in range(3)),
        ["Place 3", "collapse", 70, 79],
    ]


def test_a_resurgence_in_several_locations_still_shows():
    surge = 0.4 * np.exp(-(((DAYS - 32) / 14) ** 2))
    fits = [warned(fit) for fit in panel(lambda i: subsiding(i) + surge * (i < 3))]
    assert not pycovid.facts(fits).statements[3].checks[1].holds


def test_where_most_locations_are_flagged_the_answer_is_unknown():
    fits = [warned(fit) for fit in panel(lambda i: subsiding(i) + spike(30) * (i < 7))]
    fact = pycovid.facts(fits).statements[0]
    assert fact.verdict == "too little data"
    assert "as they are, no: 5 of 12" in fact.checks[1].found


def test_only_the_two_extremes_of_five_or_more_are_capped():
    table = pd.DataFrame([[9, 1, 2, np.nan, 3, -9], [9, 1, 2, np.nan, np.nan, -9]])
    np.testing.assert_array_equal(cap_extremes(table), [[3, 1, 2, np.nan, 3, 1], table.loc[1]])


def test_the_comparison_measures_a_known_gap_from_the_published_table(tmp_path):
    published = STUDIES["2021"].growth_quantiles()
    path = np.interp(np.arange(301), published.index, published["median"] + 0.5) / 100
    names = ["Arkansas, US", "Italy", "Iran", "India"]  # published: 2 or 3, 3, 6, 1
    result = pycovid.facts([MadeUp(name, np.tile(path, (10, 1))) for name in names], study=2021)
    result.save(tmp_path)
    ours = pd.read_csv(tmp_path / "comparison.csv", index_col="measure")["ours"]
    assert ours["mean absolute difference in median, days 10 to 300, points"] == pytest.approx(0.5)
    assert ours["same number of waves, % of locations"] == 25
    assert ours["number of waves within one, % of locations"] == 75
    assert "126 of the study&#39;s 130 locations" in (tmp_path / "report.html").read_text("utf-8")
    header = (tmp_path / "growth_quantiles.csv").read_text()
    assert header.startswith("day,max,q97.5,q84,median,q16,q2.5,min,")


@pytest.mark.parametrize("wrong", [[], [1], 3, panel(subsiding, 1) * 2])
def test_what_is_not_a_set_of_fits_is_refused(wrong):
    with pytest.raises(pycovid.InputError):
        pycovid.facts(wrong)


def test_a_study_sums_the_unlisted_states_and_explains_what_is_missing():
    daily = {"Georgia, US": 1, "Guam, US": 10, "Maine, US": 100, "Korea, South": 1000}
    data = Dataset(
        CountSeries(name, pd.Timestamp("2021-01-01"), np.full(60, float(n)), np.ones(60, int))
        for name, n in daily.items()
    )
    found, missing = STUDIES["2021"].select(data)
    totals = {series.name: series.counts.sum() for series in found}
    assert totals == {"Georgia, US": 33, "Rest of US": 110 * 33, "South Korea": 1000 * 33}
    assert not any(series.is_aggregate for series in found)
    assert len(missing) == 127 and "not Georgia" in missing["Georgia"]


@pytest.mark.parametrize(("name", "count"), [("2020", 50), ("2021", 130)])
def test_every_location_of_a_study_is_in_the_real_data(real_data, monkeypatch, name, count):
    study = STUDIES[name]
    monkeypatch.setenv("PYCOVID_DATA", str(real_data / study.end))
    found, missing = study.select(load_dataset())
    assert (len(found), missing) == (count, {})
    assert all(one.population and one.dates[-1] == pd.Timestamp(study.end) for one in found)
