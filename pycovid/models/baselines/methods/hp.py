"""The Hodrick-Prescott filter."""

from dataclasses import dataclass

import numpy as np
from statsmodels.tsa.filters.hp_filter import hpfilter

from pycovid.arrays import Floats
from pycovid.models.baselines.base import Columns, Smoother, setting


@dataclass(frozen=True, kw_only=True)
class HodrickPrescott(Smoother):
    smoothing: float = setting(200.0, 0, 1e12)  # λ

    def level_and_slope(self, values: Floats) -> tuple[Columns, Columns]:
        _, trend = hpfilter(values, lamb=self.smoothing)
        return {"median": trend}, {"median": np.gradient(trend)}


METHODS = {
    "hp": HodrickPrescott(lead_in=28),
    "hp-log": HodrickPrescott(smoothing=6400, log=True, offset=1, lead_in=14),
    "hp-tuned": HodrickPrescott(smoothing=3200, log=True, offset=0.1, tidy=True, lead_in=21),
}
