"""Whether growth changed suddenly in the last weeks: a hypothesis for each day, and one for none.

The spline learns its roughness from the past, so it would rather call a sudden rise outliers.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from pycovid.arrays import Floats, Ints
from pycovid.errors import FitError
from pycovid.models.counts.problem import CountProblem, Turn
from pycovid.models.protocol import Arrays
from pycovid.sampling.engines.embedded import Density
from pycovid.sampling.laplace import Peak, climb, curvature_at, find_peak
from pycovid.sampling.mixing import share_out

_CHANCE = 1 / 150  # of a turn, on any day
_SCALE = 0.12
# An outbreak can also be cut short, which is a rarer and far larger turn.
_CUT_CHANCE, _CUT_SIZE, _CUT_SCALE = 1 / 600, -0.8, 0.4
_DAYS_BACK = (*range(2, 12), 13, 15, 17, 20, 24, 28)
_CLEAR_GAIN = 2.0  # of log density
_REACH = 70  # days over which a turn can move the rest of the fit


@dataclass(frozen=True, eq=False)
class TurnScan:
    """A peak for each hypothesis. The first has no turn, and each other one of `turns`."""

    problem: CountProblem
    turns: list[Turn]
    peaks: list[Peak]
    log_weights: Floats

    @property
    def log_evidence(self) -> float:
        return float(logsumexp(self.log_weights))

    @property
    def chances(self) -> Floats:
        return softmax(self.log_weights)

    @property
    def best(self) -> int:
        """The likeliest day's hypothesis if there was a turn more likely than not, else 0."""
        return 0 if self.chances[0] >= 0.5 else 1 + int(np.argmax(self.log_weights[1:]))

    def point(self, hypothesis: int) -> Floats:
        """Its mode, without the turn."""
        return self._without_turns(self.peaks[hypothesis].point)

    def day_and_size(self, hypothesis: int) -> tuple[float, float]:
        if not hypothesis:
            return 0.0, 0.0
        peak = self.peaks[hypothesis]
        return self.turns[hypothesis - 1].day, float(peak.point[peak.free[-1]])

    def at_best(self) -> Arrays:
        """The mode of the best hypothesis, as one draw."""
        return self._values(self.peaks[self.best].point[None], np.array([self.best]))

    def draw(self, count: int, rng: np.random.Generator) -> Arrays:
        """From Laplace's approximation to each hypothesis, in proportion to its chance."""
        which = share_out(self.chances, count, rng)
        points = np.empty((count, len(self.peaks[0].point)))
        for hypothesis in np.unique(which):
            chosen = which == hypothesis
            points[chosen] = self.peaks[hypothesis].draw(chosen.sum(), rng)
        return self._values(points, which)

    def spread_out(self, points: Floats, rng: np.random.Generator) -> Arrays:
        """Draws that were made with the best hypothesis' turn held, moved to all of them.

        Each moves by the gap between two modes, then along the line on which the rest of the fit
        follows the size of the turn. For a Gaussian posterior that is exact.
        """
        which = share_out(self.chances, len(points), rng)
        moved = np.pad(points - self.point(self.best), ((0, 0), (0, len(self.turns))))
        for hypothesis in np.unique(which):
            chosen, peak = np.flatnonzero(which == hypothesis), self.peaks[hypothesis]
            moved[chosen] += peak.point
            if hypothesis:
                line = peak.covariance[-1] / np.sqrt(peak.covariance[-1, -1])
                moved[np.ix_(chosen, peak.free)] += np.outer(rng.normal(size=len(chosen)), line)
        return self._values(moved, which)

    def _without_turns(self, points: Floats) -> Floats:
        return points[..., : points.shape[-1] - len(self.turns)]

    def _values(self, points: Floats, which: Ints) -> Arrays:
        plain = self._without_turns(points)
        return self.problem.values(plain) | {
            "turn_day": np.array([0.0, *(turn.day for turn in self.turns)])[which],
            "turn_size": points[:, plain.shape[1] :].sum(axis=1),
        }


def scan_turns(problem: CountProblem, roughness: float, start: Floats | None = None) -> TurnScan:
    turns = _possible_turns(problem)
    density = problem.density(roughness, turns)
    start = problem.start(roughness) if start is None else start
    everything = np.arange(len(start))
    steady = find_peak(density, np.pad(start, (0, len(turns))), everything)
    if not np.isfinite(steady.log_density):
        raise FitError("The count model found no trend to start from in this series.")
    peaks = _peaks(density, steady, problem.recent_coordinates(_REACH))
    # The program gives a prior to every size, though all but one are held at 0.
    at_zero = np.array([_log_prior_at_zero(turn) for turn in turns])
    chances = np.array([turn.chance for turn in turns])
    log_priors = np.append(np.log1p(-chances.sum()), np.log(chances) + at_zero) - at_zero.sum()
    evidence = np.array([peak.log_evidence for peak in peaks])
    return TurnScan(problem, turns, peaks, evidence + log_priors)


def _peaks(density: Density, steady: Peak, free: Ints) -> list[Peak]:
    """`steady` over the `free` coordinates, then the peak with each turn's size free too."""
    sizes = np.arange(len(steady.free), density.size)
    joint, own = np.append(free, sizes), np.arange(len(free))
    blocks = [np.ix_(*2 * [np.append(own, len(own) + turn)]) for turn in range(len(sizes))]
    near = curvature_at(density, steady.point, joint)
    modes: list[tuple[Floats, float]] = []
    for size, block in zip(sizes, blocks, strict=True):
        start = steady.point
        if modes:  # neighbouring days have much the same mode
            moved = modes[-1][0].copy()
            moved[[size - 1, size]] = 0, moved[size - 1]
            start = moved if density.value_and_gradient(moved)[0] > steady.log_density else start
        modes.append(climb(density, start, np.append(free, size), near[block]))

    # Hessians are the dear part, so two serve for all: one near no turn, and one at the best.
    peaks = [Peak(steady.point, free, steady.log_density, near[np.ix_(own, own)])]
    clear = steady.log_density + _CLEAR_GAIN
    best, height = max(modes, key=lambda mode: mode[1], default=(steady.point, -np.inf))
    far = curvature_at(density, best, joint) if height > clear else near
    for size, block, (point, height) in zip(sizes, blocks, modes, strict=True):
        curvature = (far if height > clear else near)[block]
        peaks.append(Peak(point, np.append(free, size), height, curvature))
    return peaks


def _possible_turns(problem: CountProblem) -> list[Turn]:
    task, used = problem.reporting.task, problem.reporting.used
    days = task.days - np.array(_DAYS_BACK, float)
    chances = _CHANCE * -np.diff(days, prepend=days[0] + 1)
    turns = [Turn(day, chance, 0.0, _SCALE) for day, chance in zip(days, chances, strict=True)]
    if used.counts[-1] == 0:
        last_seen = used.last[used.counts > 0][-1] - task.day_zero
        turns += [Turn(last_seen - back, _CUT_CHANCE, _CUT_SIZE, _CUT_SCALE) for back in range(4)]
    return [turn for turn in turns if turn.day > problem.days[0] + 3]


def _log_prior_at_zero(turn: Turn) -> float:
    """Student's t with 4 degrees of freedom, as in stan/counts.stan."""
    return float(np.log(3 / 8 / turn.scale) - 2.5 * np.log1p((turn.centre / turn.scale) ** 2 / 4))
