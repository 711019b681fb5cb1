from dataclasses import replace

import numpy as np
import pytest

from pycovid.epidemic.intervals import Interval
from pycovid.models.outbreak.branching import chance_over, simulate_onsets
from pycovid.models.outbreak.transmission import BranchingFit, Curve, fit_transmission
from pycovid.sampling.engines.embedded import EmbeddedEngine
from pycovid.simulation.outbreak import BranchingProcess

DRAWS = 4000
ONE_TO_FOUR_DAYS = np.array([0, 0.25, 0.25, 0.25, 0.25])


def curve_of(listed, imported=0.0, share=1.0):
    listed = np.asarray(listed, float)
    days = np.ones(len(listed))
    return Curve(listed[None], 0 * listed[None], imported * days, share * days, 0 * days)


class Steady(BranchingFit):
    def future_r(self, days, rng):
        return np.repeat(self.r[:, -1:], days, axis=1)


def known(curve, r, kind=Steady):
    """A fit that is sure of everything, with Poisson offspring."""
    ones = np.ones((DRAWS, len(curve.share)))
    return kind(
        generation=ONE_TO_FOUR_DAYS,
        r=r * ones,
        infectiousness=ones,
        share=curve.share * ones,
        from_unseen=0 * ones,
        unlinked=np.full(DRAWS, 1e-12),
        k=np.full(DRAWS, 1e6),
        dispersion=np.full(DRAWS, 1e6),
        roughness=np.zeros(DRAWS),
        spacing=1,
        revealing=np.full(len(curve.share), 10.0),
        flags=(),
    )


def test_it_is_over_if_no_offspring_is_to_come_or_waiting_to_be_reported():
    rng, curve = np.random.default_rng(1), curve_of([2, 0, 0])
    # Two cases infect 1.2 in all: a quarter on each of yesterday, today and the next two days.
    chances = chance_over(curve, known(curve, 0.6), 3, rng)
    assert chances == pytest.approx(np.exp([-0.6, -0.3, 0, 0]))
    late = curve_of([2, 0, 0], share=np.array([1, 0.5, 0]))
    chances = chance_over(late, known(late, 0.6), 4, rng)
    assert chances == pytest.approx(np.exp(-0.3 * np.array([3.5, 2.5, 1.5, 0.5, 0])))


def test_quiet_days_favour_the_draws_with_few_offspring():
    curve = curve_of([2, 0, 0])
    fitted = replace(known(curve, 0.6), infectiousness=np.resize([[0.0], [10.0]], (DRAWS, 1)))
    chances = chance_over(curve, fitted, 1, np.random.default_rng(1))
    assert chances[1] == pytest.approx((1 + np.exp(-6)) / (1 + np.exp(-3)))


def test_the_cases_to_come_are_all_generations_of_the_listed_and_the_unreported():
    curve = replace(curve_of([0, 0, 10]), unreported=np.array([[0.0, 0, 5]]))
    onsets = simulate_onsets(curve, known(curve, 0.6), 60, np.random.default_rng(1))
    assert (onsets[:, :3] == [0, 0, 15]).all()
    assert onsets[:, 3:].sum(axis=1).mean() == pytest.approx(15 * 0.6 / 0.4, rel=0.03)


def test_the_longer_r_goes_unseen_the_likelier_it_is_that_control_has_come():
    seen = known(curve_of([5] * 20), 6.0, BranchingFit)
    unseen = replace(seen, revealing=np.r_[np.full(15, 10.0), np.zeros(5)])
    today, after_five = (
        fitted.future_r(1, np.random.default_rng(1))[:, 0] for fitted in (seen, unseen)
    )
    assert today == pytest.approx(6)
    # Five days are two generations, and control takes 2.5 on average.
    assert np.mean(after_five < 2) == pytest.approx(1 - np.exp(-2 / 2.5), abs=0.03)
    assert np.median(after_five[after_five < 2]) == pytest.approx(0.45, rel=0.1)


def test_importation_goes_on_at_its_recent_rate():
    curve = curve_of([2] * 100, imported=2)
    fitted = replace(known(curve, 0.6), infectiousness=np.zeros((DRAWS, 100)))
    onsets = simulate_onsets(curve, fitted, 1, np.random.default_rng(1))
    assert onsets[:, 100:].mean() == pytest.approx(2, rel=0.1)


def test_r_allows_for_imports_and_for_late_reports():
    rng, generation = np.random.default_rng(1), Interval((4.5, 2)).by_day(1, 1e-3)
    imported, cases = rng.poisson(10, 50), np.zeros(50)
    for day in range(50):
        earlier = cases[: day + 1][::-1][: len(generation)]
        cases[day] = imported[day] + rng.poisson(0.5 * earlier @ generation[: len(earlier)])
    share = np.minimum(np.arange(50)[::-1] + 2, 10) / 10
    seen = curve_of((cases * share).round(), (imported * share).round(), share)
    seen = replace(seen, unreported=cases - seen.listed)
    low, middle, high = np.quantile(
        fit_transmission(seen, generation, EmbeddedEngine(), 1).r[:, -3], [0.025, 0.5, 0.975]
    )
    assert low < 0.5 < high < 0.9 and middle == pytest.approx(0.5, abs=0.1)


def test_the_simulator_has_the_size_of_a_branching_process():
    process = BranchingProcess(r_before=0.9, r_after=0.5, control_day=-99, imports=2000)
    cases = process.run(np.random.default_rng(1))
    assert (cases["imported"] == "yes").mean() == pytest.approx(1 - 0.5, abs=0.04)
    assert (cases["outcome"] == "died").mean() == pytest.approx(process.fatality_ratio, abs=0.02)
    assert (cases["date_report"] - cases["date_onset"]).dt.days.mean() == pytest.approx(4, abs=0.15)
