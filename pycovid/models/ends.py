"""Remarks on how a series begins and ends, whatever the model."""

from collections.abc import Iterator

import numpy as np

from pycovid.arrays import Floats
from pycovid.flags import Flag
from pycovid.models.protocol import Task

_WEEK = 7
_MOST_THIN_WEEKS = 3
_THIN_SHARE = 1 / 3  # a fall of 16% a day, which an epidemic seldom manages
_STEADY_WEEK = 30  # counts; with fewer, chance alone makes such falls


def check_ends(task: Task) -> Iterator[Flag]:
    series, threshold = task.series, task.options.threshold
    if series.before >= threshold:
        yield Flag(
            "late-start",
            f"There were already {series.before:,.0f} {series.quantity} when the series begins, so "
            f"day 0 is its first day, not the day on which the total reached {threshold:g}.",
            is_warning=False,
        )
    if marked := task.options.incomplete_days:
        yield Flag(
            "incomplete",
            f"The last {marked} day(s) were marked incomplete. Their counts were left out, and the "
            "trend there is a projection.",
            is_warning=False,
        )
    if thin := count_thin_days(series.evened()):
        yield Flag(
            "thin-end",
            f"Reports from {series.dates[-thin].date()} on are under a third of the weeks before. "
            "If some have yet to arrive, the latest growth and R can be too low: add "
            f"`incomplete_days={thin + marked}`.",
        )


def count_thin_days(daily: Floats) -> int:
    """The days in the last whole weeks that are each far below both of the two weeks before."""
    weeks = daily[len(daily) % _WEEK :].reshape(-1, _WEEK).sum(axis=1)
    for thin in range(min(_MOST_THIN_WEEKS, len(weeks) - 2), 0, -1):
        usual = weeks[-thin - 2 : -thin].min()
        # A negative week is a correction, not a late report.
        last = weeks[-thin:]
        if usual >= _STEADY_WEEK and np.all((last >= 0) & (last < _THIN_SHARE * usual)):
            return thin * _WEEK
    return 0
