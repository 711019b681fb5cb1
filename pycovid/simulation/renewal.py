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


def draw_intervals(rng: np.random.Generator) -> list[tuple[float, float]]:
    """The mean and standard deviation of the generation interval, then of the delay to death."""
    ranges = [((4, 7), (0.35, 0.6)), ((14, 24), (0.35, 0.5))]
    drawn = [(rng.uniform(*means), rng.uniform(*variations)) for means, variations in ranges]
    return [(mean, mean * variation) for mean, variation in drawn]


def run_renewal(waves: Waves, days: int, rng: np.random.Generator) -> pd.DataFrame:
    """Each day's deaths, their growth and R, with randomly drawn intervals and drift in R."""
    lags = np.arange(1, LONGEST_DELAY * STEPS_A_DAY + 1) / STEPS_A_DAY
    generation, delay = (_gamma_weights(lags, *interval) for interval in draw_intervals(rng))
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


def _gamma_weights(lags: Floats, mean: float, sd: float) -> Floats:
    weights = gamma.pdf(lags, (mean / sd) ** 2, scale=sd**2 / mean)
    return weights / weights.sum()
