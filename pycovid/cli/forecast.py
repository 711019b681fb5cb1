"""`pycovid forecast`."""

import warnings
from typing import Annotated

from pycovid.cli.assumptions import IntervalOptions
from pycovid.cli.console import show, tell
from pycovid.cli.forecast_options import ForecastChoices
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_left_out
from pycovid.cli.options import NoFigures, RunOptions, given, model_option
from pycovid.errors import FitWarning


@with_groups
def command(
    inputs: Inputs,
    choices: ForecastChoices,
    assumed: IntervalOptions,
    run: RunOptions,
    incomplete_days: Annotated[
        int, model_option("Leave out the last N days, as not yet fully reported.", metavar="N")
    ] = 0,
    zeros: Annotated[
        str,
        model_option(
            "Whether a 0 is a count, or a day without a report.", metavar="auto|real|unreported"
        ),
    ] = "auto",
    backlog: Annotated[
        list[str] | None,
        model_option("A report that holds older counts. Repeatable.", metavar="YYYY-MM-DD"),
    ] = None,
    face_value: Annotated[
        bool, model_option("Believe the last two weeks' reports, however odd.", "--face-value")
    ] = False,
    no_nowcast: Annotated[
        bool, model_option("Take the last counts as they stand, not as incomplete.", "--no-nowcast")
    ] = False,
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
    """Say where each location is now, and forecast its next weeks.

    Example: pycovid forecast --example --as-of 1849-08-26
    """
    from pycovid.report.forecast_text import forecast_text, warnings_text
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
    if doubts := warnings_text(result):
        tell(doubts)
    report_left_out(dict(result.problems))
    tell(f"Wrote forecast.csv, hub.csv, locations.csv and report.html in {run.out}")
