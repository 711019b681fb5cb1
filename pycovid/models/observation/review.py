"""Telling the user what a count model made of each report."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats, Ints
from pycovid.flags import Flag, note
from pycovid.models.observation.process import Reporting
from pycovid.models.observation.reports import Reports
from pycovid.models.options import FitOptions
from pycovid.models.protocol import Arrays, TakenReports
from pycovid.sampling.nuts import join_chains

_LARGE_SHARE = 0.15
_STALE_DAYS = 14


def review_reports(
    reporting: Reporting, values: Arrays, trend: Floats
) -> tuple[TakenReports, tuple[Flag, ...]]:
    """What became of each report, given some draws and their `trend` from `first_day`."""
    task, used = reporting.task, reporting.used
    reports = reporting.reports.where(reporting.reports.last >= task.day_zero)
    data = reporting.stan_data(trend.shape[1])
    daily = trend * values["weekday"][:, data["weekday_slot"] - 1]
    running = np.pad(np.cumsum(daily, axis=1), ((0, 0), (1, 0)))

    def expected(first: Ints, last: Ints) -> Floats:
        begin = np.maximum(first - reporting.first_day, 0)
        return running[:, last - reporting.first_day + 1] - running[:, begin] + 1e-6

    strays = used.last[_is_outlier(used, data, values, expected(used.first, used.last))]
    aside = (reports.counts < 0) | np.isin(reports.last, strays)
    excess = aside * (reports.counts - expected(reports.first, reports.last).mean(axis=0))

    days = len(task.series) - task.day_zero
    reading = TakenReports(np.full(days, np.nan), np.zeros(days, np.int64), np.zeros(days))
    where = reports.last - task.day_zero
    reading.counts[where], reading.spans[where] = reports.counts, reports.spans
    reading.set_aside[where] = excess
    return reading, tuple(_remarks(reporting, reading))


def _is_outlier(used: Reports, data: dict[str, Any], values: Arrays, expected: Floats) -> Bools:
    from scipy.stats import nbinom  # slow to import

    size = values["dispersion"][:, data["season"] - 1] * used.spans
    ordinary = nbinom.pmf(np.round(used.counts), size, size / (size + expected))
    share = values["outlier_share"][:, None]
    stray = share * np.exp(data["log_stray"])
    return (stray / (stray + (1 - share) * ordinary)).mean(axis=0) > 0.5


def _remarks(reporting: Reporting, reading: TakenReports) -> Iterator[Flag]:
    task, series = reporting.task, reporting.task.series
    dates, quantity = series.dates[task.day_zero :], series.quantity
    silent = np.count_nonzero((reading.spans == 0) & (series.counts[task.day_zero :] == 0))
    if silent:
        yield note(
            "batches-read",
            f"{silent} day(s) that report 0 were read as days without a report: they count "
            "towards the next report if that makes up for them, and are otherwise left out.",
        )
    if len(backlogs := reporting.backlog_days[reporting.backlog_days >= task.day_zero]):
        yield note(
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
    informative = reporting.used.last[
        ~np.isin(reporting.used.last - task.day_zero, np.flatnonzero(aside))
    ]
    last_report = int(informative.max(initial=0))
    if len(series) - 1 - last_report >= _STALE_DAYS:
        yield Flag(
            "stale",
            f"There is no usable report after {series.dates[last_report].date()}, so the trend "
            "since then is a projection. Use `end` to stop there.",
        )


def _listed(dates: pd.DatetimeIndex) -> str:
    return ", ".join(dates.strftime("%Y-%m-%d"))


def some_draws(values: Arrays) -> Arrays:
    """About a hundred of the (chain, draw, ...) `values`, which is enough to judge each report."""
    return {
        name: draws[:: max(len(draws) // 100, 1)] for name, draws in join_chains(values).items()
    }


def check_unused_options(options: FitOptions) -> Iterator[Flag]:
    if (
        options.components
        or options.max_components
        or options.penalty
        or options.d_method != "joint"
    ):
        yield note(
            "unused-options",
            "The count model has no waves to number and no d, so `components`, `max_components`, "
            "`penalty` and `d_method` had no effect.",
        )
