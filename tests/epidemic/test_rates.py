import json
import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest
from known_truth import series_of
from scipy.stats import lognorm

import pycovid
from pycovid import Assumptions
from pycovid.epidemic.assumptions import assumptions_from_json, assumptions_to_json, stated
from pycovid.epidemic.diseases import DISEASES
from pycovid.epidemic.rates import rates_for


def counting(fit, **changes):
    return replace(fit, series=replace(fit.series, population=1e7, **changes))


def test_another_measure_has_a_fatality_rate_only_if_one_is_given(counts_fit, tmp_path):
    cases = counting(counts_fit, quantity="cases")
    assert Assumptions().ifr == 0.004
    assert "susceptible_sir" not in cases.quantities
    cases.save(tmp_path / "default.nc")
    assert "susceptible_sir" not in pycovid.load_fit(tmp_path / "default.nc").quantities

    cases.assuming(Assumptions(ifr=0.004)).save(tmp_path / "given.nc")
    given = pycovid.load_fit(tmp_path / "given.nc").table("susceptible_sir")
    assert given.equals(counting(counts_fit).table("susceptible_sir"))


def test_what_was_given_survives_copying_and_older_files_gave_no_default():
    given = Assumptions(ifr=0.004, delay=np.array([0.2, 0.5, 0.3]), disease="Flu")
    for one in (given, Assumptions()):
        assert stated(pickle.loads(pickle.dumps(one))) == stated(one)
        assert stated(assumptions_from_json(assumptions_to_json(one))) == stated(one)
    older = json.dumps(asdict(Assumptions(ifr=0.004, latency_rate=0.25)))
    assert stated(assumptions_from_json(older)) == {"latency_rate": 0.25}


@pytest.mark.parametrize("disease", sorted(set(DISEASES) - {"covid-19"}))
def test_no_disease_borrows_from_covid(counts_fit, disease):
    fit = counting(counts_fit).assuming(Assumptions(disease=disease))
    derived = {name for name in fit.quantities if name.startswith(("r_", "trans", "susc"))}
    assert derived == {"r_sir", "r_renewal"}
    steady = 1 + fit.draws("growth") * DISEASES[disease].generation.mean
    np.testing.assert_allclose(fit.draws("r_sir")[steady > 0], steady[steady > 0], atol=1e-9)
    assert "COVID" not in fit.summary()
    assert f"those of {DISEASES[disease].label}" in fit.summary()
    with pytest.raises(pycovid.InputError, match="`recovery_rate` and `latency_rate`"):
        fit.invert("seird")
    assert "r_seird" not in fit.assuming(Assumptions(ifr=0.01)).quantities
    assert "susceptible" in fit.invert("seird", recovery_rate=0.3, latency_rate=1, ifr=0.01)


def test_the_example_carries_cholera_and_warns_if_asked_for_more(counts_fit, tmp_path):
    counting(counts_fit, disease=pycovid.example().disease).save(tmp_path / "fit.nc")
    fit = pycovid.load_fit(tmp_path / "fit.nc")
    assert "those of cholera" in fit.summary()
    assert "Susceptible" not in fit.summary()
    with pytest.warns(pycovid.FitWarning, match="uses COVID-19's"):
        assert fit.invert("seihrd")["r"].equals(counts_fit.invert("seihrd")["r"])


def test_the_delay_depends_on_what_is_counted_and_the_user_has_the_last_word():
    def delay(quantity, **given):
        found = rates_for(Assumptions(**given), series_of([1], quantity=quantity)).delay
        return found and (round(found.mean, 1), round(found.uncertainty, 1))

    assert delay("deaths") is None
    assert delay("deaths", disease="ebola") == (18.5, 0.2)
    assert delay("cases", disease="ebola") == (10.3, 0.2)
    assert delay("deaths", disease="measles") is None
    assert delay("cases", disease="ebola", delay=(3, 1)) == (3, 0)
    assert delay("cases", disease="ebola", delay=(0, 0)) is None


def test_a_published_median_and_percentile_become_the_same_lognormal():
    published = lognorm(np.log(4.4 / 1.4) / 1.645, scale=1.4)
    delay = DISEASES["cholera"].delays["cases"]
    assert published.ppf(0.95) == pytest.approx(4.4, rel=1e-3)
    assert (delay.mean, delay.sd) == pytest.approx((published.mean(), published.std()))
