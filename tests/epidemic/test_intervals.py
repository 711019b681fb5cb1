import numpy as np
import pytest

from pycovid import Assumptions, InputError
from pycovid.epidemic.intervals import Interval, moments, plausible
from pycovid.epidemic.renewal import growth_for, lagged_sum


@pytest.mark.parametrize(("mean", "sd"), [(12, 5), (1.5, 0.6), (0.7, 1.2)])
def test_a_delay_is_the_difference_between_two_calendar_days(mean, sd):
    rng = np.random.default_rng(0)
    infected = rng.random(400_000)
    counted = infected + rng.gamma((mean / sd) ** 2, sd**2 / mean, len(infected))
    by_day = Interval((mean, sd)).by_day()
    seen = np.bincount(counted.astype(int), minlength=len(by_day)) / len(infected)
    np.testing.assert_allclose(by_day, seen[: len(by_day)], atol=2e-3)
    assert moments(by_day)[0] == pytest.approx(mean, abs=0.01)


def test_the_generation_interval_is_that_of_epiestim():
    # EpiEstim 2.2.4: discr_si(0:7, 4.7, 2.9)
    theirs = [0, 0.05650079, 0.17807427, 0.18541801, 0.15573441, 0.12075137, 0.08971764, 0.06490842]
    ours = Interval((4.7, 2.9)).by_day(earliest=1, tail=1e-9)
    np.testing.assert_allclose(ours[:8], theirs, atol=1e-8)


def test_probabilities_and_fixed_delays_keep_their_days():
    assert Interval((0, 0, 1, 0)).by_day(earliest=1).tolist() == [0, 0, 1]
    assert Interval((3, 0)).by_day().tolist() == [0, 0, 0, 1]
    pulse = np.eye(10)[[2]]
    assert lagged_sum(pulse, np.array([0, 0, 0, 1.0]), 10).argmax() == 5


@pytest.mark.parametrize("given", [(5, 2), (0, 0.1, 0.2, 0.4, 0.2, 0.1)])
def test_an_uncertain_mean_has_the_spread_that_was_asked_for(given):
    by_day = Interval(given).by_day(earliest=1)
    versions = [weights for _, weights in plausible(by_day, 0.5, 1000)]
    means = [moments(weights)[0] for weights in versions]
    assert np.median(means) == pytest.approx(moments(by_day)[0], abs=0.01)
    assert np.std(means) == pytest.approx(0.5, rel=0.06)
    assert all(weights[0] == 0 and np.isclose(weights.sum(), 1) for weights in versions)


def test_growth_for_a_fixed_interval_is_log_r_over_its_length():
    r = np.array([0.5, 1, 3])
    np.testing.assert_allclose(growth_for(r, np.eye(5)[4]), np.log(r) / 4, atol=1e-9)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"generation_interval": [0.2, 0.5, 0.3]}, "put a 0 first"),
        ({"delay": (12, 5, 1)}, "add up to 1, not 18.*`delay_uncertainty`"),
        ({"delay": [0.7, -0.2, 0.5]}, "None may be negative"),
        ({"delay": [0.5, float("nan"), 0.5]}, "add up to 1"),
        ({"delay": (-1, 2)}, "above 0"),
        ({"delay": 12}, "a mean and a standard deviation"),
        ({"delay": "12"}, "a mean and a standard deviation"),
        ({"delay_uncertainty": -1}, "number of days"),
        ({"disease": "gout"}, "Choose from covid-19, influenza"),
        ({"ifr": "half"}, "`ifr` is a share"),
    ],
)
def test_what_is_no_interval_names_its_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        Assumptions(**given)
