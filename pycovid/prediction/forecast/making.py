"""From a panel, as it was known on the day, to the finished forecast."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pycovid.arrays import Floats
from pycovid.errors import NothingToFit
from pycovid.options.reporting import ReportingOptions
from pycovid.prediction.baseline import observed_over
from pycovid.prediction.draws import as_draws
from pycovid.prediction.forecast.checks import obstacle
from pycovid.prediction.forecast.examples import Examples
from pycovid.prediction.forecast.history import days_to, gather
from pycovid.prediction.forecast.location import Drawn, added_up, draw, situation
from pycovid.prediction.forecast.options import ForecastSetup
from pycovid.prediction.forecast.paths import Paths
from pycovid.prediction.forecast.regression import fit_steps
from pycovid.prediction.forecast.result import Forecast, Grounds
from pycovid.prediction.forecast.timeline import Timeline
from pycovid.prediction.forecast.today import FEWEST_STEPS
from pycovid.prediction.forecast.trend import Trend, TrendTask, fit_in_turn
from pycovid.prediction.forecast.weeks import DAY, WEEK, day_of, first_week, steps_needed, week_ends
from pycovid.reporting import Observations, Observed, in_weeks, observe
from pycovid.series.counts import CountSeries
from pycovid.series.panel import Panel
from pycovid.threads import on_one_thread

FitTrends = Callable[[Mapping[str, TrendTask]], Mapping[str, Trend | str]]

_DRAWS, _FEWER_DRAWS, _MANY_SERIES = 1000, 400, 500
_PAST_WEEKS = 52  # kept with the forecast
# Late reports are drawn for this many weeks. With vintages, a past peak's band needs its own.
_UNSETTLED_WEEKS, _REVISED_WEEKS = 4, 20


@on_one_thread
def make_forecast(
    panel: Panel,
    options: ForecastSetup,
    *,
    reference_date: pd.Timestamp | None = None,
    fit_trends: FitTrends = fit_in_turn,
) -> Forecast:
    """`reference_date` ends the first week. `fit_trends` runs the fits of `options.model`."""
    if not panel.wanted:
        raise NothingToFit(_last_reason(panel.wanted_problems))
    ends = week_ends(reference_date or first_week(list(panel)), options.weeks, options.until)
    seen = observe(panel, options.part(ReportingOptions))
    usable, problems = _usable(seen, ends[0])
    rows = {one.name: row for row, one in enumerate(usable)}
    if not (wanted := [one for one in seen.wanted if one.name in rows]):
        raise NothingToFit(_last_reason(problems))

    examples = Examples(gather(usable, seen))
    earliest = min(one.last_date for one in usable)
    steps = max(steps_needed(earliest, ends), FEWEST_STEPS)
    draws = _DRAWS if len(usable) < _MANY_SERIES else _FEWER_DRAWS
    paths = Paths(examples, fit_steps(examples, steps), draws, options.seed)

    unsettled = _REVISED_WEEKS if any(one.vintages for one in panel) else _UNSETTLED_WEEKS
    recent = max((ends[0] - earliest) // WEEK, 0) + unsettled
    dates = pd.date_range(end=ends[-1], periods=recent + len(ends), freq="7D")
    parts = {one.name: _parts(seen.panel, one.name, rows) for one in wanted}
    timelines = {
        name: Timeline(seen[name], examples.history.event[rows[name]], dates, draws, options.seed)
        for name in dict.fromkeys([*parts, *(part for own in parts.values() for part in own)])
    }
    tasks = {
        name: TrendTask(one.observed.series.between(end=one.last_date), steps, options)
        for name, one in timelines.items()
        if options.model
    }
    trends = fit_trends(tasks) if tasks else {}
    drawn = {
        name: draw(one, paths, rows[name], trends.get(name)) for name, one in timelines.items()
    }
    for name, own in parts.items():
        if own:
            ceiling = seen[name].series.measure.ceiling
            drawn[name] = added_up(drawn[name], [drawn[part] for part in own], ceiling)

    signals = tuple(next(iter(signal.values())).quantity for signal in panel.signals if signal)
    return Forecast(
        as_of=day_of(list(panel)),
        weeks=ends,
        problems=problems,
        _grounds=Grounds(options, signals, int(examples.history.is_pooled.sum())),
        _series={one.name: panel[one.name] for one in wanted},
        _observed={one.name: one for one in wanted},
        _situations={
            name: situation(timelines[name], drawn[name], paths, rows[name], trends.get(name))
            for name in parts
        },
        **_labelled(wanted, [drawn[name] for name in parts], dates, ends),
    )


def _usable(seen: Observations, first: pd.Timestamp) -> tuple[list[Observed], dict[str, str]]:
    """The series that can be forecast, and the reason for each other one that was asked for."""
    reasons = {one.name: obstacle(one, first) for one in seen}
    refused = {one.name: reasons[one.name] for one in seen.wanted if reasons[one.name]}
    return [one for one in seen if not reasons[one.name]], seen.panel.wanted_problems | refused


def _last_reason(problems: Mapping[str, str]) -> str:
    return next(reversed(list(problems.values())), "These locations had no data yet.")


def _parts(panel: Panel, name: str, usable: Mapping[str, int]) -> list[str]:
    """The series whose paths are added up to make its own, if it is a total of such."""
    leaves = panel.leaves_of(name)
    return leaves if leaves != [name] and all(leaf in usable for leaf in leaves) else []


def _labelled(
    wanted: Sequence[Observed],
    drawn: Sequence[Drawn],
    dates: pd.DatetimeIndex,
    ends: pd.DatetimeIndex,
) -> dict[str, Any]:
    """The arrays of a `Forecast`."""
    series = [one.series for one in wanted]

    def weekly(each: Sequence[Floats]) -> xr.DataArray:
        return as_draws(np.stack(each, axis=1), series, dates)

    past = pd.date_range(end=ends[0] - WEEK, periods=_PAST_WEEKS, freq="7D")
    reported = [observed_over(one, 7).reindex(past) for one in series]
    expected = [
        in_weeks(days_to(one, "expected", past[-1], 7 * len(past)), one.series.measure)
        for one in wanted
    ]
    methods = dict.fromkeys(method for one in drawn for method in one.members)
    weeks = weekly([one.weeks for one in drawn])
    return {
        "_paths": weeks.sel(date=slice(ends[0], None)),
        "_recent": weeks.sel(date=slice(past[-1])),
        "_reported": as_draws(np.array([reported]), series, past).isel(draw=0),
        "_expected": as_draws(np.array([expected]), series, past).isel(draw=0),
        "_daily": _daily(series, drawn, dates[-1]),
        "_members": {
            method: weekly([one.members.get(method, one.weeks) for one in drawn]).sel(date=ends)
            for method in methods
        },
    }


def _daily(
    series: Sequence[CountSeries], drawn: Sequence[Drawn], end: pd.Timestamp
) -> xr.DataArray | None:
    """The days after each daily series' last."""
    first = min((one.last_date for one in drawn if one.days is not None), default=end)
    if first >= end:
        return None
    dates = pd.date_range(first + DAY, end)
    values = np.full((len(drawn[0].weeks), len(drawn), len(dates)), np.nan)
    for column, one in enumerate(drawn):
        if one.days is not None and (count := (end - one.last_date).days) > 0:
            values[:, column, -count:] = one.days[:, -count:]
    return as_draws(values, series, dates)
