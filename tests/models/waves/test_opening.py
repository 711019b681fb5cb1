"""The guards on a mixture's first days, against openings whose growth is known."""

import numpy as np
import pytest
from known_truth import two_waves

import pycovid
from pycovid.errors import InputError
from pycovid.models.waves.opening import OPENING_PRIORS, opening_data
from pycovid.models.waves.problem import WaveProblem
from pycovid.options.fit import FitOptions
from pycovid.simulation.seihrd import reproduction_for

DAYS = np.arange(-10, 30)
pytestmark = pytest.mark.filterwarnings("ignore::pycovid.FitWarning")


def priors_for(daily, day_zero=10):
    return opening_data(daily, day_zero, daily[:day_zero].sum(), 1.0, OPENING_PRIORS)


@pytest.mark.parametrize(("growth", "slowing"), [(0.1, 0), (0.5, 0.02), (-0.05, 0)])
def test_the_priors_are_centred_on_a_known_opening(growth, slowing):
    daily = 20 * np.exp(growth * DAYS - slowing * DAYS**2 / 2)
    priors = priors_for(daily)
    assert np.exp(priors["prior_first_day"][0]) == pytest.approx(20, rel=0.02)
    assert np.exp(priors["prior_earlier"][0]) == pytest.approx(daily[:10].sum())
    np.testing.assert_allclose(
        priors["early_growth"], growth - slowing * np.arange(0.5, 10), atol=0.01
    )


def test_weekly_batches_loosen_the_prior_on_growth():
    daily = 20 * np.exp(0.1 * DAYS)
    batched = np.where(DAYS % 7 == 0, 7 * daily, 0)
    assert np.all(priors_for(batched)["early_growth_sd"] > 2 * priors_for(daily)["early_growth_sd"])


@pytest.mark.parametrize("day_zero", [0, 10])
@pytest.mark.parametrize("dump", [30, 1e7])
def test_a_lone_dump_gives_proper_priors(dump, day_zero):
    daily = np.zeros(40)
    daily[day_zero], daily[day_zero + 3] = dump, -5
    priors = priors_for(daily, day_zero)
    assert all(np.isfinite(value).all() for value in priors.values())
    assert np.abs(priors["early_growth"]).max() < 1.5


def test_a_fast_opening_is_recovered_where_the_papers_priors_miss_it():
    epidemics = [pycovid.simulate("II", days=150, seed=seed) for seed in (11, 12, 13)]

    def error(**options):
        fits = [pycovid.fit(one.series, quick=True, **options) for one in epidemics]
        pairs = zip(fits, epidemics, strict=True)
        misses = [fit.growth()["median"][:10] - one.truth["growth"] for fit, one in pairs]
        return np.mean([miss.abs().max() for miss in misses])

    assert error() < 0.1 < error(paper_priors=True)


def test_a_very_fast_opening_is_not_drawn_to_the_growth_of_a_rounded_onset():
    path = {-3: float(reproduction_for(0.7)), 4: 0.8}
    errors = []
    for seed in range(5):
        epidemic = pycovid.simulate(transmission=path, noise="awkward", days=100, seed=seed)
        growth = pycovid.fit(epidemic.series, quick=True).growth()["median"]
        errors.append((growth - epidemic.truth["growth"])[growth.index[0]])
    assert abs(np.median(errors)) < 0.07


def test_the_papers_priors_leave_out_every_guard():
    series = two_waves()
    problem = WaveProblem.prepare(series, 0, FitOptions(paper_priors=True))
    assert problem.settings["K"] == problem.settings["min_width"] == 0
    assert problem.settings["prior_noise"][0] * problem.total == pytest.approx(12**-0.5)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [({"model": "counts"}, "papers' models"), ({"priors": {"earlier": (1, 1)}}, "leaves out")],
)
def test_the_papers_priors_refuse_what_they_cannot_go_with(options, complaint):
    with pytest.raises(InputError, match=complaint):
        pycovid.fit(two_waves(), paper_priors=True, **options)
