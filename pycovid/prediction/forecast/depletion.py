"""A second, mechanistic forecast: an SIR epidemic stepped forward a week at a time.

The pooled regression takes it as a predictor, and so learns how far to believe it.
"""

from dataclasses import dataclass

import numpy as np

from pycovid.arrays import Floats
from pycovid.prediction.forecast.examples import GREATEST_HEIGHT

# Influenza and COVID-19 each chose this depletion, and their scores depend little on it.
DEPLETION = 0.35  # the fall in weekly log growth after a week at the high level
_PERSISTENCE = 0.85  # of growth, from week to week


@dataclass(frozen=True, eq=False)
class Epidemic:
    """Its state in every (series, week). Incidence is a share of the series' high level."""

    incidence: Floats
    growth: Floats  # of its log, a week
    endemic: Floats  # the incidence at which immunity wanes as fast as it is gained
    depletion: float

    def after(self, weeks: int) -> Floats:
        """Incidence above the endemic level uses up susceptibles, and so slows growth."""
        incidence, growth = self.incidence, self.growth
        for _ in range(weeks):
            excess = np.minimum(incidence, GREATEST_HEIGHT) - self.endemic
            growth = _PERSISTENCE * growth - self.depletion * excess
            incidence = incidence * np.exp(growth)
        return incidence
