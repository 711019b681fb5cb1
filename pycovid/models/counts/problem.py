"""One series, made ready for the count model's Stan program."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pycovid.arrays import Floats, Ints
from pycovid.models.counts.curve import DEGREE, TURN_ONSET, spline, spline_trend, turn_shape
from pycovid.models.counts.hypotheses import Turn, possible_turns
from pycovid.models.observation.process import REPORTING_PRIORS, Reporting
from pycovid.models.priors import Priors
from pycovid.models.protocol import Arrays
from pycovid.sampling.engines.base import Target
from pycovid.sampling.engines.embedded import Density
from pycovid.sampling.laplace import Peak, find_peak

WEEKLY, FINE = 7, 3  # days between knots
COUNT_PRIORS: Priors = {"roughness": (0.0065, 0.5), **REPORTING_PRIORS, "drop": (0.15, 0.15)}
_OPENING = 3  # parameters


@dataclass(frozen=True, eq=False)
class CountProblem:
    """A point lists the spline, the opening, the reporting process, roughness, then any turns."""

    reporting: Reporting
    spacing: int = WEEKLY

    @property
    def pieces(self) -> int:
        return -(-self.reporting.length // self.spacing)

    @property
    def knots(self) -> int:
        return self.pieces + DEGREE

    @property
    def size(self) -> int:
        """The coordinates of a point with no turn."""
        return self.knots + _OPENING + 8 * self.reporting.seasons + 3

    @cached_property
    def turns(self) -> list[Turn]:
        return possible_turns(self.reporting)

    @cached_property
    def days(self) -> Floats:
        """The days of the trend, counted from day 0."""
        origin = self.reporting.first_day - self.reporting.task.day_zero
        return origin + np.arange(float(self.pieces * self.spacing))

    @property
    def constants(self) -> Arrays:
        return {"origin": np.array(self.days[0]), "spacing": np.array(float(self.spacing))}

    @cached_property
    def data(self) -> dict[str, Any]:
        priors = {**COUNT_PRIORS, **self.reporting.task.options.priors}
        median, spread = priors["roughness"]
        # Fine knots are for a series that weekly ones cannot follow, so less is assumed of it.
        # They can follow an opening too, and a second way to draw one would slow the sampler.
        is_fine = self.spacing < WEEKLY
        return {
            "pieces": self.pieces,
            "spacing": self.spacing,
            "order": DEGREE + 1,
            "basis": spline(np.eye(DEGREE + 1), self.spacing)(np.arange(self.spacing)),
            "day": self.days,
            "prior_roughness": np.array([3 * median, 2 * spread] if is_fine else [median, spread]),
            "prior_drop": np.array((0, 0.002) if is_fine else priors["drop"], float),
            "start_spread": np.array([0.3, 0.08] if is_fine else [0.04, 0.015]),
            **self.reporting.stan_data(len(self.days)),
        }

    def density(
        self, turns: Sequence[Turn] = (), held: tuple[float, float] = (0.0, 0.0)
    ) -> Density:
        """The posterior, with the sizes of `turns` to be found and a `held` (day, size) turn."""
        days = np.array([turn.day for turn in turns], float)
        moved = self.days[self.days > days.min(initial=np.inf) - TURN_ONSET]
        data = {
            "held_turn": held[1] * turn_shape(self.days - held[0]),
            "turns": len(turns),
            "turn_days": len(moved),
            "turn_shape": turn_shape(moved[:, None] - days),
            "turn_centre": np.array([turn.centre for turn in turns]),
            "turn_scale": np.array([turn.scale for turn in turns]),
        }
        return Density(Target("counts", self.data | data))

    @cached_property
    def with_turns(self) -> Density:
        """One density serves every search, which holds the roughness and the turns it rules out."""
        return self.density(self.turns)

    def peak(self, roughness: float, hypothesis: int = 0, like: Peak | None = None) -> Peak:
        """The peak of `with_turns` with no turn, or with the one of that number, from 1."""
        start = np.zeros(self.with_turns.size)
        start[: self.size] = like.point[: self.size] if like else self.start(roughness)
        start[self.size - 1] = np.log(roughness)
        free = np.arange(self.size - 1)
        if hypothesis:
            free = np.append(free, self.size - 1 + hypothesis)
            start[free[-1]] = like.point[free[-1]] if like else 0
        return find_peak(self.with_turns, start, free, like)

    def start(self, roughness: float) -> Floats:
        """A point near the mode with no turn, from a robust smoothing of the data."""
        rate = self.reporting.rough_trend(len(self.days))
        level = np.log(gaussian_filter1d(rate, 4 * self.spacing / WEEKLY, mode="nearest") + 0.2)
        drop, time, duration = self.data["prior_drop"][0], 10.0, 4.5
        level += drop * duration * np.logaddexp(0, (time - self.days) / duration)
        centres = self.spacing * (np.arange(self.knots) - (DEGREE - 1) / 2)
        at_knots = np.interp(centres, np.arange(len(level)), level)
        return np.concatenate(
            [
                gaussian_filter1d(at_knots, 1, mode="nearest"),
                [10 * drop, time / 10, np.log(duration - 1.5)],
                self.reporting.start(),
                [np.log(roughness)],
            ]
        )

    def recent_coordinates(self, days: int) -> Ints:
        """Those of a point with no turn that the last `days` days can move."""
        seasons, reporting = self.reporting.seasons, self.knots + _OPENING
        if self.reporting.length <= days + 28:
            return np.arange(self.size - 1)
        return np.r_[
            self.pieces - days // self.spacing : self.knots,
            reporting + 7 * seasons - 7 : reporting + 7 * seasons,
            reporting + 8 * seasons - 1 : reporting + 8 * seasons + 2,
        ]

    def values(self, points: Floats) -> Arrays:
        """The model's variables, but for the turn, at (draw, coordinate) points with no turn."""
        drop, time, duration = points[:, self.knots : self.knots + _OPENING].T
        return {
            "coefficient": points[:, : self.knots],
            "drop": drop / 10,
            "slowdown_day": 10 * time,
            "slowdown_duration": 1.5 + np.exp(duration),
            "roughness": np.exp(points[:, -1]),
            **self.reporting.values(points[:, self.knots + _OPENING : -1]),
        }

    def trend(self, values: Arrays) -> Floats:
        """By draw, from the first day of the reporting process."""
        return spline_trend(values, self.days, self.days[0], self.spacing, 0)[0]
