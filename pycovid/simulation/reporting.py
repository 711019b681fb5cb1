"""How expected deaths become reported counts. Each kind of noise also says what it did each day."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from pycovid.arrays import Bools, Floats

CountsAndEvents = tuple[Floats, list[str]]

QUIET_AND_NOISY = np.array([0.1, 0.25])  # standard deviation as a share of the level
SWITCH_CHANCE = 1 / 30
WEEKDAY_SHAPE = np.array([-0.7, 0.8, 0.6, 0.4, 0.3, -0.3, -1.1])  # from Monday
SCHEDULES = {  # weekdays with no report: chance
    (): 0.45,
    (6,): 0.1,
    (5, 6): 0.25,
    (0, 5, 6): 0.1,
    (0, 1, 2, 4, 5, 6): 0.1,
}
DRIFT_SIZE, DRIFT_MEMORY = 0.1, 0.6
FAULTS_A_YEAR = 8
MISSED_DAY_CHANCE = 0.015
LARGEST_REVISION = 0.1  # share of the total so far


def rounded(expected: pd.Series, rng: np.random.Generator) -> CountsAndEvents:
    """Whole numbers whose running total is the nearest to the expected one."""
    return np.diff(np.round(np.cumsum(expected)), prepend=0), [""] * len(expected)


def normal(expected: pd.Series, rng: np.random.Generator) -> CountsAndEvents:
    """Normal noise in proportion to the level, switching between a quiet and a noisy regime."""
    regime = (rng.integers(2) + np.cumsum(rng.random(len(expected)) < SWITCH_CHANCE)) % 2
    return rounded(expected * rng.normal(1, QUIET_AND_NOISY[regime]), rng)


def realistic(expected: pd.Series, rng: np.random.Generator) -> CountsAndEvents:
    """Overdispersed counts with a weekday cycle, then moved between days as publishers do."""
    weekdays = pd.DatetimeIndex(expected.index).day_of_week.to_numpy()
    cycle = np.exp(rng.uniform(0.05, 0.45) * (WEEKDAY_SHAPE + rng.normal(0, 0.25, 7)))
    mean = expected.to_numpy() * (cycle / cycle.mean())[weekdays]
    dispersion = np.exp(rng.uniform(np.log(8), np.log(80)))
    counts = rng.poisson(rng.gamma(dispersion, mean / dispersion))

    silent = _draw_silent_days(weekdays, rng)
    reported = np.flatnonzero(~silent)
    totals = np.cumsum(counts)[reported]
    counts[silent] = 0
    counts[reported] = np.diff(totals, prepend=0)
    events = ["no report" if quiet else "" for quiet in silent]

    candidates = reported[totals >= 100]
    revisions = min(len(candidates), 1 + rng.poisson(2 * len(counts) / 365))
    for day in np.sort(rng.choice(candidates, revisions, replace=False)):
        earlier = np.maximum(counts[:day], 0)
        is_backlog = rng.random() < 0.6
        size = rng.uniform(3, 15) * (expected.iloc[day] + 2)
        share = min(size / max(earlier.sum(), 1), LARGEST_REVISION)
        # A backlog was left out of earlier reports; a correction removes their double counts.
        moved = rng.binomial(earlier, share) * (1 if is_backlog else -1)
        counts[:day] -= moved
        counts[day] += moved.sum()
        events[day] = "backlog" if is_backlog else "correction"
    return counts.astype(float), events


def awkward(expected: pd.Series, rng: np.random.Generator) -> CountsAndEvents:
    """Realistic reports, with faults that no model here assumes.

    The share reported drifts. Holidays lose part of a few days' counts, and now and then a week or
    two of reports are thin until one makes them good.
    """
    days = len(expected)
    counts, events = realistic(expected * drifting(days, rng), rng)
    reported = np.flatnonzero([event == "" for event in events])
    for last in rng.choice(reported[reported >= 14], rng.poisson(FAULTS_A_YEAR * days / 365)):
        is_holiday = rng.random() < 0.5
        thin = slice(last - (rng.integers(2, 6) if is_holiday else rng.integers(7, 15)), last)
        held = rng.binomial(np.maximum(counts[thin], 0).astype(int), rng.uniform(0.3, 0.7))
        counts[thin] -= held
        counts[last] += 0 if is_holiday else held.sum()
        events[last] = "after a holiday" if is_holiday else "catch-up"
    return counts, events


def drifting(days: int, rng: np.random.Generator) -> Floats:
    """A share reported that wanders around 1, by about a tenth, over a few days."""
    shocks = rng.normal(0, DRIFT_SIZE * np.sqrt(1 - DRIFT_MEMORY**2), days)
    return np.exp(lfilter([1], [1, -DRIFT_MEMORY], shocks))


def _draw_silent_days(weekdays: np.ndarray, rng: np.random.Generator) -> Bools:
    """Odd missed days throughout, and a thinner weekly schedule from some day on."""
    days = len(weekdays)
    closed = list(SCHEDULES)[rng.choice(len(SCHEDULES), p=list(SCHEDULES.values()))]
    earliest = 0.4 if len(closed) > 3 else -0.3  # weekly reporting never comes first
    thinned = np.arange(days) >= days * rng.uniform(earliest, 0.7)
    silent = (thinned & np.isin(weekdays, closed)) | (rng.random(days) < MISSED_DAY_CHANCE)
    silent[-1] = False
    return silent


NOISES: dict[str, Callable[[pd.Series, np.random.Generator], CountsAndEvents]] = {
    "realistic": realistic,
    "awkward": awkward,
    "paper": normal,
    "none": rounded,
}
