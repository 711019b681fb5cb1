"""`pycovid forecast`."""

import warnings
from typing import Annotated

from pycovid.cli.assumptions import IntervalOptions
from pycovid.cli.conclusion import report_warnings
from pycovid.cli.console import show, tell
from pycovid.cli.forecast_options import ForecastChoices
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_left_out
from pycovid.cli.options import (
    Backlog,
    FaceValue,
    IncompleteDays,
    NoFigures,
    NoNowcast,
    RunOptions,
    Zeros,
    given,
    model_option,
)
from pycovid.errors import FitWarning


@with_groups
def command(
    inputs: Inputs,
    choices: ForecastChoices,
    assumed: IntervalOptions,
    run: RunOptions,
    incomplete_days: IncompleteDays = 0,
    zeros: Zeros = "auto",
    backlog: Backlog = None,
    face_value: FaceValue = False,
    no_nowcast: NoNowcast = False,
    past_rounds: Annotated[
        int | None,
        model_option(
            "Recent forecasts to make again and score, for the report.",
            metavar="N",
            show_default="3 to 12",
        ),
    ] = None,
    no_figures: NoFigures = False,
) -> None:
    """Say where each location is now, and forecast its next weeks."""
    from pycovid.report.forecast_text import forecast_text
    from pycovid.workflows.forecast import forecast

    with warnings.catch_warnings(action="ignore", category=FitWarning):
        result = forecast(
            **given(**vars(run)),
            **choices.arguments(inputs, assumed),
            incomplete_days=incomplete_days,
            zeros=zeros,
            backlog=backlog or (),
            face_value=face_value,
            nowcast=not no_nowcast,
            past_rounds=past_rounds,
            figures=not no_figures,
        )
    show(forecast_text(result))
    report_warnings(result.flags)
    report_left_out(dict(result.problems))
    tell(f"Wrote forecast.csv, hub.csv, locations.csv and report.html in {run.out}")
