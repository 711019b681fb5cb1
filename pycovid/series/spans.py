"""Laying one location's reports on a calendar: which days each of them covers."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from pycovid.arrays import Bools, Floats, Ints

_SMALL_FIRST_TOTAL = 5
_SUBSTANTIAL_TOTAL = 25
_NEIGHBOURS = 3
_SENTINEL_VALUES = (-999, -9999, -99999)

ROUNDED = "A few counts were not whole numbers, and were rounded"
ZERO_TOTALS = "A total of 0 between larger totals was taken as a missing report"
SENTINELS = "Repeated values like -999 were taken as missing reports"
CATCH_UP = "A much larger count after days with no report was taken to include those days"
NO_ZEROS = (
    "Days with no row were taken as unknown. If they had no events, add them with a count of 0"
)


class LaidOut(NamedTuple):
    """The fields of a CountSeries that hold its reports, and remarks on anything assumed."""

    first_date: pd.Timestamp
    counts: Floats
    spans: Ints
    before: float
    remarks: list[str]


def lay_out(days: Ints, numbers: Floats, is_cumulative: bool, period: str | None) -> LaidOut:
    """`days` are the ordinals on which reports end. A blank among the `numbers` is NaN.

    `period` is "week" or "month" if each report is known to cover one.
    """
    values, remarks = _cleaned(numbers, is_cumulative)
    is_known = ~np.isnan(values)
    ends, counts, before = days[is_known], values[is_known], 0.0

    if is_cumulative:
        counts, spans = np.diff(counts, prepend=0), _steps(ends)
        if period:
            spans[0] = period_lengths(ends[:1], period)[0]
        # The first total is one report's worth only if it is like the reports that follow.
        if len(counts) > 1 and counts[0] > max(1.5 * counts[1:4].mean(), _SMALL_FIRST_TOTAL):
            before, ends, counts, spans = float(counts[0]), ends[1:], counts[1:], spans[1:]
    elif period:
        spans = period_lengths(ends, period)
    elif np.median(_steps(days)) > 1:
        spans = _periods(days, is_daily=False)[is_known]  # a blank week is unknown
    else:
        steps, spans = _steps(ends), _periods(ends, is_daily=True)
        is_missed = steps > spans
        if (is_backlog := is_missed & _catches_up(counts, steps, is_missed)).any():
            spans = np.where(is_backlog, steps, spans)
            remarks.append(CATCH_UP)
        elif is_missed.any() and counts.all() and np.median(counts[is_missed]) <= 2:
            remarks.append(NO_ZEROS)

    first = int(ends[0] - spans[0] + 1)
    daily = np.full(ends[-1] - first + 1, np.nan)
    covered = np.zeros(len(daily), np.int64)
    daily[ends - first], covered[ends - first] = counts + 0.0, spans
    return LaidOut(pd.Timestamp(date.fromordinal(first)), daily, covered, before, remarks)


def period_lengths(ends: Ints, period: str) -> Ints:
    """The days in the weeks, or the calendar months, that end on `ends`."""
    if period == "week":
        return np.full(len(ends), 7)
    return np.array([date.fromordinal(end).day for end in ends.tolist()], np.int64)


def _cleaned(numbers: Floats, is_cumulative: bool) -> tuple[Floats, list[str]]:
    """Whole numbers, with NaN for those that stand for a missing report."""
    remarks = []
    values = np.round(numbers)
    if (np.abs(values - numbers) > 1e-6).any():
        remarks.append(ROUNDED)
    is_sentinel = np.isin(values, _SENTINEL_VALUES)
    if 1 < is_sentinel.sum() < np.count_nonzero(~np.isnan(values)):
        values[is_sentinel] = np.nan
        remarks.append(SENTINELS)
    if is_cumulative and _blank_false_zeros(values):
        remarks.append(ZERO_TOTALS)
    return values, remarks


def _steps(days: Ints) -> Ints:
    """Days since the previous report. The first report is taken to be like the next few."""
    steps = np.diff(days)
    following = np.sort(steps[:_NEIGHBOURS])
    return np.concatenate([[following[(len(following) - 1) // 2] if len(steps) else 1], steps])


def _periods(days: Ints, *, is_daily: bool) -> Ints:
    """How many days each new count covers.

    That is the time since the previous report, unless the reports around it keep a shorter beat:
    then one has been missed, and its days are unknown. In a daily file, only a steady longer beat
    (a change to weekly reports) makes a count cover more than its day.
    """
    steps = _steps(days)
    if steps.max() == 1:
        return steps
    around = sliding_window_view(np.pad(steps, _NEIGHBOURS, "reflect"), 2 * _NEIGHBOURS + 1)
    beat = np.sort(around, axis=1)[:, _NEIGHBOURS]
    is_steady = (around == beat[:, None]).sum(axis=1) > _NEIGHBOURS
    spans = np.where(is_steady & (steps >= 2 * beat), beat, steps)
    return np.where(is_steady & (beat > 2), spans, 1) if is_daily else spans


def _catches_up(counts: Floats, steps: Ints, is_missed: Bools) -> Bools:
    """Which counts are big enough to include the days missed before them."""
    ordinary = np.flatnonzero(steps == 1)
    if not is_missed.any() or len(ordinary) < 2 * _NEIGHBOURS:
        return np.zeros(len(counts), bool)
    padded = np.pad(counts[ordinary], 1, "edge")
    level = np.interp(np.arange(len(counts)), ordinary, sliding_window_view(padded, 3).mean(axis=1))
    is_telling = counts >= _SUBSTANTIAL_TOTAL
    # One count must stand well out. Regular short breaks, like weekends, are judged together.
    is_backlog = is_telling & (counts > level * np.maximum(2.5, steps / 2)) & (steps > 2)
    short = is_missed & (steps < 7)
    is_nearer_whole_break = (counts > level * np.sqrt(steps))[short & (level >= 3)]
    is_habit = len(is_nearer_whole_break) >= 4 and is_nearer_whole_break.mean() > 0.6
    return is_backlog | (short & is_habit)


def _blank_false_zeros(totals: Floats) -> bool:
    """Blank each 0 that the total leaves and returns from, and say whether there was one."""
    positive = np.flatnonzero(totals > 0)
    found = False
    for gap in np.flatnonzero(np.diff(positive) > 1):
        last, following = positive[gap], positive[gap + 1]
        between = totals[last + 1 : following]
        if _SUBSTANTIAL_TOTAL <= totals[last] <= totals[following] and (between == 0).any():
            between[between == 0] = np.nan
            found = True
    return found
