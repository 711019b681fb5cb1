"""The weights of a posterior's regions, on densities whose answers are known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from pycovid.sampling.diagnostics import diagnose
from pycovid.sampling.reweighting import reweighted

WIDE, NARROW = stats.norm(-20, 1), stats.norm(20, 0.3)


def dealt_again(log_density, points):
    def evaluate(x):
        moves = 1e-6 * np.eye(x.shape[1])
        slopes = [(log_density(x + move) - log_density(x - move)) / 2e-6 for move in moves]
        return log_density(x), np.transpose(slopes)

    density = SimpleNamespace(size=points.shape[-1], values_and_gradients=evaluate)
    return reweighted(density, points, np.random.default_rng(1))


def two_modes(x):
    return np.logaddexp(np.log(0.8) + WIDE.logpdf(x).sum(1), np.log(0.2) + NARROW.logpdf(x).sum(1))


def test_chains_that_never_met_come_to_the_modes_true_weights():
    rng = np.random.default_rng(0)
    points = np.array([mode.rvs((500, 3), rng) for mode in (WIDE, NARROW, NARROW, NARROW)])
    after = dealt_again(two_modes, points)
    np.testing.assert_allclose((after[..., 0] < 0).mean(axis=1), 0.8, atol=0.06)
    assert after[after < 0].std() == pytest.approx(1, rel=0.05)
    assert after[after > 0].std() == pytest.approx(0.3, rel=0.08)


def test_repeated_draws_of_a_heavy_mode_do_not_pass_for_many():
    rng = np.random.default_rng(0)
    points = NARROW.rvs((4, 500, 3), rng)
    points[0, :40] = WIDE.rvs((40, 3), rng)
    within = dealt_again(two_modes, points)[..., 1:]
    assert diagnose(within).ess_min < 150  # 40 draws hold most of the mass


def test_a_curved_posterior_with_heavy_tails_keeps_its_shape():
    def straightened(x):
        return np.column_stack([x[:, 0], x[:, 1] - x[:, 0] ** 2 / 2, x[:, 2:]])

    law = stats.t(5)
    points = law.rvs((4, 2000, 6), np.random.default_rng(0))
    points[..., 1] += points[..., 0] ** 2 / 2
    after = dealt_again(lambda x: law.logpdf(straightened(x)).sum(1), points)
    levels = law.cdf(straightened(after.reshape(-1, 6)))
    assert max(stats.kstest(column, "uniform").statistic for column in levels.T) < 0.025
    assert (np.abs(levels - 0.5) > 0.475).mean() == pytest.approx(0.05, abs=0.004)
