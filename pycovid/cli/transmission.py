"""`pycovid transmission`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from pycovid.cli.case_options import Population, data_option, given, model_option
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_notes
from pycovid.cli.options import NoFigures, RunOptions, Seed, conclude
from pycovid.errors import InputError


@with_groups
def command(
    inputs: Inputs,
    run: RunOptions,
    deaths: Annotated[
        Path | None, data_option("File of deaths, if FILE holds only cases.", "FILE", "--deaths")
    ] = None,
    deaths_column: Annotated[
        str | None, data_option("Column of deaths; --column names that of cases.", "NAME")
    ] = None,
    population: Population = None,
    model: Annotated[
        int | None,
        model_option(
            "1: constant transmission. 2: it changes. 3: so does detection.",
            "1|2|3",
            show_default="chosen by likelihood ratio tests",
        ),
    ] = None,
    no_smoothing: Annotated[
        bool,
        typer.Option(
            "--no-smoothing",
            help="Fit the counts as reported. Gives truer intervals if there are no data dumps.",
            rich_help_panel="Model",
        ),
    ] = False,
    horizon: Annotated[int | None, model_option("Days to project.", show_default="60")] = None,
    particles: Annotated[
        int | None, model_option("Particles in each filter.", show_default="500")
    ] = None,
    iterations: Annotated[
        int | None, model_option("Passes of iterated filtering.", show_default="10")
    ] = None,
    seed: Seed = 1,
    no_figures: NoFigures = False,
) -> None:
    """Is the epidemic shrinking? Fit an SEIR model to cases and deaths, and project deaths.

    Without --location, takes every country with over 2,000 cases and 100 deaths.

    Example: pycovid transmission --location Italy --end 2020-05-06
    """
    from pycovid.report.transmission import write_transmission
    from pycovid.studies.batch.progress import printable
    from pycovid.studies.transmission.options import TransmissionOptions
    from pycovid.studies.transmission.study import run_transmission, study_pairs, with_deaths

    options = TransmissionOptions(
        **given(model=model, horizon=horizon, particles=particles, iterations=iterations),
        smoothing=not no_smoothing,
        seed=seed,
    )
    settings = run.settings()
    if str(deaths or inputs.file) == str(inputs.file) == "-":
        raise InputError(
            "Standard input can be read only once. Give the deaths with --deaths FILE."
        )
    all_cases = inputs.dataset("cases")
    try:
        all_deaths = replace(inputs, file=deaths or inputs.file, column=deaths_column).dataset(
            "deaths"
        )
    except InputError as error:
        if deaths or not inputs.file:
            raise
        raise InputError(
            f"This model needs deaths too. Give their file with --deaths FILE, or their column "
            f"with --deaths-column NAME. ({error})"
        ) from None
    cases, _ = inputs.choose(all_cases)
    is_alone = len(all_cases) == 1
    if inputs.location or is_alone:
        pairs = [with_deaths(series, all_deaths, is_alone=is_alone) for series in cases]
    else:
        pairs = study_pairs(cases, all_deaths, countries_only=inputs.file is None)
        print(f"Locations large enough: {len(pairs)}. --location takes any other.", file=sys.stderr)
    for dataset, chosen in zip((all_cases, all_deaths), zip(*pairs, strict=True), strict=True):
        print(printable(dataset.describe_line(chosen)), file=sys.stderr)
        report_notes(dataset)
    outcomes = run_transmission(
        pairs, options, run.out, settings, population=population, figures=not no_figures
    )
    print(printable(write_transmission(outcomes, run.out)))
    print(f"Wrote transmission.csv, projections.csv and report.html in {run.out}", file=sys.stderr)
    conclude(outcomes)
