"""Forecasting one location or many."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any

from pycovid.checks import check_whole
from pycovid.epidemic.assumptions import Assumptions
from pycovid.errors import FitError, NothingToFit
from pycovid.evaluation.backtest.replay import Replay
from pycovid.evaluation.backtest.result import Backtest
from pycovid.evaluation.backtest.rounds import possible_rounds
from pycovid.flags import warn_of_each
from pycovid.prediction.forecast.making import assemble
from pycovid.prediction.forecast.occasion import prepare
from pycovid.prediction.forecast.options import ForecastOptions
from pycovid.prediction.forecast.outlook import Outlook, look_ahead
from pycovid.prediction.forecast.result import Forecast
from pycovid.prediction.forecast.weeks import last_date, steps_needed
from pycovid.report.forecast_page import write_forecast
from pycovid.runs.folder import OutputFolder
from pycovid.runs.job import DEFAULT_TIME_LIMIT, Context, Job, Outcome, RunSettings
from pycovid.runs.progress import Display
from pycovid.runs.runtime import Runtime
from pycovid.series.counts import CountSeries, DateLike
from pycovid.spelling import counted
from pycovid.workflows.backtest import last_target, observed_totals, replay_rounds
from pycovid.workflows.forecast_inputs import gather_inputs, with_runtime

_RECENT_ROUNDS = 12
_PAST_FORECASTS = 150  # locations times rounds, so that the record costs about as much for any file


def forecast(
    data: Any,
    *,
    weeks: int = ForecastOptions.weeks,
    signals: Any = None,
    location: str | Iterable[str] | None = None,
    as_of: DateLike | None = None,
    nowcast: bool = True,
    report_delay: tuple[float, float] | None = None,
    incomplete_days: int = 0,
    zeros: str = "auto",
    backlog: DateLike | Sequence[DateLike] = (),
    face_value: bool = False,
    model: str | None = None,
    assumptions: Assumptions | None = None,
    engine: str = "auto",
    seed: int = 1,
    out: str | PathLike[str] | None = None,
    target: str | None = None,
    location_codes: bool = False,
    past_rounds: int | None = None,
    figures: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: bool = True,
) -> Forecast:
    """Forecast the coming weeks' counts. Doubts are raised as `FitWarning`.

    Parameters
    ----------
    data
        What `pycovid.read` returns or can read, one series, or a list or dict of series. The
        methods learn from all of its locations and history.
    weeks
        How many weeks to forecast, starting with the one in progress.
    signals
        Counts that lead these, as cases lead deaths: one, or a list. Each is data like `data`, or
        the name of a column if `data` is a file or a DataFrame.
    location
        The location or locations to forecast. By default all.
    as_of
        Use only what was known on this day.
    nowcast
        Allow for late reports, where the data have vintages or `report_delay` is given.
    report_delay
        The mean and standard deviation of the reporting delay in days, for data without vintages.
    incomplete_days
        Leave out this many last days, and forecast them too.
    zeros, backlog, face_value
        What you know of odd reports, as in `pycovid.fit`.
    model
        A model of `pycovid.fit`, fitted in full in place of the quick fit of the count model.
    assumptions, engine
        For that model, as in `pycovid.fit`.
    seed
        The same seed gives the same result.
    out
        A folder for forecast.csv, hub.csv, locations.csv and report.html.
    target, location_codes
        For hub.csv, as in `Forecast.to_hub`.
    past_rounds
        How many recent forecasts the report makes again and scores. By default 12 for a few
        locations, and down to 3 for many.
    figures
        Draw each location's figure in `out`.
    jobs, scheduler, time_limit, progress
        Where and for how long the work runs, as in `pycovid.fit_many`.

    Returns
    -------
    Forecast

    Examples
    --------
    >>> import pycovid
    >>> ahead = pycovid.forecast(pycovid.example(), as_of="1849-10-07", progress=False)
    >>> int((ahead.table()["quantity"] == "weekly").sum())
    4
    """
    options = ForecastOptions(
        weeks=weeks,
        model=model,
        assumptions=assumptions or Assumptions(),
        nowcast=nowcast,
        report_delay=report_delay,
        incomplete_days=incomplete_days,
        zeros=zeros,
        backlog=backlog,
        face_value=face_value,
        engine=engine,
        seed=seed,
    )
    if past_rounds is not None:
        check_whole(past_rounds, "past_rounds", 0, 520)
    folder = OutputFolder(out, RunSettings(jobs, scheduler, time_limit, progress))
    inputs = gather_inputs(data, signals, location, as_of, options, location_codes)
    with folder.locked():
        result, outcomes = _forecast(inputs, folder)
        if out is not None:
            hub = result.to_hub(target, location_codes=location_codes)
            record: Backtest | str = "The scoring of past forecasts was interrupted."
            try:
                record = _track_record(inputs, past_rounds, folder)
            finally:  # the forecast is worth having without its record
                write = partial(write_forecast, result, hub, record, folder.path, figures=figures)
                folder.publish(OutlookJob.kind, outcomes, write)
    warn_of_each(result.flags)
    return result


@dataclass(frozen=True)
class OutlookJob(Job):
    kind = "forecast"

    series: CountSeries
    steps: int
    options: ForecastOptions
    runtime: Runtime

    @property
    def name(self) -> str:
        return self.series.name

    def run(self, context: Context) -> dict[str, Any]:
        outlook = look_ahead(self.series, self.steps, self.options, context.cores)
        return {"outlook": outlook.record()}


def _forecast(inputs: Replay, folder: OutputFolder) -> tuple[Forecast, list[Outcome]]:
    inputs, runtime = with_runtime(inputs, folder.settings)
    options = inputs.options
    occasion = prepare(inputs.data, inputs.signals, options, locations=inputs.locations)
    series = [place.series for place in occasion.wanted]
    outcomes = folder.run(
        [
            OutlookJob(
                replace(one, vintages=None),
                steps_needed(last_date(one), occasion.ends),
                options,
                runtime,
            )
            for one in series
        ]
    )
    outlooks = {
        one.location: Outlook.from_record(one.record["outlook"]) if one.has_result else one.message
        for one in outcomes
    }
    result = assemble(occasion, outlooks, options)
    # A location without a trend still has a forecast.
    made = [replace(one, status="ok") for one in outcomes if one.location in result.flags]
    return result, made


def _track_record(inputs: Replay, count: int | None, folder: OutputFolder) -> Backtest | str:
    """A backtest of the latest rounds whose every week is now known, or why there is none."""
    if count == 0:
        return "No past forecasts were scored."
    if count is None:
        count = min(max(_PAST_FORECASTS // len(inputs.locations or inputs.data), 3), _RECENT_ROUNDS)
    observed = observed_totals(inputs)
    possible = possible_rounds(
        list(inputs.data.values()), is_nowcast=False, until=last_target(observed)
    )
    possible = possible[: max(len(possible) - inputs.options.weeks + 1, 1)]
    apart = max(min(len(possible), _RECENT_ROUNDS) // count, 1)
    if not (days := sorted(possible[::-apart][:count])):
        return "The data are too short to score any past forecast."
    Display(0, shown=folder.settings.progress).say(
        f"Scoring the forecasts of {counted(len(days), 'past week')}, for the report."
    )
    # What is known today of particular reports was not known then.
    inputs = replace(inputs, options=replace(inputs.options, backlog=(), face_value=False))
    try:
        return replay_rounds(inputs, days, observed, folder)[0]
    except (NothingToFit, FitError) as error:
        return str(error)
