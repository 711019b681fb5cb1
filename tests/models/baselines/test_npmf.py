import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit
from scipy.stats import norm

from pycovid.models.baselines.registry import configure
from pycovid.options.fit import FitOptions
from pycovid.sampling.engines.embedded import Density
from pycovid.simulation.simulate import simulate

COUNTS = np.random.default_rng(0).poisson(40, 23).astype(float)


def log_posterior(point):
    """The paper's model, with the integral done numerically."""
    intercept, log_rate, shares = point[0], point[1:-2], expit(point[-2:])
    nodes, floor = len(log_rate), 1 / 12 / COUNTS.sum() ** 2
    variation, noise = np.sqrt(shares[0]), np.sqrt(floor + (1 - floor) * shares[1])
    edges = np.arange(nodes) / nodes
    curve = [
        quad(lambda u: np.exp(log_rate[int(u * nodes)]), 0, end, points=edges[edges < end])[0]
        for end in np.arange(1, len(COUNTS) + 1) / len(COUNTS)
    ]
    return (
        norm.logpdf([intercept, log_rate[0]]).sum()
        + norm.logpdf(np.diff(log_rate), scale=variation / np.sqrt(nodes)).sum()
        + np.log(shares * (1 - shares)).sum()
        + norm.logpdf(COUNTS.cumsum() / COUNTS.sum(), intercept + np.array(curve), noise).sum()
    )


def test_the_stan_program_is_the_papers_posterior():
    density = Density(configure("npmf:nodes=5").target(COUNTS))
    points = np.random.default_rng(1).normal(0, 0.7, (4, density.size))
    stan = [density.value_and_gradient(point)[0] for point in points]
    np.testing.assert_allclose(np.diff(stan), np.diff([log_posterior(p) for p in points]))


def test_sampling_converges_on_bands_around_the_true_growth():
    simulation = simulate(transmission={0: 1.15}, days=80, noise="paper")
    found = configure("npmf:nodes=10").estimate(simulation.series, FitOptions(engine="embedded"))
    assert found.details["rhat_max"] <= 1.05 and found.details["ess_min"] >= 200
    assert (np.diff(found.growth[["q2.5", "q16", "median", "q84", "q97.5"]]) > 0).all()
    truth = simulation.truth.loc[found.daily.index]
    assert found.growth["median"].mean() == pytest.approx(truth["growth"].mean(), abs=0.005)
    assert found.daily["median"].sum() == pytest.approx(truth["daily"].sum(), rel=0.1)


def test_a_steady_series_does_not_trap_the_chains_where_the_rate_cannot_vary():
    counts = np.random.default_rng(5).poisson(50, 60).astype(float)
    fits = [
        configure("npmf").smooth(counts, FitOptions(engine="embedded", seed=seed), np.ones(1))
        for seed in (1, 2)
    ]
    assert not any(found.flags for found in fits)
    first, second = ((found.growth["q97.5"] - found.growth["q2.5"]).mean() for found in fits)
    assert first == pytest.approx(second, rel=0.1)
