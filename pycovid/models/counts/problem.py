"""One series, made ready for the count model's Stan program."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pycovid.arrays import Floats
from pycovid.models.counts.curve import DEGREE, spline
from pycovid.models.observation.process import REPORTING_PRIORS, Reporting
from pycovid.models.priors import Priors
from pycovid.models.protocol import Task
from pycovid.sampling.engines.base import Target
from pycovid.sampling.engines.embedded import Density

SPACING = 7  # days between knots
COUNT_PRIORS: Priors = {"roughness": (0.008, 0.5), **REPORTING_PRIORS, "drop": (0.15, 0.15)}


@dataclass(frozen=True, eq=False)
class CountProblem:
    reporting: Reporting
    data: dict[str, Any]

    @classmethod
    def prepare(cls, task: Task) -> "CountProblem":
        reporting = Reporting.of(task)
        pieces = -(-reporting.length // SPACING)
        priors = {**COUNT_PRIORS, **task.options.priors}
        data = {
            "pieces": pieces,
            "spacing": SPACING,
            "order": DEGREE + 1,
            "basis": spline(np.eye(DEGREE + 1), SPACING)(np.arange(SPACING)),
            "day": np.arange(float(pieces * SPACING)) + reporting.first_day - task.day_zero,
            **{f"prior_{name}": np.array(pair, float) for name, pair in priors.items()},
            **reporting.stan_data(pieces * SPACING),
        }
        return cls(reporting, data)

    def density(self, roughness: float | None = None) -> Density:
        """The posterior, with the roughness held at a value if one is given."""
        return Density(Target("counts", self.data | {"fixed_roughness": roughness or -1.0}))

    def start(self, roughness: float) -> Floats:
        """A point near the mode, from a robust smoothing of the data."""
        day = self.data["day"]
        rate = self.reporting.rough_trend(len(day))
        level = np.log(gaussian_filter1d(rate, 4, mode="nearest") + 0.2)
        drop, time, duration = 0.15, 10.0, 4.5
        level += drop * duration * np.logaddexp(0, (time - day) / duration)
        centres = SPACING * (np.arange(self.data["pieces"] + DEGREE) - (DEGREE - 1) / 2)
        return np.concatenate(
            [
                gaussian_filter1d(
                    np.interp(centres, np.arange(len(day)), level), 1, mode="nearest"
                ),
                [10 * drop, time / 10, np.log(duration - 1.5)],
                self.reporting.start(),
                [np.log(roughness)],
            ]
        )
