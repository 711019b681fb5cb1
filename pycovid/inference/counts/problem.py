"""One series, made ready for the count model's Stan program."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pycovid.arrays import Floats, Ints
from pycovid.curves.spline import DEGREE, spline
from pycovid.errors import NothingToFit
from pycovid.inference.counts.reports import Reports, gather_backlogs, gather_batches
from pycovid.inference.engines.base import Target
from pycovid.inference.engines.embedded import Density
from pycovid.inference.model import Task
from pycovid.inference.priors import default_priors

SPACING = 7  # days between knots
_LEAD_IN = 28  # days before day 0 that inform the opening growth rate
_SEASON = 91  # days
_FEWEST_REPORTS = 3


@dataclass(frozen=True, eq=False)
class Problem:
    """Days are positions in the series."""

    reports: Reports  # all of them, corrections included
    used: Reports
    backlog_days: Ints
    first_day: int
    data: dict[str, Any]

    @classmethod
    def prepare(cls, task: Task) -> "Problem":
        series = task.series
        batches = gather_batches(series.counts, series.spans)
        reports, backlog_days = gather_backlogs(batches)
        earliest = max(task.day_zero - _LEAD_IN, int(np.argmax(series.counts > 0)) - 7)
        used = reports.where((reports.counts >= 0) & (reports.last >= earliest))
        if np.count_nonzero(used.counts) < _FEWEST_REPORTS:
            raise NothingToFit(
                f"{series.name} has {series.quantity} in fewer than {_FEWEST_REPORTS} reports, "
                "too few to show a trend."
            )
        # A first report can cover days before the series begins.
        first_day = int(min(used.first[0], task.day_zero))
        length = task.day_zero + task.days - first_day
        pieces = -(-length // SPACING)
        days = np.arange(pieces * SPACING)
        seasons = max(round(length / _SEASON), 1)
        season = np.minimum(days * seasons // length, seasons - 1)
        # An outlier's size has a tail so heavy that none is a surprise, and none pulls the trend.
        usual = used.usual_rate() * used.spans + 1
        priors = default_priors("counts") | dict(task.options.priors)
        data = {
            "pieces": pieces,
            "spacing": SPACING,
            "order": DEGREE + 1,
            "basis": spline(np.eye(DEGREE + 1), SPACING)(np.arange(SPACING)),
            "day": (days + first_day - task.day_zero).astype(float),
            "seasons": seasons,
            "weekday_slot": 7 * season + (days + first_day + series.first_date.weekday()) % 7 + 1,
            "N": len(used.counts),
            "count": used.counts,
            "first": used.first - first_day + 1,
            "last": used.last - first_day + 1,
            "season": season[used.last - first_day] + 1,
            "log_stray": np.log(usual / ((used.counts + usual) * (used.counts + usual + 1))),
            **{f"prior_{name}": np.array(pair, float) for name, pair in priors.items()},
        }
        return cls(reports, used, backlog_days, first_day, data)

    def density(self, roughness: float | None = None) -> Density:
        """The posterior, with the roughness held at a value if one is given."""
        return Density(Target("counts", self.data | {"fixed_roughness": roughness or -1.0}))

    def start(self, roughness: float) -> Floats:
        """A point near the mode, from a robust smoothing of the data."""
        used, day = self.used, self.data["day"]
        middle = (used.first + used.last) / 2 - self.first_day
        rate = np.interp(np.arange(len(day)), middle, used.usual_rate(5))
        level = np.log(gaussian_filter1d(rate, 4, mode="nearest") + 0.2)
        drop, time, duration = 0.15, 10.0, 4.5
        level += drop * duration * np.logaddexp(0, (time - day) / duration)
        centres = SPACING * (np.arange(self.data["pieces"] + DEGREE) - (DEGREE - 1) / 2)
        seasons = self.data["seasons"]
        return np.concatenate(
            [
                gaussian_filter1d(
                    np.interp(centres, np.arange(len(day)), level), 1, mode="nearest"
                ),
                [10 * drop, time / 10, np.log(duration - 1.5)],
                np.zeros(7 * seasons),
                np.full(seasons, np.log(0.4)),
                [-4.0, np.log(roughness)],
            ]
        )
