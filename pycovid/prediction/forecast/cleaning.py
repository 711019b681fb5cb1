"""Counts with their reporting accidents taken out, for the methods to start from."""

import numpy as np
import pandas as pd
from scipy.ndimage import convolve1d, maximum_filter

from pycovid.arrays import Bools, Floats

_NEARBY_DAYS = 14
_FEW_A_DAY = 5
_LONGEST_SILENCE = 2  # weeks; after that, zeros are believed
_TOO_MANY_TO_VANISH = 15  # a week


def without_dumps(daily: Floats) -> Floats:
    """Daily counts, with an ordinary day in place of each dump and each negative correction.

    A report that follows days of zeros may hold their counts too, and is not a dump for that.
    """
    counts = np.maximum(daily, 0)
    days = np.arange(len(counts))
    latest_report = np.maximum.accumulate(np.where(counts > 0, days, -1))
    days_held = np.minimum(days - np.r_[-1, latest_report[:-1]], _NEARBY_DAYS)
    week = _nearby(7, beyond=0).astype(float)
    days_reported = convolve1d(days_held * (counts > 0).astype(float), week, mode="constant")
    usual = convolve1d(counts, week, mode="constant") / np.maximum(days_reported, 1)
    largest = maximum_filter(counts, footprint=_nearby(_NEARBY_DAYS, beyond=0), mode="constant")
    plausible = np.maximum(largest, usual * days_held)
    # The days of a dump that is spread over several would otherwise vouch for one another.
    further = maximum_filter(counts, footprint=_nearby(_NEARBY_DAYS, beyond=3), mode="constant")
    further *= days_held
    is_in_long_dump = (further >= _FEW_A_DAY) & _far_above(counts, further, 5)
    return np.select(
        [is_in_long_dump, _far_above(counts, plausible, 2), daily < 0],
        [np.minimum(further, plausible), plausible, usual],
        daily,
    )


def without_spikes(weekly: Floats) -> Floats:
    """Weekly totals, with a limit on any leap from a steady level that is not kept up."""
    cleaned = weekly.copy()
    before = pd.Series(weekly).shift().rolling(3)
    high, low = before.max().to_numpy(), before.min().to_numpy()
    is_steady = (low >= _TOO_MANY_TO_VANISH) & (pd.Series(weekly).shift() < 2 * low).to_numpy()
    is_kept_up = np.r_[weekly[1:], np.nan][: len(weekly)] > weekly / 2
    is_spike = is_steady & ~is_kept_up & _far_above(weekly, high, 3)
    cleaned[is_spike] = 2 * high[is_spike]
    return cleaned


def without_silences(weekly: Floats) -> Floats:
    """Weekly totals, in which a sudden fall to nothing is unknown rather than zero."""
    cleaned = weekly.copy()
    for week in np.flatnonzero(cleaned[2:] == 0) + 2:
        if cleaned[week - 2 : week].min() >= _TOO_MANY_TO_VANISH:
            silence = cleaned[week : week + _LONGEST_SILENCE]
            silence[np.cumsum(silence) == 0] = np.nan
    return cleaned


def _far_above(counts: Floats, usual: Floats, times: float) -> Bools:
    return counts > times * usual + 4 * np.sqrt(usual + 1)


def _nearby(reach: int, *, beyond: int) -> Bools:
    return np.abs(np.arange(-reach, reach + 1)) > beyond
