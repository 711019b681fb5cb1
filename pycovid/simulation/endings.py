"""Steady series that end in something sudden, to test the estimate for the last day."""

import numpy as np
import pandas as pd

from pycovid.series.counts import CountSeries
from pycovid.simulation.reporting import WEEKDAY_SHAPE, drifting
from pycovid.simulation.simulate import DAY_ZERO, Simulation

ENDINGS = ("steady", "rise", "fall", "dump", "catch-up", "holiday")
_DAYS = 110
_DISPERSION = 60


def simulate_ending(ending: str, seed: int, *, drift: bool = False) -> Simulation:
    """25 to 600 counts a day, with a mild weekday cycle, that end in one of `ENDINGS`.

    With `drift`, the share that gets reported also wanders from day to day.
    """
    rng = np.random.default_rng([seed, ENDINGS.index(ending)])
    day = np.arange(_DAYS)
    left = _DAYS - 1 - day
    phase = 2 * np.pi * (day / rng.uniform(90, 200) + rng.random())
    growth = rng.uniform(-0.01, 0.01) + rng.uniform(0, 0.02) * np.sin(phase)
    level = np.cumsum(growth)
    level += rng.uniform(np.log(25), np.log(600)) - level[-15]
    turn = np.zeros(_DAYS)
    if ending == "rise":
        turn[left < rng.integers(6, 11)] = rng.uniform(0.12, 0.35)
    elif ending == "fall":
        turn[left < rng.integers(9, 15)] = -rng.uniform(0.1, 0.2)
    daily = np.exp(level + np.cumsum(turn))

    dates = pd.date_range(DAY_ZERO + pd.Timedelta(days=rng.integers(7)), periods=_DAYS, name="date")
    cycle = np.exp(0.15 * WEEKDAY_SHAPE)
    mean = (
        daily * (cycle / cycle.mean())[dates.day_of_week] * (drifting(_DAYS, rng) if drift else 1)
    )
    counts = rng.poisson(rng.gamma(_DISPERSION, mean / _DISPERSION))
    event = _DAYS - 1 - rng.integers(3)
    if ending == "dump":
        counts[event] += round(rng.uniform(3, 10) * daily[event])
    elif ending in ("catch-up", "holiday"):
        length = rng.choice([7, 14]) if ending == "catch-up" else rng.integers(3, 6)
        held = rng.binomial(counts[event - length : event], rng.uniform(0.3, 0.7))
        counts[event - length : event] -= held
        counts[event] += held.sum() * (ending == "catch-up")
    series = CountSeries(
        f"Simulated {ending} {seed}", dates[0], counts.astype(float), np.ones(_DAYS, np.int64)
    )
    return Simulation(
        series, pd.DataFrame({"day": day, "daily": daily, "growth": growth + turn}, dates)
    )
