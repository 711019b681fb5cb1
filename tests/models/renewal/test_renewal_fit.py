"""The renewal model on epidemics made by a plain recursion."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from known_truth import series_of

import pycovid
from pycovid import Assumptions
from pycovid.models.registry import find_model
from pycovid.sampling.nuts import join_chains

GENERATION = [0, 0.1, 0.3, 0.3, 0.2, 0.1]
DELAY = [0, 0, 0, 0, 0.2, 0.6, 0.2]
FALL = 25

pytestmark = pytest.mark.filterwarnings("ignore::pycovid.FitWarning")


def epidemic(days=50, level=3000, before=1.3, after=0.7):
    """Infections, and Poisson reports of them, when R falls on day FALL."""
    infections = [level] * 20
    for day in range(-20, days):
        pressure = sum(g * infections[-lag] for lag, g in enumerate(GENERATION) if lag)
        infections.append((before if day < FALL else after) * pressure)
    expected = np.convolve(infections, DELAY)[40 : 40 + days]
    reports = np.random.default_rng(0).poisson(expected)
    return np.array(infections[40:]), series_of(reports, quantity="cases")


def fitted(series, **options):
    options = {"generation_interval": GENERATION, "delay": DELAY, "quick": True} | options
    return pycovid.fit(series, model="renewal", engine="embedded", jobs=1, **options)


@pytest.fixture(scope="module")
def fit():
    return fitted(epidemic()[1], quick=False)


def test_r_falls_on_the_very_day_and_infections_are_recovered(fit):
    r = fit.table("r_infections")["median"]
    assert fit.diagnostics.converged
    np.testing.assert_allclose(r[:44], np.where(np.arange(44) < FALL, 1.3, 0.7), atol=0.06)
    np.testing.assert_allclose(fit.table("infections")["median"][:44], epidemic()[0][:44], 0.06)
    (crossing,) = (flag.message for flag in fit.flags if flag.code == "r-crossings")
    assert f"fell below 1 on {fit.dates[FALL].date()}" in crossing


def test_the_days_that_are_mostly_uncounted_are_marked_everywhere(fit):
    marks = fit.estimates().query("quantity == 'mostly_prior'")["median"]
    assert marks.tolist() == [0] * 45 + [1] * 5
    assert f"on {fit.dates[44].date()} (the last day that the reports reveal)" in fit.summary()
    assert "mostly the prior" in fit.plot().axes[0].get_legend().get_texts()[0].get_text()


def test_uncertain_intervals_widen_the_bands_where_they_should(fit):
    def width(**given):
        table = fit.assuming(Assumptions(**given)).table("r_infections")
        return (table["q97.5"] - table["q2.5"]).to_numpy()

    longer, later = width(generation_interval_uncertainty=1), width(delay_uncertainty=2)
    assert longer[12] > 3 * width()[12]
    assert later[FALL + 1] > 0.5 > 3 * width()[FALL + 1]
    assert later[12] < 1.5 * width()[12]


def test_other_rates_need_no_refit_but_other_intervals_do(fit):
    scaled = fit.assuming(Assumptions(ifr=0.25)).draws("infections")
    np.testing.assert_allclose(scaled, 4 * fit.draws("infections"))
    assert fit.renewal_r(6, 2)["median"].iloc[20] > fit.table("r_renewal")["median"].iloc[20]
    for other in (Assumptions(delay=(9, 2)), Assumptions(generation_interval=(5, 2))):
        with pytest.raises(pycovid.InputError, match="fit it again"):
            fit.assuming(other)


def test_it_saves_and_loads_and_goes_into_the_facts(fit, tmp_path):
    fit.save(tmp_path / "fit.nc")
    loaded = pycovid.load_fit(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(loaded.estimates(), fit.estimates())
    assert loaded.flags == fit.flags
    assert "your generation interval and delay" in pycovid.facts([loaded]).summary()


def test_predictions_go_on_as_the_epidemic_does(fit):
    values, rng = join_chains(fit._estimate.values), np.random.default_rng(0)
    ahead = find_model("renewal").predict(values, fit._estimate.constants, fit.dates, 10, rng)
    np.testing.assert_allclose(np.median(ahead, axis=0), epidemic(60)[1].counts[50:], rtol=0.1)


def test_r_stays_below_one_after_an_outbreak_has_died_out():
    series = epidemic(days=110, level=3, after=0.5)[1]
    assert not series.counts[-40:].any()
    fit = fitted(series)
    assert fit.table("r_infections")["median"][series.dates[FALL + 5] :].max() < 0.9
    assert fit.table("mostly_prior")["median"][-40:].all()


def test_weekly_totals_give_r_and_monthly_ones_are_refused():
    daily = epidemic(days=70, before=1.2, after=0.85)[1].counts

    def totals(span, counts):
        spans = np.where(np.arange(len(counts)) % span == span - 1, span, 0)
        sums = pd.Series(counts).rolling(span).sum().where(spans > 0)
        return series_of(sums, spans=spans)

    r = fitted(totals(7, daily)).table("r_infections")["median"]
    assert r["2020-03-14"] == pytest.approx(1.2, abs=0.06)
    assert r["2020-04-20"] == pytest.approx(0.85, abs=0.06)
    with pytest.raises(pycovid.InputError, match="too long to show R"):
        fitted(totals(30, np.full(240, 100)))


def test_it_says_what_it_had_to_assume():
    fit = fitted(epidemic(days=20)[1], generation_interval=None, delay=None)
    kinds = {flag.code: flag.is_warning for flag in fit.flags}
    assert (kinds["no-generation-interval"], kinds["no-delay"]) == (True, False)


def test_a_rerun_refits_for_another_delay_and_not_for_another_fatality_rate(tmp_path):
    series = replace(epidemic(days=20)[1], population=1e9)

    def run(**given):
        options = {"model": "renewal", "quick": True, "figures": False, "jobs": 1}
        assumptions = Assumptions(generation_interval=GENERATION, **given)
        return pycovid.fit_many([series], out=tmp_path, assumptions=assumptions, **options)[
            series.name
        ]

    first, given, later = run(delay=(5, 2)), run(delay=(5, 2), ifr=0.004), run(delay=(9, 2))
    assert given.seconds == first.seconds
    assert "susceptible_sir" in set(given.quantities) - set(first.quantities)
    assert later.draws("infections")[:, 5].mean() > 1.2 * first.draws("infections")[:, 5].mean()
    assert "The delay from infection is 9 ± 2 days" in (tmp_path / "report.html").read_text("utf-8")


def test_tens_of_millions_a_day_are_fitted():
    counts = 1e6 * np.random.default_rng(0).poisson(50 * np.exp(0.03 * np.arange(40)))
    r = fitted(series_of(counts), generation_interval=[0, 0, 1], delay=(1.5, 0.7)).draws(
        "r_infections"
    )
    assert np.median(r) == pytest.approx(np.exp(0.06), abs=0.03)
