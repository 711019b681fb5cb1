"""A damped line through the log of the last weeks."""

from dataclasses import dataclass

import numpy as np

from pycovid.arrays import Floats
from pycovid.errors import NothingToFit
from pycovid.flags import Flag
from pycovid.prediction.forecast.weeks import in_weeks
from pycovid.series.counts import CountSeries


@dataclass(frozen=True, eq=False)
class LocalTrend:
    level: Floats
    growth: Floats
    random: np.random.Generator
    flags: tuple[Flag, ...] = ()

    def predict(self, days: int) -> Floats:
        drift = self.random.normal(0, 0.03, (len(self.level), days))
        path = np.cumsum(self.growth[:, None] * 0.93 ** np.arange(days) + drift, axis=1)
        return self.random.poisson(self.level[:, None] * np.exp(path)).astype(float)


def glance(series: CountSeries, seed: int) -> LocalTrend:
    weeks = np.log(np.maximum(in_weeks(series.evened())[-3:], 0) + 0.5)
    if len(weeks) < 3:
        raise NothingToFit("It has under three weeks of data.")
    random = np.random.default_rng(seed)
    noisy = random.normal(weeks, np.sqrt(0.01 + np.exp(-weeks)).clip(max=0.7), (1000, 3))
    growth, level = np.polyfit([-17, -10, -3], noisy.T, 1)
    return LocalTrend(np.exp(level) / 7, growth, random)
