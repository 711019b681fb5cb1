"""The sampling loop, on densities whose answers are known."""

import numpy as np
import pytest

from pycovid.errors import FitError
from pycovid.sampling.engines import embedded
from pycovid.sampling.engines.base import Target
from pycovid.sampling.metric import covariance_at_mode
from pycovid.sampling.nuts import NutsSettings, sample_posterior

COVARIANCE = np.array([[1.0, 0.0099], [0.0099, 1e-4]])
PROGRAMS = {
    "ridge": "x ~ multi_normal([3, -1]', [[1, 0.0099], [0.0099, 1e-4]]);",
    "islands": "target += log_mix(0.7, normal_lpdf(x | -20, 1), normal_lpdf(x | 20, 1));",
    "peaks": "target += log_mix(0.9, normal_lpdf(x | -20, 1), normal_lpdf(x | 20, 0.2));",
    "hills": "target += log_mix(0.999, normal_lpdf(x | -20, 1), normal_lpdf(x | 20, 1));",
    "brittle": 'x ~ std_normal(); } generated quantities { if (x[1] > 2) reject("unwritable");',
    "broken": 'x ~ std_normal(); } generated quantities { if (x[1] != 0) reject("unwritable");',
}


@pytest.fixture(autouse=True)
def toy_programs(monkeypatch, tmp_path):
    for name, model in PROGRAMS.items():
        (tmp_path / name).write_text(f"parameters {{ vector[2] x; }} model {{ {model} }}")
    monkeypatch.setattr(embedded, "program_path", lambda name: tmp_path / name)


def sample(name, starts, **options):
    density = embedded.Density(Target(name, {}))
    modes = [density.optimize(np.array(start, float)) for start in starts]
    engine = embedded.EmbeddedEngine()
    return sample_posterior(density, modes, lambda v: v["x"], engine=engine, seed=1, **options)


def test_the_metric_of_a_gaussian_is_its_covariance():
    density = embedded.Density(Target("ridge", {}))
    found = covariance_at_mode(density, np.array([3.0, -1.0]))
    np.testing.assert_allclose(found, COVARIANCE, rtol=1e-4)


def test_draws_have_the_targets_moments():
    posterior = sample("ridge", [[0, 0]])
    assert posterior.diagnostics.converged
    assert not posterior.flags
    np.testing.assert_allclose(posterior.flat["x"].mean(axis=0), [3, -1], rtol=0.06)
    np.testing.assert_allclose(np.cov(posterior.flat["x"].T), COVARIANCE, rtol=0.25)


def test_draws_that_stan_cannot_write_count_as_divergences():
    posterior = sample("brittle", [[0, 0]])
    assert posterior.diagnostics.converged
    assert posterior.diagnostics.divergences > 0
    assert posterior.flat["x"][:, 0].max() <= 2
    np.testing.assert_allclose(posterior.flat["x"].std(axis=0), 1, rtol=0.2)


def test_a_chain_without_a_usable_draw_is_an_error():
    with pytest.raises(FitError, match="no usable draws"):
        sample("broken", [[0, 0]])


def test_chains_that_cannot_meet_go_to_one_mode_and_keep_its_rival():
    posterior = sample("islands", [[-20, -20], [20, 20]])
    ours = posterior.flat["x"].mean()
    assert abs(ours) == pytest.approx(20, abs=0.3)
    assert min(abs(rival["x"].mean() + ours) for rival in posterior.rivals) < 0.5


@pytest.mark.parametrize("starts", [[[-20, -20], [20, 20]], [[20, 20], [-20, -20]]])
def test_chains_go_to_the_mode_with_most_mass_though_another_is_higher(starts):
    posterior = sample("peaks", starts)
    assert posterior.flat["x"].mean() == pytest.approx(-20, abs=0.3)
    assert max(rival["x"].mean() for rival in posterior.rivals) == pytest.approx(20, abs=0.3)


@pytest.mark.parametrize("program", ["islands", "hills"])
def test_a_quick_run_starts_at_the_highest_mode_whatever_their_order(program):
    assert (sample(program, [[20, 20], [-20, -20]], quick=True).flat["x"] < 0).all()


def test_a_mode_far_below_the_best_gets_no_chain():
    posterior = sample("hills", [[20, 20], [-20, -20]])
    assert posterior.diagnostics.converged and not posterior.rivals
    assert (posterior.flat["x"] < 0).all()


def test_running_out_of_effort_warns():
    posterior = sample("islands", [[-20, -20], [20, 20]], max_gradients=100)
    assert posterior.diagnostics.rhat_max > 1.5
    assert [flag.code for flag in posterior.flags] == ["not-converged"]


def test_reweighted_separate_modes_converge_in_their_true_proportions():
    reweighting = {"nuts": NutsSettings(reweights=True), "variables": lambda points: {"x": points}}
    posterior = sample("islands", [[-20, -20], [20, 20]], **reweighting)
    assert posterior.diagnostics.converged and not posterior.rivals
    assert (posterior.flat["x"] < 0).mean() == pytest.approx(0.7, abs=0.05)


def test_a_thorough_run_meets_stans_standard_or_says_that_it_did_not():
    checks = sample("ridge", [[0, 0]], thorough=True).diagnostics
    assert checks.rhat_max <= 1.01 and min(checks.ess_min, checks.ess_tail_min) >= 400
    (flag,) = sample("islands", [[-20, -20], [20, 20]], thorough=True, max_gradients=100).flags
    assert "at most 1.01" in flag.message and "wanted 400" in flag.message
