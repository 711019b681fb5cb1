"""The paper's local linear trend: each day, a line through the past, which is slowly forgotten."""

from dataclasses import dataclass

import numpy as np

from pycovid.arrays import Floats
from pycovid.models.baselines.base import Columns, Smoother, setting


@dataclass(frozen=True, kw_only=True)
class ForgettingLine(Smoother):
    forgetting: float = setting(0.9, 0.3, 1)  # the weight of a day, relative to the next

    def level_and_slope(self, values: Floats) -> tuple[Columns, Columns]:
        lags = -np.arange(len(values))
        weights = self.forgetting**-lags
        # The normal equations of weighted least squares, for every day at once.
        mass, first, second = (np.cumsum(weights * lags**power) for power in range(3))
        total, moment = (
            np.convolve(weights * lags**power, values)[: len(values)] for power in range(2)
        )
        determinant = mass * second - first**2
        determinant[0] = np.nan  # one point has no slope
        slope = (mass * moment - first * total) / determinant
        level = (total - np.nan_to_num(slope) * first) / mass
        return {"median": level}, {"median": slope}


METHODS = {
    "llt": ForgettingLine(lead_in=14),
    "llt-tuned": ForgettingLine(forgetting=0.85, log=True, offset=3, tidy=True, lead_in=14),
}
