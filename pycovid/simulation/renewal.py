"""Epidemics from a renewal equation, with deaths a gamma-distributed delay after infection."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.stats import gamma

from pycovid.arrays import Floats
from pycovid.simulation.waves import FIRST_LEVEL, Waves

STEPS_A_DAY = 4
LONGEST_DELAY = 100
DRIFT_DAYS = 10
DRIFT_SIZE = 0.03  # standard deviation of log R around the plan


def run_renewal(waves: Waves, days: int, rng: np.random.Generator) -> pd.DataFrame:
    """Each day's deaths, their growth and R, with randomly drawn intervals and drift in R."""
    lags = np.arange(1, LONGEST_DELAY * STEPS_A_DAY + 1) / STEPS_A_DAY
    generation = _gamma_weights(lags, rng.uniform(4, 7), rng.uniform(0.35, 0.6))
    delay = _gamma_weights(lags, rng.uniform(14, 24), rng.uniform(0.35, 0.5))
    times = np.arange(days * STEPS_A_DAY + 1) / STEPS_A_DAY
    drift = gaussian_filter1d(rng.normal(size=len(times)), DRIFT_DAYS * STEPS_A_DAY, mode="wrap")
    planned = 1 / (np.exp(-np.outer(waves.growth(times), lags)) @ generation)  # Euler-Lotka
    reproduction = planned * np.exp(DRIFT_SIZE * (drift - drift.mean()) / drift.std())

    past = len(lags)
    infections = np.empty(past + len(times))
    infections[:past] = FIRST_LEVEL * np.exp(-waves.rates[0] * lags[::-1])
    for step, number in enumerate(reproduction):
        infections[past + step] = number * (infections[step : past + step] @ generation[::-1])

    death_rate = np.convolve(infections[:-1], delay, mode="valid")
    daily = ((death_rate[1:] + death_rate[:-1]) / 2).reshape(days, STEPS_A_DAY).mean(axis=1)
    return pd.DataFrame(
        {
            "daily": daily,
            "growth": np.diff(death_rate[::STEPS_A_DAY]) / daily,
            "cumulative": np.cumsum(daily),
            "r": reproduction[STEPS_A_DAY::STEPS_A_DAY],
        }
    )


def _gamma_weights(lags: Floats, mean: float, variation: float) -> Floats:
    weights = gamma.pdf(lags, variation**-2, scale=mean * variation**2)
    return weights / weights.sum()
