import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.special import eval_hermitenorm
from scipy.stats import norm

from pycovid.epidemic.assumptions import Assumptions
from pycovid.epidemic.intervals import Interval
from pycovid.epidemic.inversion import EPIDEMIC_MODELS, invert
from pycovid.epidemic.renewal import renewal_r
from pycovid.errors import InputError

POPULATION = 5e6


def exponential(growth):
    return [np.array([100.0 * growth**rank]) for rank in range(4)]


@pytest.mark.parametrize(
    ("model", "r"), [("sir", 2.5), ("seird", 2.8), ("sihrd", 2.5), ("seihrd", 2.8)]
)
def test_r_at_thirty_percent_growth(model, r):
    assert invert(model, exponential(0.3), np.zeros(1), Assumptions())["r"] == pytest.approx(r)


@pytest.mark.parametrize("model", EPIDEMIC_MODELS)
def test_running_the_model_forward_recovers_the_deaths(model):
    rates = Assumptions(ifr=0.005, recovery_rate=0.3, latency_rate=0.4, hospital_exit_rate=0.2)
    time = np.linspace(0, 110, 1101)
    z = (time - 60) / 25
    trend = [9000 * norm.pdf(z) * eval_hermitenorm(k, z) / 25 / (-25) ** k for k in range(4)]
    cumulative = 9000 * norm.cdf(z)
    found = invert(model, trend, cumulative, rates, POPULATION)
    beta = CubicSpline(time, 0.3 * found["transmission"])
    stages, admitted = EPIDEMIC_MODELS[model], rates.hospitalised_share

    def flows(t, state):
        s, e, i, h, _, d = state
        infections = beta(t) * s * i / (1 - d)
        onsets = 0.4 * e if stages.latent else infections
        admissions = admitted * 0.3 * i * stages.hospital
        deaths = 0.005 / admitted * 0.2 * h if stages.hospital else 0.005 * 0.3 * i
        recoveries = 0.3 * i - admissions + 0.2 * h - deaths
        changes = [infections - onsets, onsets - 0.3 * i, admissions - 0.2 * h]
        return [-infections, *changes, recoveries, deaths]

    names = ["susceptible", "exposed", "infectious", "hospitalised", "recovered", "dead"]
    expected = np.array([found.get(name, 0 * time) for name in names])
    path = solve_ivp(flows, (0, 110), expected[:, 0], t_eval=time, rtol=1e-9, atol=1e-13).y
    np.testing.assert_allclose(path[-1] * POPULATION, cumulative, rtol=1e-4)
    np.testing.assert_allclose(path, expected, rtol=1e-4, atol=1e-10)
    np.testing.assert_allclose(expected.sum(axis=0), 1)


def test_a_fall_steeper_than_recovery_is_outside_the_model():
    assert np.isnan(invert("sir", exponential(-0.25), np.zeros(1), Assumptions())["r"])
    # Two negative factors would give a positive R, from a negative number of exposed people.
    assert np.isnan(invert("seird", exponential(-0.6), np.zeros(1), Assumptions())["r"])


def test_more_deaths_than_the_population_allows_keep_r_but_not_transmission():
    found = invert("sir", exponential(0.1), np.array([30_000.0]), Assumptions(), POPULATION)
    assert found["r"] == pytest.approx(1.5)
    assert np.isnan([found["transmission"], found["susceptible"]]).all()


@pytest.mark.parametrize(("mean", "sd"), [(5, 2), (3, 3), (6.5, 0.1)])
def test_renewal_r_of_steady_growth_is_the_gamma_closed_form(mean, sd):
    weights = Interval((mean, sd)).by_day(tail=1e-6)
    assert weights @ np.arange(len(weights)) == pytest.approx(mean, rel=1e-4)
    r = renewal_r(np.exp(0.1 * np.arange(40))[None], np.full((1, 40), 0.1), Interval((mean, sd)))
    np.testing.assert_allclose(r, (1 + 0.1 * sd**2 / mean) ** (mean / sd) ** 2, rtol=2e-3)


@pytest.mark.parametrize(
    "given", [{"ifr": 4}, {"recovery_rate": 0}, {"generation_interval": (5, -1)}]
)
def test_impossible_assumptions_name_their_option(given):
    with pytest.raises(InputError, match=f"`{next(iter(given))}`"):
        Assumptions(**given)
