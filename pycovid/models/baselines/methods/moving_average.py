"""The moving average, with growth from its change over one window."""

from dataclasses import dataclass

import pandas as pd

from pycovid.arrays import Floats
from pycovid.models.baselines.base import Columns, Smoother, setting


@dataclass(frozen=True, kw_only=True)
class MovingAverage(Smoother):
    window: int = setting(7, 1, 365)
    centred: bool = False

    def level_and_slope(self, values: Floats) -> tuple[Columns, Columns]:
        mean = pd.Series(values).rolling(self.window, center=self.centred, min_periods=1).mean()
        # For a week, the paper's (m[t + 3] - m[t - 4]) / 7.
        slope = mean.diff(self.window).shift(-(self.window // 2)) / self.window
        return {"median": mean.to_numpy()}, {"median": slope.to_numpy()}


METHODS = {
    "moving-average": MovingAverage(lead_in=14),
    "moving-average-tuned": MovingAverage(window=17, centred=True, log=True, tidy=True, lead_in=21),
}
