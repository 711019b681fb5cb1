"""How smooth the trend is: the roughness, and the spacing of knots, that have most evidence.

The joint mode is no use for this, since it has no roughness at all.
"""

from dataclasses import dataclass, replace

import numpy as np

from pycovid.arrays import Floats
from pycovid.models.counts.problem import FINE, WEEKLY, CountProblem, Turn
from pycovid.models.counts.turns import TurnScan
from pycovid.sampling.laplace import Peak, find_peak

_STEP = 1.5
_MOST_STEPS = 7
_FINE_MARGIN = 4.0  # of log evidence: fine knots cost time, and follow quirks of reporting too
_SLOW_RESIDUALS = 0.25  # the correlation between neighbouring residuals that calls for a trial
_ROUGH_STEPS = 2


@dataclass(frozen=True, eq=False)
class Smoothness:
    problem: CountProblem
    steps: int  # from the prior's median roughness
    point: Floats  # the mode, without the turn
    evidence: dict[float, float]  # by each roughness that was tried

    @property
    def roughness(self) -> float:
        return max(self.evidence, key=self.evidence.__getitem__)

    @property
    def log_evidence(self) -> float:
        return self.evidence[self.roughness]


def usual_roughness(problem: CountProblem) -> float:
    return float(problem.data["prior_roughness"][0])


def choose_smoothness(scan: TurnScan, *, may_refine: bool = True) -> Smoothness:
    """Given the likeliest turn of a `scan` at the usual roughness."""
    problem, best = scan.problem, scan.best
    turn, size = (scan.turns[best - 1], scan.day_and_size(best)[1]) if best else (None, 0.0)
    start = scan.point(best)
    chosen = _search(problem, turn, np.append(start, size) if turn else start, 0)
    is_strained = chosen.steps >= _ROUGH_STEPS or _correlation(scan) > _SLOW_RESIDUALS
    is_daily = np.median(problem.reporting.used.spans) == 1
    if not (may_refine and is_daily and is_strained and problem.spacing == WEEKLY):
        return chosen
    fine = replace(problem, spacing=FINE)
    rival = _search(fine, None, fine.start(usual_roughness(fine) * _STEP**2), 2)
    return rival if rival.log_evidence > chosen.log_evidence + _FINE_MARGIN else chosen


def _search(problem: CountProblem, turn: Turn | None, start: Floats, first: int) -> Smoothness:
    median, spread = problem.data["prior_roughness"]
    peaks: dict[int, Peak] = {}
    evidence: dict[int, float] = {}

    def measure(step: int, like: Peak | None) -> float:
        if step not in peaks:
            density = problem.density(median * _STEP**step, [turn] if turn else [])
            peaks[step] = find_peak(
                density, like.point if like else start, np.arange(len(start)), like
            )
            log_prior = -0.5 * (step * np.log(_STEP) / spread) ** 2 - np.log(spread)
            evidence[step] = (
                peaks[step].log_evidence + log_prior + (np.log(turn.chance) if turn else 0)
            )
        return evidence[step]

    best, height = first, measure(first, None)
    for move in (-1, 1):
        while abs(best + move) <= _MOST_STEPS and measure(best + move, peaks[best]) > height:
            best, height = best + move, evidence[best + move]
    by_roughness = {float(median * _STEP**step): evidence[step] for step in sorted(evidence)}
    return Smoothness(problem, best, peaks[best].point[: -1 if turn else None], by_roughness)


def _correlation(scan: TurnScan) -> float:
    """Between neighbouring residuals, on the log scale. It is high if the trend is too stiff."""
    reporting, values = scan.problem.reporting, scan.at_best()
    used = reporting.used
    expected = reporting.expectation(values, scan.problem.trend(values))(used.first, used.last)[0]
    expected *= reporting.ending.share[reporting.is_used]
    residuals = np.clip(np.log((used.counts + 1) / (expected + 1)), -1.5, 1.5)
    return float(residuals[1:] @ residuals[:-1] / max(residuals @ residuals, 1e-9))
