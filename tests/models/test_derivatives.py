import numpy as np
import pytest
from known_truth import mll_cdf, weibull_cdf

from pycovid.models.counts.curve import spline_trend
from pycovid.models.waves.families import FAMILIES
from pycovid.models.waves.family import mixture_trend
from pycovid.models.waves.guards import OURS, PAPERS

STEP = 1e-5


def random_waves(seed):
    rng = np.random.default_rng(seed)
    ranges = {"scale": (25, 80), "shape": (1.2, 8), "shift": (1, 8), "onset": (-20, 40)}
    values = {name: rng.uniform(*bounds, (5, 2)) for name, bounds in ranges.items()}
    return values | {"weight": rng.dirichlet([2, 2], 5), "remaining": rng.uniform(0, 1, 5)}


def assert_each_is_the_slope_of_the_last(trend_at):
    now, earlier, later = trend_at(0), trend_at(-STEP), trend_at(STEP)
    for rank in range(3):
        numerical = (later[rank] - earlier[rank]) / (2 * STEP)
        np.testing.assert_allclose(now[rank + 1], numerical, atol=1e-5 * np.abs(numerical).max())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("guards", [OURS, PAPERS], ids=["ours", "papers"])
@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_mixture_derivatives_match_numerical_ones(family, seed, guards):
    values = random_waves(seed)
    assert_each_is_the_slope_of_the_last(
        lambda move: mixture_trend(
            family, values | {"onset": values["onset"] - move}, 120, 3, guards.rounding
        )
    )


def test_spline_derivatives_match_numerical_ones():
    rng = np.random.default_rng(0)
    values = {
        "coefficient": rng.normal(3, 0.5, (4, 16)),
        "turn_day": np.full(4, 30.3),
        "turn_size": np.array([0.0, 0.2, -0.1, 0.0]),
        "drop": rng.normal(0.2, 0.1, 4),
        "slowdown_day": rng.uniform(0, 20, 4),
        "slowdown_duration": rng.uniform(2, 8, 4),
    }
    days = np.arange(70.0)
    assert_each_is_the_slope_of_the_last(lambda move: spline_trend(values, days + move, -9, 7, 3))


@pytest.mark.parametrize(
    ("name", "cdf"),
    [("mll", lambda age: mll_cdf(age, 30, 2.5, 4)), ("weibull", lambda a: weibull_cdf(a, 30, 2.5))],
)
def test_a_wave_is_the_papers_except_beside_its_onset(name, cdf):
    wave = {"scale": 30, "shape": 2.5, "shift": 4, "onset": 10, "weight": 1}
    values = {key: np.array([[value]], float) for key, value in wave.items()}
    ours = mixture_trend(
        FAMILIES[name], values | {"remaining": np.zeros(1)}, 100, 0, PAPERS.rounding
    )[0][0]
    theirs = np.diff(cdf(np.arange(101) - 0.5 - 10))
    away = np.abs(np.arange(100) - 10) > 3
    assert np.abs(ours - theirs)[away].max() < 1e-3 * theirs.max()
    assert np.abs(ours - theirs).max() < 0.03 * theirs.max()
