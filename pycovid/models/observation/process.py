"""The reporting process in Python: the data and starting point of stan/observation/."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, Ints
from pycovid.errors import NothingToFit
from pycovid.models.observation.reports import Reports, gather_backlogs, gather_batches
from pycovid.models.priors import Priors
from pycovid.models.protocol import Arrays, Dimensions, Task

REPORTING_PRIORS: Priors = {"outlier": (1, 50)}
REPORTING_DIMENSIONS: Dimensions = {
    "outlier_share": (),
    "dispersion": ("season",),
    "weekday": ("season_weekday",),
}

_LEAD_IN = 28  # days before day 0 that inform the opening growth rate
_SEASON = 91  # days
_FEWEST_REPORTS = 3


@dataclass(frozen=True, eq=False)
class Reporting:
    """One series' reports, as a count model takes them. Days are positions in the series.

    The model supplies a trend for `length` days from `first_day`, or for more if that suits it.
    """

    task: Task
    reports: Reports  # all of them, corrections included
    used: Reports
    backlog_days: Ints
    first_day: int

    @classmethod
    def of(cls, task: Task) -> "Reporting":
        series = task.series
        reports, backlog_days = gather_backlogs(gather_batches(series.counts, series.spans))
        earliest = max(task.day_zero - _LEAD_IN, int(np.argmax(series.counts > 0)) - 7)
        used = reports.where((reports.counts >= 0) & (reports.last >= earliest))
        if np.count_nonzero(used.counts) < _FEWEST_REPORTS:
            raise NothingToFit(
                f"{series.name} has {series.quantity} in fewer than {_FEWEST_REPORTS} reports, "
                "too few to show a trend."
            )
        # A first report can cover days before the series begins.
        return cls(task, reports, used, backlog_days, int(min(used.first[0], task.day_zero)))

    @property
    def length(self) -> int:
        return self.task.day_zero + self.task.days - self.first_day

    @property
    def seasons(self) -> int:
        return max(round(self.length / _SEASON), 1)

    def stan_data(self, days: int) -> dict[str, Any]:
        """What stan/observation/data.stan declares, for a trend of `days` days."""
        used, day = self.used, np.arange(days)
        season = np.minimum(day * self.seasons // self.length, self.seasons - 1)
        weekday = (day + self.first_day + self.task.series.first_date.weekday()) % 7
        # An outlier's size has a tail so heavy that none is a surprise, and none pulls the trend.
        usual = used.usual_rate() * used.spans + 1
        priors = {**REPORTING_PRIORS, **self.task.options.priors}
        return {
            "days": days,
            "seasons": self.seasons,
            "weekday_slot": 7 * season + weekday + 1,
            "N": len(used.counts),
            "count": used.counts,
            "first": used.first - self.first_day + 1,
            "last": used.last - self.first_day + 1,
            "season": season[used.last - self.first_day] + 1,
            "log_stray": np.log(usual / ((used.counts + usual) * (used.counts + usual + 1))),
            "prior_outlier": np.array(priors["outlier"], float),
        }

    def start(self) -> Floats:
        """A likely value of stan/observation/parameters.stan."""
        return np.concatenate(
            [np.zeros(7 * self.seasons), np.full(self.seasons, np.log(0.4)), [-4.0]]
        )

    def rough_trend(self, days: int) -> Floats:
        """The running median of the counts on each day, from which a model can start."""
        middle = (self.used.first + self.used.last) / 2 - self.first_day
        return np.interp(np.arange(days), middle, self.used.usual_rate(5))


def draw_reports(
    trend: Floats, values: Arrays, first_date: pd.Timestamp, rng: np.random.Generator
) -> Floats:
    """Daily counts around a future (draw, day) `trend`, reported as in the latest season."""
    weekday = (first_date.weekday() + np.arange(trend.shape[1])) % 7
    size = values["dispersion"][:, -1:]
    mean = trend * values["weekday"][:, -7:][:, weekday]
    return rng.poisson(np.minimum(rng.gamma(size, mean / size), 1e12)).astype(float)
