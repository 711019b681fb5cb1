"""statsmodels' local linear trend, with variances by maximum likelihood and Kalman smoothing."""

import warnings
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from statsmodels.tsa.statespace.structural import UnobservedComponents

from pycovid.arrays import BANDS, Floats
from pycovid.errors import FitError
from pycovid.models.baselines.base import Columns, Smoother


@dataclass(frozen=True, kw_only=True)
class StateSpace(Smoother):
    weekly: bool = False  # a fixed effect for each day of the week
    level_noise: bool = True  # without it, only the slope wanders

    def level_and_slope(self, values: Floats) -> tuple[Columns, Columns]:
        scale = values.std() or 1.0  # the optimiser's tolerances assume values near 1
        model = UnobservedComponents(
            values / scale,
            level="local linear trend" if self.level_noise else "smooth trend",
            seasonal=7 if self.weekly else None,
            stochastic_seasonal=False,
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # a variance of 0 is an ordinary answer
            fitted = model.fit(disp=False, maxiter=200, cov_type="none")
        if not np.isfinite(fitted.llf):
            raise FitError("The state-space model found no variances that fit this series.")

        def normal_bands(state: int) -> Columns:
            mean = fitted.smoothed_state[state]
            spread = np.sqrt(np.maximum(fitted.smoothed_state_cov[state, state], 0))
            return {
                name: scale * (mean + NormalDist().inv_cdf(level) * spread)
                for name, level in BANDS.items()
            }

        return normal_bands(0), normal_bands(1)


METHODS = {
    "state-space": StateSpace(level_noise=False, log=True, offset=0.1, tidy=True, lead_in=14)
}
