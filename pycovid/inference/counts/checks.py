"""Telling the user what the count model made of each report."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats, Ints
from pycovid.curves.spline import spline_trend
from pycovid.flags import Flag
from pycovid.inference.counts.problem import SPACING, Problem
from pycovid.inference.model import Arrays, Reading, Task
from pycovid.inference.sampling import join_chains

_LARGE_SHARE = 0.15
_STALE_DAYS = 14


def read_reports(task: Task, problem: Problem, values: Arrays) -> tuple[Reading, tuple[Flag, ...]]:
    reports = problem.reports.where(problem.reports.last >= task.day_zero)
    few = {name: draws[:: max(len(draws) // 100, 1)] for name, draws in join_chains(values).items()}
    day, slot = problem.data["day"], problem.data["weekday_slot"] - 1
    daily = spline_trend(few, day, day[0], SPACING, 0)[0] * few["weekday"][:, slot]
    running = np.pad(np.cumsum(daily, axis=1), ((0, 0), (1, 0)))

    def expected(first: Ints, last: Ints) -> Floats:
        begin = np.maximum(first - problem.first_day, 0)
        return running[:, last - problem.first_day + 1] - running[:, begin] + 1e-6

    strays = problem.used.last[
        _is_outlier(problem, few, expected(problem.used.first, problem.used.last))
    ]
    aside = (reports.counts < 0) | np.isin(reports.last, strays)
    excess = aside * (reports.counts - expected(reports.first, reports.last).mean(axis=0))

    days = len(task.series) - task.day_zero
    reading = Reading(np.full(days, np.nan), np.zeros(days, np.int64), np.zeros(days))
    where = reports.last - task.day_zero
    reading.counts[where], reading.spans[where] = reports.counts, reports.spans
    reading.set_aside[where] = excess
    return reading, tuple(_remarks(task, problem, reading))


def _is_outlier(problem: Problem, values: Arrays, expected: Floats) -> Bools:
    from scipy.stats import nbinom  # slow to import

    size = values["dispersion"][:, problem.data["season"] - 1] * problem.used.spans
    ordinary = nbinom.pmf(np.round(problem.used.counts), size, size / (size + expected))
    share = values["outlier_share"][:, None]
    stray = share * np.exp(problem.data["log_stray"])
    return (stray / (stray + (1 - share) * ordinary)).mean(axis=0) > 0.5


def _remarks(task: Task, problem: Problem, reading: Reading) -> Iterator[Flag]:
    series = task.series
    dates, quantity = series.dates[task.day_zero :], series.quantity
    silent = np.count_nonzero((reading.spans == 0) & (series.counts[task.day_zero :] == 0))
    if silent:
        yield _note(
            "batches-read",
            f"{silent} day(s) that report 0 were read as days without a report: they count "
            "towards the next report if that makes up for them, and are otherwise left out.",
        )
    if len(backlogs := problem.backlog_days[problem.backlog_days >= task.day_zero]):
        yield _note(
            "backlogs",
            f"The reports of {_listed(series.dates[backlogs])} make up for thin ones just before, "
            "and were pooled with them.",
        )
    if (aside := reading.set_aside != 0).any():
        share = np.abs(reading.set_aside).sum() / np.nansum(np.abs(reading.counts))
        large = bool(share > _LARGE_SHARE)
        advice = (
            f" They come to {share:.0%} of the {quantity}, so the level of the trend is doubtful: "
            "check those days with the publisher."
        )
        yield Flag(
            "set-aside",
            f"{aside.sum()} report(s) look like backlogs or corrections, and do not bend the "
            f"trend: {_listed(dates[aside])}.{advice * large}",
            is_warning=large,
        )
    informative = problem.used.last[
        ~np.isin(problem.used.last - task.day_zero, np.flatnonzero(aside))
    ]
    last_report = int(informative.max(initial=0))
    if len(series) - 1 - last_report >= _STALE_DAYS:
        yield Flag(
            "stale",
            f"There is no usable report after {series.dates[last_report].date()}, so the trend "
            "since then is a projection. Use --end to stop there.",
        )
    options = task.options
    if (
        options.components
        or options.max_components
        or options.penalty
        or options.d_method != "joint"
    ):
        yield _note(
            "unused-options",
            "The count model has no waves to number and no d, so --components, --max-components, "
            "--penalty and --d-method had no effect.",
        )


def _note(code: str, message: str) -> Flag:
    return Flag(code, message, is_warning=False)


def _listed(dates: pd.DatetimeIndex) -> str:
    return ", ".join(dates.strftime("%Y-%m-%d"))
