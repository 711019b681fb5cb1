"""`pycovid forecast-cases`."""

import sys
from dataclasses import replace
from typing import Annotated

import typer

from pycovid.cli.case_options import Population, data_option, given, model_option
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_left_out, report_notes
from pycovid.cli.options import EngineName, NoFigures, RunOptions, Seed, conclude
from pycovid.errors import InputError


@with_groups
def command(
    inputs: Inputs,
    run: RunOptions,
    sum_as: Annotated[
        str | None, data_option("Add the locations up, as one with this name.", "NAME", "--sum")
    ] = None,
    population: Population = None,
    horizon: Annotated[int | None, model_option("Days to forecast.", show_default="28")] = None,
    threshold: Annotated[
        float | None,
        model_option(
            "The sample starts above this many cases.",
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
        int | None, model_option("How many weeks the backtest goes back.", show_default="12")
    ] = None,
    engine: EngineName = "auto",
    seed: Seed = 1,
    no_figures: NoFigures = False,
) -> None:
    """Forecast daily and cumulative cases with the Richmond Fed's model of case growth.

    Example: pycovid forecast-cases --location "Fifth District" --end 2020-04-20
    """
    from pycovid.data.combine import total
    from pycovid.data.dataset import Dataset
    from pycovid.report.case_forecast import write_forecasts
    from pycovid.studies.batch.jobs import Outcome
    from pycovid.studies.batch.progress import printable
    from pycovid.studies.case_forecast.options import ForecastOptions
    from pycovid.studies.case_forecast.study import find_series, run_forecasts

    options = ForecastOptions(
        **given(horizon=horizon, threshold=threshold, origins=origins),
        backtest=backtest,
        engine=engine,
        seed=seed,
    )
    settings = run.settings()
    if origins is not None and not backtest:
        raise InputError("--origins sets the length of a backtest: add --backtest.")
    dataset = source = inputs.dataset("cases")
    if inputs.location:
        source = Dataset(find_series(dataset, name) for name in inputs.location)
        inputs = replace(inputs, location=list(source))
    chosen, reasons = inputs.choose(source)
    print(printable(dataset.describe_line(chosen)), file=sys.stderr)
    report_notes(dataset)
    if sum_as is not None:
        report_left_out(reasons)
        chosen, reasons = [total(chosen, sum_as.strip() or "Total")], {}
    outcomes = run_forecasts(
        chosen, options, run.out, settings, population=population, figures=not no_figures
    )
    outcomes += [Outcome(name, "skipped", reason) for name, reason in reasons.items()]
    print(printable(write_forecasts(outcomes, run.out)))
    print(f"Wrote forecast.csv and report.html in {run.out}", file=sys.stderr)
    conclude(outcomes)
