"""Laying one location's reports on a calendar: which days each of them covers."""

from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from pycovid.arrays import Bools, Floats, Ints
from pycovid.errors import InputError
from pycovid.reading.cells.dates import iso
from pycovid.reading.options import MAX_YEARS
from pycovid.reading.tables.measures import RATES_ADVICE
from pycovid.reading.tables.reports import DatedNumbers
from pycovid.series.counts import CountSeries

_FEW_FRACTIONS = 0.05
_SMALL_FIRST_TOTAL = 5
_SUBSTANTIAL_TOTAL = 25
_LONG_SILENCE_DAYS = 300
_NEIGHBOURS = 3
_SENTINEL_VALUES = (-999, -9999, -99999)

ROUNDED = "A few counts were not whole numbers, and were rounded"
ZERO_TOTALS = "A total of 0 between larger totals was taken as a missing report"
SENTINELS = "Repeated values like -999 were taken as missing reports"
CATCH_UP = "A much larger count after days with no report was taken to include those days"
NO_ZEROS = (
    "Days with no row were taken as unknown. If they had no events, add them with a count of 0"
)


def check(reports: DatedNumbers, place: Callable[[int], str]) -> None:
    """Raise if the reports cannot be counts, or their dates cannot be right."""
    known = reports.values[~np.isnan(reports.values)]
    if not len(known):
        raise InputError("every count is blank.")
    is_fraction = np.abs(known - np.round(known)) > 1e-6
    if is_fraction.sum() > _FEW_FRACTIONS * np.count_nonzero(known):
        raise InputError(
            f"numbers like {known[is_fraction][-1]:g} are rates or averages, not counts. "
            + RATES_ADVICE
        )
    days = reports.days
    stray = _find_stray_date(days)
    if stray is not None:
        usual = np.delete(days, stray)
        raise InputError(
            f"{iso(days[stray])} on {place(reports.lines[stray])} is far from the other dates "
            f"(around {iso(usual[len(usual) // 2])}). Correct its year, or delete it."
        )
    if days[-1] - days[0] > MAX_YEARS * 365.25:
        raise InputError(
            f"the dates run from {iso(days[0])} to {iso(days[-1])}, over the limit of {MAX_YEARS} "
            "years. Look for a mistyped year."
        )


def lay_out(
    name: str, reports: DatedNumbers, is_cumulative: bool, marks_start: bool = False
) -> tuple[CountSeries, list[str]]:
    """The series, and remarks on anything assumed. `marks_start`: a date opens its period."""
    remarks = []
    values = np.round(reports.values)
    if (np.abs(values - reports.values) > 1e-6).any():
        remarks.append(ROUNDED)
    is_sentinel = np.isin(values, _SENTINEL_VALUES)
    if 1 < is_sentinel.sum() < np.count_nonzero(~np.isnan(values)):
        values[is_sentinel] = np.nan
        remarks.append(SENTINELS)
    if is_cumulative and _blank_false_zeros(values):
        remarks.append(ZERO_TOTALS)
    is_known = ~np.isnan(values)
    days, counts, before = reports.days[is_known], values[is_known], 0.0

    if is_cumulative:
        counts, spans = np.diff(counts, prepend=0), _steps(days)
        # The first total is one report's worth only if it is like the reports that follow.
        if len(counts) > 1 and counts[0] > max(1.5 * counts[1:4].mean(), _SMALL_FIRST_TOTAL):
            before, days, counts, spans = float(counts[0]), days[1:], counts[1:], spans[1:]
    elif np.median(_steps(reports.days)) > 1:
        spans = _periods(reports.days, is_daily=False)[is_known]  # a blank week is unknown
    else:
        steps, spans = _steps(days), _periods(days, is_daily=True)
        is_missed = steps > spans
        if (is_backlog := is_missed & _catches_up(counts, steps, is_missed)).any():
            spans = np.where(is_backlog, steps, spans)
            remarks.append(CATCH_UP)
        elif is_missed.any() and counts.all() and np.median(counts[is_missed]) <= 2:
            remarks.append(NO_ZEROS)

    if marks_start:
        days = days + int(np.median(spans)) - 1
    first = int(days[0] - spans[0] + 1)
    daily = np.full(days[-1] - first + 1, np.nan)
    covered = np.zeros(len(daily), np.int64)
    daily[days - first], covered[days - first] = counts + 0.0, spans
    return CountSeries(name, pd.Timestamp(date.fromordinal(first)), daily, covered, before), remarks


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


def _find_stray_date(days: Ints) -> int | None:
    """The position of a date whose year seems mistyped."""
    steps = np.diff(days)
    if len(steps) < 3 or steps.max() < 28:
        return None
    beat, gap = int(np.median(steps)), int(steps.argmax())
    if steps[gap] < 10 * beat:
        return None
    is_early = gap + 1 < len(days) / 2
    stray, apart = (gap, gap + 1) if is_early else (gap + 1, len(steps) - gap)
    if steps[gap] > (_LONG_SILENCE_DAYS if apart <= _NEIGHBOURS else 10 * 365):
        return stray
    # Nearer than that, it must also fit a hole that it left a year away.
    holes = days[:-1][steps == 2 * beat] + beat
    return stray if apart == 1 and np.isin(np.abs(holes - days[stray]), (365, 366)).any() else None
