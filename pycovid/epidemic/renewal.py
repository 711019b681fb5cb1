"""R from the renewal equation: today's count over the earlier ones that gave rise to it."""

import numpy as np
from scipy.special import gammainc, gammaincinv

from pycovid.arrays import Floats


def generation_weights(mean: float, sd: float) -> Floats:
    """A gamma distribution on lags 0, 1, 2, ... days, with its mean kept.

    Each interval is shared between the two nearest whole lags.
    """
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    lags = np.arange(-1, np.ceil(gammaincinv(shape, 1 - 1e-6) * scale) + 2)
    x = np.maximum(lags, 0) / scale
    integrated_cdf = lags * gammainc(shape, x) - mean * gammainc(shape + 1, x)
    weights = np.maximum(np.diff(integrated_cdf, 2), 0)
    return weights / weights.sum()


def renewal_r(daily: Floats, growth: Floats, mean: float, sd: float) -> Floats:
    """R by (draw, day). Before day 0 each draw is taken to have grown as in its first week.

    A fall is not extended backwards, where it would grow without limit.
    """
    weights = generation_weights(mean, sd)
    reach, days = len(weights) - 1, daily.shape[1]
    first_growth = np.maximum(np.median(growth[:, :7], axis=1, keepdims=True), 0)
    earlier = daily[:, :1] * np.exp(first_growth * np.arange(-reach, 0))
    history = np.hstack([earlier, daily])
    pressure = np.zeros_like(daily)
    for lag, weight in enumerate(weights):
        pressure += weight * history[:, reach - lag : reach - lag + days]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(pressure > 0, daily / pressure, np.nan)
