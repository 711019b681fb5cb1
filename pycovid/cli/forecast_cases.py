"""`pycovid forecast-cases`."""

from dataclasses import replace
from typing import Annotated

import typer

from pycovid.cli.conclusion import conclude
from pycovid.cli.console import show, tell
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_left_out, report_reading
from pycovid.cli.options import (
    CasePopulation,
    EngineName,
    NoFigures,
    RunOptions,
    Seed,
    data_option,
    given,
    model_option,
)
from pycovid.errors import InputError


@with_groups
def command(
    inputs: Inputs,
    run: RunOptions,
    sum_as: Annotated[
        str | None, data_option("Add the locations up, as one with this name.", "NAME", "--sum")
    ] = None,
    population: CasePopulation = None,
    horizon: Annotated[
        int | None, model_option("Days to forecast.", metavar="N", show_default="28")
    ] = None,
    threshold: Annotated[
        float | None,
        model_option(
            "The sample starts above this many cases.",
            metavar="N",
            show_default="15, or 300 for over 100 million people",
        ),
    ] = None,
    backtest: Annotated[
        bool,
        typer.Option(
            "--backtest",
            help="Also forecast from earlier weeks, and score that against no change.",
            rich_help_panel="Model",
        ),
    ] = False,
    origins: Annotated[
        int | None,
        model_option("How many weeks the backtest goes back.", metavar="N", show_default="12"),
    ] = None,
    engine: EngineName = "auto",
    seed: Seed = 1,
    no_figures: NoFigures = False,
) -> None:
    """Forecast daily and cumulative cases with the Richmond Fed's model of case growth.

    The model is as published, for one wave. For a forecast to act on, use pycovid forecast.

    Example: pycovid forecast-cases --location "Fifth District" --end 2020-04-20
    """
    from pycovid.report.case_forecast import case_forecasts_text
    from pycovid.series.combine import total
    from pycovid.series.dataset import Dataset
    from pycovid.workflows.case_forecast import find_series, forecast_cases_many

    if origins is not None and not backtest:
        raise InputError("--origins sets the length of a backtest: add --backtest.")
    dataset = inputs.dataset("cases")
    if inputs.location:
        named = [find_series(dataset, name) for name in inputs.location]
        dataset = Dataset(named, dataset.readings)
        inputs = replace(inputs, location=list(dataset))
    chosen = inputs.choose(dataset)
    report_reading(chosen)
    if sum_as is not None:
        report_left_out(chosen.problems)
        chosen = Dataset([total(list(chosen.values()), sum_as.strip() or "Total")])
    result = forecast_cases_many(
        chosen,
        **given(horizon=horizon, threshold=threshold, origins=origins, **vars(run)),
        population=population,
        figures=not no_figures,
        backtest=backtest,
        engine=engine,
        seed=seed,
    )
    show(case_forecasts_text(result))
    tell(f"Wrote forecast.csv and report.html in {run.out}")
    tell("This model is for one wave. For a forecast to act on, use `pycovid forecast`.")
    conclude(result.outcomes)
