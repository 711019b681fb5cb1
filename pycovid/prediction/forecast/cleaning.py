"""Counts with their reporting accidents taken out, for the methods to start from."""

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter

from pycovid.arrays import Floats

_NEARBY_DAYS = 14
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
    largest = maximum_filter(counts, footprint=_others(_NEARBY_DAYS), mode="constant")
    week = _others(7).astype(float)
    days_reported = convolve1d(days_held * (counts > 0).astype(float), week, mode="constant")
    usual = convolve1d(counts, week, mode="constant") / np.maximum(days_reported, 1)
    plausible = np.maximum(largest, usual * days_held)
    is_dump = counts > 2 * plausible + 4 * np.sqrt(plausible + 1)
    return np.select([is_dump, daily < 0], [plausible, usual], daily)


def without_silences(weekly: Floats) -> Floats:
    """Weekly totals, in which a sudden fall to nothing is unknown rather than zero."""
    cleaned = np.maximum(weekly, 0)
    for week in np.flatnonzero(cleaned[2:] == 0) + 2:
        if cleaned[week - 2 : week].min() >= _TOO_MANY_TO_VANISH:
            silence = cleaned[week : week + _LONGEST_SILENCE]
            silence[np.cumsum(silence) == 0] = np.nan
    return cleaned


def _others(reach: int) -> np.ndarray:
    return np.arange(-reach, reach + 1) != 0
