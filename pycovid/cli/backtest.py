"""`pycovid backtest`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from pycovid.cli.assumptions import IntervalOptions
from pycovid.cli.console import show, tell
from pycovid.cli.forecast_options import ForecastChoices
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_left_out
from pycovid.cli.options import NoFigures, RunOptions, data_option, given, model_option
from pycovid.errors import FitWarning


@with_groups
def command(
    inputs: Inputs,
    choices: ForecastChoices,
    assumed: IntervalOptions,
    run: RunOptions,
    rounds: Annotated[
        str | None,
        model_option(
            "How many past weeks to replay, or a CSV file of reference_date,as_of.",
            metavar="N|FILE",
            show_default="26",
        ),
    ] = None,
    nowcast: Annotated[
        bool | None,
        model_option(
            "Replay the nowcast, or the forecast without its correction for late reports.",
            "--nowcast/--no-nowcast",
            show_default=False,
        ),
    ] = None,
    window: Annotated[
        int | None, model_option("With --nowcast, score sums over this many days.", metavar="DAYS")
    ] = None,
    truth: Annotated[
        Path | None,
        data_option("Score against this CSV file of location,target_end_date,value.", "FILE"),
    ] = None,
    no_figures: NoFigures = False,
) -> None:
    """Make forecasts again on past days, from what was known on each, and score them."""
    from pycovid.report.backtest_page import backtest_text
    from pycovid.workflows.backtest import backtest

    arguments = choices.arguments(inputs, assumed)
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        result = backtest(
            **given(**vars(run)),
            **arguments,
            rounds=int(rounds) if rounds and rounds.removeprefix("-").isdecimal() else rounds,
            nowcast=nowcast,
            window=window,
            truth=truth,
            figures=not no_figures,
        )
    show(backtest_text(result))
    for flag in result.flags:
        tell(f"{'Warning' if flag.is_warning else 'Note'}: {flag.message}")
    if not inputs.location:
        report_left_out(arguments["data"].problems)
    tell(f"Wrote hub.csv, scores.csv and report.html in {run.out}")
    if result._has_failed:
        raise typer.Exit(1)
