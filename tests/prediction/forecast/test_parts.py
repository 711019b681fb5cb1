import numpy as np
import pytest
from scipy import stats
from sklearn.linear_model import QuantileRegressor
from weekly_waves import WEEKDAYS

from pycovid.prediction.forecast.cleaning import without_dumps, without_silences
from pycovid.prediction.forecast.days import daily_draws
from pycovid.prediction.forecast.learning import quantile_regression
from pycovid.prediction.forecast.quantiles import as_bands, chance_above
from pycovid.prediction.hub import LEVELS


@pytest.mark.parametrize("level", [0.5, 0.6])
def test_the_regression_agrees_with_an_exact_linear_program(level):
    random = np.random.default_rng(0)
    features = np.c_[np.ones(400), random.normal(size=(400, 2))]
    outcomes = features @ [0.2, 1, -0.5] + random.standard_t(2, 400)
    weights = random.uniform(0.2, 3, 400)
    exact = QuantileRegressor(quantile=level, alpha=0, fit_intercept=False)
    ours = quantile_regression(features, outcomes, weights, level=level, penalty=0)
    assert ours == pytest.approx(exact.fit(features, outcomes, weights).coef_, abs=0.03)


def test_dumps_and_corrections_are_replaced_and_nothing_else():
    counts = np.random.default_rng(0).poisson(20, 70).astype(float)
    spoilt = counts.copy()
    spoilt[[20, 40, 52, 67, 68, 69]] = 900, -300, 200, 700, 2500, 1200
    cleaned = without_dumps(spoilt)
    assert np.flatnonzero(cleaned != spoilt).tolist() == [20, 40, 52, 67, 68, 69]
    assert np.abs(cleaned - 20).max() < 15


@pytest.mark.parametrize(
    "counts",
    [
        np.round(2 * 1.3 ** np.arange(30)),
        np.resize([0, 0, 0, 700.0, 0, 0, 0], 56),
        np.r_[np.full(30, 50.0), np.zeros(6), 350],
    ],
    ids=["fast growth", "weekly reports", "a week held back"],
)
def test_large_counts_with_a_reason_are_kept(counts):
    assert (without_dumps(counts) == counts).all()


def test_a_sudden_silence_is_unknown_until_it_has_lasted():
    cleaned = without_silences(np.array([80.0, 90, 0, 0, 0, 3, 2, 0]))
    np.testing.assert_array_equal(cleaned, [80, 90, np.nan, np.nan, 0, 3, 2, 0])


def test_bands_and_chances_are_those_of_the_distribution():
    normal = stats.norm(1000, 100)
    quantiles = normal.ppf(LEVELS)
    assert as_bands(quantiles[None])["q16"][0] == round(normal.ppf(0.16))
    assert chance_above(quantiles, 1070) == pytest.approx(normal.sf(1070.5))
    assert chance_above(0 * quantiles, 0) == pytest.approx(0.01)


def test_daily_bands_have_the_weekday_pattern_and_the_noise_of_the_past():
    random = np.random.default_rng(0)
    days = random.poisson(200 * np.resize(WEEKDAYS, 7 * 508) * random.gamma(12, 1 / 12, 7 * 508))
    future = days[56:].reshape(-1, 7)
    weekly = np.quantile(future.sum(axis=1), LEVELS)[None]
    draws = daily_draws(weekly, days[:56].astype(float), random)
    assert draws.mean(axis=0) == pytest.approx(200 * WEEKDAYS, rel=0.25)
    low, high = np.quantile(draws, [0.025, 0.975], axis=0)
    assert 0.9 < np.mean((low <= future) & (future <= high)) < 0.995
