"""`pycovid transmission`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from pycovid.cli.conclusion import conclude
from pycovid.cli.console import show, tell
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_reading
from pycovid.cli.options import (
    CasePopulation,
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
    deaths: Annotated[
        Path | None, data_option("File of deaths, if FILE holds only cases.", "FILE", "--deaths")
    ] = None,
    deaths_column: Annotated[
        str | None, data_option("Column of deaths; --column names that of cases.", "NAME")
    ] = None,
    population: CasePopulation = None,
    model: Annotated[
        int | None,
        model_option(
            "1: constant transmission. 2: it changes. 3: so does detection.",
            metavar="1|2|3",
            show_default="chosen by likelihood ratio tests",
        ),
    ] = None,
    tests: Annotated[
        str | None,
        model_option(
            "How tests choose the model. stop: end at the first that fails. both: take the "
            "richest model that passes its test.",
            metavar="stop|both",
            show_default="stop",
        ),
    ] = None,
    no_smoothing: Annotated[
        bool,
        typer.Option(
            "--no-smoothing",
            help="Fit the counts as reported. Use it if there are no data dumps.",
            rich_help_panel="Model",
        ),
    ] = False,
    horizon: Annotated[
        int | None, model_option("Days to project.", metavar="N", show_default="60")
    ] = None,
    particles: Annotated[
        int | None, model_option("Particles in each filter.", metavar="N", show_default="500")
    ] = None,
    iterations: Annotated[
        int | None, model_option("Passes of iterated filtering.", metavar="N", show_default="10")
    ] = None,
    seed: Seed = 1,
    no_figures: NoFigures = False,
) -> None:
    """Is the epidemic shrinking? Fit an SEIR model to cases and deaths, and project deaths.

    Without --location, takes every country with over 2,000 cases and 100 deaths.

    Example: pycovid transmission --location Italy --end 2020-05-06
    """
    from pycovid.report.transmission import transmission_text
    from pycovid.series.dataset import Dataset
    from pycovid.workflows.transmission import (
        check_numba,
        study_pairs,
        transmission_many,
        with_deaths,
    )

    check_numba()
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
    cases, is_alone = list(inputs.choose(all_cases).values()), len(all_cases) == 1
    if inputs.location or is_alone:
        pairs = [with_deaths(series, all_deaths, is_alone=is_alone) for series in cases]
    else:
        pairs = study_pairs(cases, all_deaths, countries_only=inputs.file is None)
        tell(f"Locations large enough: {len(pairs)}. --location takes any other.")
    chosen_cases = Dataset((pair[0] for pair in pairs), all_cases.readings)
    chosen_deaths = Dataset((pair[1] for pair in pairs), all_deaths.readings)
    report_reading(chosen_cases)
    report_reading(chosen_deaths)
    result = transmission_many(
        chosen_cases,
        chosen_deaths,
        **given(model=model, tests=tests, horizon=horizon),
        **given(particles=particles, iterations=iterations),
        **given(**vars(run)),
        population=population,
        figures=not no_figures,
        smoothing=not no_smoothing,
        seed=seed,
    )
    show(transmission_text(result))
    tell(f"Wrote transmission.csv, projections.csv and report.html in {run.out}")
    conclude(result.outcomes)
