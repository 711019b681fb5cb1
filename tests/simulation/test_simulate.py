import numpy as np
import pandas as pd
import pytest

from pycovid.errors import InputError
from pycovid.simulation import renewal
from pycovid.simulation.reporting import realistic
from pycovid.simulation.seihrd import COMPARTMENTS
from pycovid.simulation.simulate import simulate
from pycovid.simulation.waves import Waves


def by_day(simulation):
    return simulation.truth.set_index("day")


@pytest.mark.parametrize("scenario", ["I", "II", "seihrd"])
def test_people_are_conserved_and_never_negative(scenario):
    simulation = simulate(scenario)
    people = simulation.truth[list(COMPARTMENTS)]
    np.testing.assert_allclose(people.sum(axis=1), simulation.series.population, rtol=1e-12)
    assert (people > 0).all().all()


def test_the_dead_are_the_fatality_rate_of_all_infections_in_the_end():
    last = simulate(transmission={0: 3, 20: 0.3}, population=1e7).truth.iloc[-1]
    assert last["dead"] == pytest.approx(0.004 * (1e7 - last["susceptible"]), rel=1e-6)


def test_a_free_epidemic_reaches_the_classic_final_size():
    left = simulate(transmission={0: 2}, population=1e7).truth["susceptible"].iloc[-1] / 1e7
    assert np.log(left) == pytest.approx(-2 * (1 - left), rel=3e-3)


@pytest.mark.parametrize("transmission", [1.2, 1.75, 6])
def test_initial_growth_is_the_leading_eigenvalue(transmission):
    linearised = [[-0.5, 0.4 * transmission], [0.5, -0.4]]
    truth = by_day(simulate(transmission={0: transmission}, days=20, population=1e10))
    assert truth["growth"][0] == pytest.approx(np.linalg.eigvals(linearised).max(), rel=1e-3)
    assert truth["cumulative"][-1] < 25 <= truth["cumulative"][0]


@pytest.mark.parametrize(("scenario", "growth"), [("I", 0.12), ("II", 0.49)])
def test_the_papers_scenarios_start_at_its_growth_rates(scenario, growth):
    truth = by_day(simulate(scenario))
    assert truth["growth"][0] == pytest.approx(growth, abs=1e-3)
    assert truth["transmission"][60] == pytest.approx(1)


def test_without_transmission_deaths_fall_as_fast_as_hospitals_empty():
    truth = by_day(simulate(transmission={0: 3, 10: 0}, days=3650))
    np.testing.assert_allclose(truth["growth"].loc[200:].dropna(), -1 / 7, rtol=2e-3)


def test_day_zero_is_met_when_transmission_has_already_fallen():
    truth = by_day(simulate(transmission=lambda day: 3 if day < -12 else 0.9, days=40))
    assert truth["cumulative"][-1] < 25 <= truth["cumulative"][0]
    assert truth["growth"][39] < 0


@pytest.mark.parametrize("scenario", ["II", "seihrd", "renewal"])
def test_true_growth_is_the_slope_of_log_deaths(scenario):
    truth = simulate(scenario, seed=3).truth
    slope = np.gradient(np.log(truth["daily"].to_numpy()))
    np.testing.assert_allclose(slope[1:-1], truth["growth"].iloc[1:-1], atol=3e-3)


def test_a_renewal_epidemic_grows_at_its_planned_rate(monkeypatch):
    monkeypatch.setattr(renewal, "DRIFT_SIZE", 0)
    waves = Waves(np.array([50, 51]), np.array([0.2, -0.03]), highest_level=0)
    growth = renewal.run_renewal(waves, 200, np.random.default_rng(0))["growth"]
    np.testing.assert_allclose(growth[[10, 199]], [0.2, -0.03], atol=1e-4)


@pytest.mark.parametrize("family", ["seihrd", "renewal"])
def test_families_have_several_waves_and_very_different_sizes(family):
    truths = [by_day(simulate(family, seed=seed)) for seed in range(30)]
    totals = [truth["cumulative"][364] for truth in truths]
    peaks = [np.sum(np.diff(np.sign(truth["growth"])) < 0) for truth in truths]
    assert min(totals) < 1_000 and max(totals) > 50_000
    assert np.median(peaks) >= 2


def test_a_seed_fixes_the_reports_and_the_epidemic_under_any_noise():
    first, exact = simulate("renewal", seed=4), simulate("renewal", seed=4, noise="none")
    np.testing.assert_array_equal(first.series.counts, simulate("renewal", seed=4).series.counts)
    np.testing.assert_allclose(first.truth["daily"], exact.series.counts, atol=1)
    assert not np.array_equal(first.series.counts, simulate("renewal", seed=5).series.counts)


def test_realistic_reporting_moves_deaths_but_keeps_their_total():
    expected = pd.Series(100.0, pd.date_range("2020-01-06", periods=364))
    runs = [realistic(expected, np.random.default_rng(seed)) for seed in range(40)]
    counts, events = (np.array(part) for part in zip(*runs, strict=True))
    assert counts.mean() == pytest.approx(100, rel=0.01)
    assert (counts == np.round(counts)).all()
    assert (counts[events == "no report"] == 0).all()
    assert np.median(counts[events == "backlog"]) > 400
    assert np.median(counts[events == "correction"]) < 0
    assert counts[:, 6::7].mean() < 0.8 * counts[:, 2::7].mean()
    assert np.median(counts[:, 2::7].var(axis=1)) > 200  # Poisson would give 100


def test_the_papers_noise_is_unbiased_and_changes_its_variance():
    simulation = simulate("I")
    large = simulation.truth["daily"] > 50
    errors = (simulation.series.daily / simulation.truth["daily"] - 1)[large]
    spread = errors.rolling(20).std()
    assert abs(errors.mean()) < 0.04
    assert spread.max() > 2 * spread.min()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"scenario": "III"}, "Unknown scenario"),
        ({"noise": "loud"}, "Unknown noise"),
        ({"days": 3}, "`days`"),
        ({"seed": -1}, "`seed`"),
        ({"population": 1e6}, "draws its own size"),
        ({"scenario": "I", "population": 100}, "`population`"),
        ({"scenario": "I", "transmission": {0: 2}}, "not both"),
        ({"transmission": {}}, "function of the day"),
        ({"transmission": {0: 0.9}}, "must start at"),
        ({"transmission": {0: 2, 9: -1}}, "from 0 to"),
        ({"transmission": lambda day: float("nan")}, "from 0 to"),
    ],
)
def test_bad_options_name_their_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**options)
