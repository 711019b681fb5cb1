"""Replaying the forecast or the nowcast on past days, a job a round."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from pycovid.epidemic.assumptions import Assumptions
from pycovid.epidemic.rates import with_shortcuts
from pycovid.errors import FitError, InputError, NothingToFit
from pycovid.evaluation.backtest.hub_replay import HubReplay, hub_rounds, hub_truth
from pycovid.evaluation.backtest.job import RoundJob
from pycovid.evaluation.backtest.observed import final_values, given_values, last_date
from pycovid.evaluation.backtest.replay import ForecastReplay, NowcastReplay, Replay
from pycovid.evaluation.backtest.result import Backtest
from pycovid.evaluation.backtest.rounds import Round, choose_rounds, possible_rounds
from pycovid.evaluation.backtest.scoring import Replayed, hub_backtest, panel_backtest
from pycovid.flags import warn_of
from pycovid.options.disease import DiseaseOptions
from pycovid.options.forecast import BacktestOptions, NowcastOptions, SubmissionOptions
from pycovid.options.reading import SIGNALS, Selection
from pycovid.options.run import RunOptions
from pycovid.options.signature import with_options
from pycovid.pages.backtest import write_backtest
from pycovid.prediction.forecast.method import ENSEMBLE
from pycovid.prediction.forecast.options import ForecastSetup
from pycovid.prediction.forecast.weeks import usual_span
from pycovid.runs.folder import OutputFolder
from pycovid.runs.progress import Display
from pycovid.series.panel import Panel
from pycovid.series.window import is_monthly, refuse_monthly
from pycovid.spelling import counted
from pycovid.workflows.forecast_inputs import gather_inputs, with_runtime
from pycovid.workflows.hub import gather_entry, submission_path, write_submission

_RECENT_ROUNDS = 12
_PAST_FORECASTS = 150  # locations times rounds, so that the record costs about as much for any file


@with_options
def backtest(
    data: Any = None,
    *,
    chosen: Selection,
    options: BacktestOptions,
    shortcuts: DiseaseOptions,
    submission: SubmissionOptions,
    run: RunOptions,
    signals: Any = SIGNALS,
    assumptions: Assumptions | None = None,
) -> Backtest:
    """Make forecasts again on past days, from what was known on each, and score them.

    Parameters
    ----------
    data, signals, assumptions
        As in `pycovid.forecast`.
    rounds
        How many of the latest weeks to replay, by default 26. Or the days themselves: a list, or a
        CSV file or DataFrame with the column as_of, and if you wish reference_date.
    truth
        A table of location, target_end_date and value to score against, or a hub's oracle output.
    nowcast
        True replays `pycovid.nowcast` in place of the forecast. False replays the forecast without
        its correction for late reports.

    Returns
    -------
    Backtest

    Examples
    --------
    >>> import pycovid
    >>> tried = pycovid.backtest(pycovid.example(), rounds=2, progress=False)
    >>> tried.scores()["predictions"].tolist()[0]
    3
    """
    if options.window is not None and not options.nowcast:
        raise InputError("`window` is for a backtest of the nowcast. Add `nowcast=True`.")
    has_signals = bool(signals) if isinstance(signals, list | tuple) else signals is not None
    is_forecast = has_signals or options.model or options.weeks != BacktestOptions.weeks
    if options.nowcast and (is_forecast or submission.hub):
        raise InputError(
            "`signals`, `weeks`, `model` and `hub` are for forecasts, and `nowcast=True` replays "
            "the nowcast. Leave out one or the other."
        )
    assumptions = with_shortcuts(assumptions, shortcuts)
    setup = options.part(
        ForecastSetup, assumptions=assumptions, nowcast=options.nowcast is not False
    )
    folder = OutputFolder(run)
    if submission.hub:
        entry = gather_entry(data, signals, chosen, submission)
        if chosen.as_of is not None:
            known = {name: one.as_of(chosen.as_of) for name, one in entry.sources.items()}
            entry = entry.with_sources(known, "none of its data were known yet")
        result = _of_a_hub(HubReplay(entry, setup), options, submission.model_id, folder)
    else:
        panel = gather_inputs(data, signals, chosen, setup, submission)
        result = _of_a_panel(panel, setup, options, submission, folder)
    warn_of("The backtest", result.flags)
    return result


def track_record(
    panel: Panel, options: ForecastSetup, count: int | None, folder: OutputFolder
) -> Backtest | str:
    """A backtest of the latest rounds whose first weeks are now known, or why there is none."""
    if count == 0:
        return "No past forecasts were scored."
    if count is None:
        count = min(max(_PAST_FORECASTS // len(panel.wanted), 3), _RECENT_ROUNDS)
    # What is known today of particular reports was not known then.
    weeks = min(options.weeks, BacktestOptions.weeks)
    options = replace(options, weeks=weeks, until=None, above=None, backlog=(), face_value=False)
    observed = final_values(panel, 7, options.report_delay)
    possible = possible_rounds(list(panel), is_nowcast=False, until=last_date(observed))
    possible = possible[: max(len(possible) - weeks + 1, 1)]
    apart = max(min(len(possible), _RECENT_ROUNDS) // count, 1)
    if not (days := sorted(possible[::-apart][:count])):
        return "The data are too short to score any past forecast."
    Display(0, shown=folder.settings.progress).say(
        f"Scoring the forecasts of {counted(len(days), 'past week')}, for the report."
    )
    replay = ForecastReplay(panel, options)
    try:
        return panel_backtest(replay, _run_rounds(replay, days, folder), observed)
    except (NothingToFit, FitError) as error:
        return str(error)


def _of_a_panel(
    panel: Panel,
    setup: ForecastSetup,
    options: BacktestOptions,
    naming: SubmissionOptions,
    folder: OutputFolder,
) -> Backtest:
    series, is_nowcast = list(panel), bool(options.nowcast)
    if is_nowcast and not any(one.vintages for one in series):
        raise InputError("A backtest of the nowcast needs vintages, and these data have none.")
    if all(map(is_monthly, series)):
        refuse_monthly(series[0], "a backtest")
    replay: ForecastReplay | NowcastReplay = ForecastReplay(panel, setup)
    if is_nowcast:
        days = options.window or min(map(usual_span, series))
        replay = NowcastReplay(panel, options.part(NowcastOptions), days)
    if options.truth is None:
        observed = final_values(panel, replay.days, options.report_delay)
    else:
        observed = given_values(options.truth, panel, naming.target)
    rounds = choose_rounds(series, options.rounds, is_nowcast=is_nowcast, until=last_date(observed))
    with folder.writing(RoundJob.kind):
        replayed = _run_rounds(replay, rounds, folder)
        result = panel_backtest(replay, replayed, observed)
        if not folder.is_temporary:
            hub = result.to_hub(naming.target, location_codes=naming.location_codes)
            write = partial(
                write_backtest, result, hub, folder.path, figures=folder.settings.figures
            )
            folder.publish(RoundJob.kind, replayed.outcomes, write)
    return result


def _of_a_hub(
    replay: HubReplay, options: BacktestOptions, model_id: str | None, folder: OutputFolder
) -> Backtest:
    hub = replay.entry.hub
    if model_id and folder.path.resolve() == hub.path.resolve():
        raise InputError(
            "A backtest's files would pass for submissions that were made at the time. Choose an "
            "`out` other than the clone."
        )
    truth = hub_truth(replay.entry, options.truth, options.report_delay)
    rounds = hub_rounds(replay.entry, options.rounds, truth)

    def write() -> None:
        table = result.to_hub(location_codes=len(hub.locations) > 0)
        write_backtest(result, table, folder.path, figures=folder.settings.figures)
        for day, rows in replayed.tables() if model_id else ():
            path = submission_path(folder.path, hub, replay.round(day), str(model_id))
            write_submission(rows[rows.pop("method") == ENSEMBLE], path, hub)

    with folder.writing(RoundJob.kind):
        replayed = _run_rounds(replay, rounds, folder)
        result = hub_backtest(replay, replayed, truth, model_id or "pycovid")
        if not folder.is_temporary:
            folder.publish(RoundJob.kind, replayed.outcomes, write)
    return result


def _run_rounds(replay: Replay, days: Sequence[Round], folder: OutputFolder) -> Replayed:
    runtime = None
    if isinstance(replay, ForecastReplay | HubReplay):
        options, runtime = with_runtime(replay.options, folder.settings)
        replay = replace(replay, options=options)
    outcomes = folder.run([RoundJob(replay.known_in(day), day, runtime) for day in days])
    if not any(one.has_result for one in outcomes):
        error = FitError if outcomes[-1].status == "failed" else NothingToFit
        raise error(f"No round could be made. {outcomes[-1].location}: {outcomes[-1].message}")
    return Replayed(days, outcomes, folder.path)
