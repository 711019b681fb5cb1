"""`pycovid facts`."""

from pathlib import Path
from typing import Annotated

import typer

from pycovid.cli.assumptions import AssumptionOptions
from pycovid.cli.conclusion import conclude
from pycovid.cli.console import show, tell
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import report_reading
from pycovid.cli.options import (
    DEFAULT_OUT,
    ComputeOptions,
    ModelOptions,
    NoFigures,
)
from pycovid.errors import InputError


@with_groups
def command(
    *,
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="DIR", help="Output of `pycovid fit`.", show_default=False),
    ] = None,
    study: Annotated[
        str | None,
        typer.Option(
            help="Fit a published study's locations and compare. With DIR, only compare.",
            metavar="2020|2021",
        ),
    ] = None,
    location: Annotated[
        list[str] | None,
        typer.Option(help="With --study, fit only this location. Repeatable.", metavar="NAME"),
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Fit a small panel of simulated epidemics.")
    ] = False,
    as_of: Annotated[
        str | None,
        typer.Option(
            help="With --study or --example, fit the dates up to this.", metavar="YYYY-MM-DD"
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="Folder for the results.",
            metavar="DIR",
            show_default=f"DIR, or a folder in {DEFAULT_OUT}",
        ),
    ] = None,
    model: ModelOptions,
    assumed: AssumptionOptions,
    compute: ComputeOptions,
    no_figures: NoFigures = False,
) -> None:
    """Test four facts about how growth and R fell, across many locations."""
    from pycovid.replication.definitions import EXAMPLE, find_study, load_study, study_model
    from pycovid.replication.result import facts
    from pycovid.runs.fits import load_fits
    from pycovid.runs.folder import OutputFolder
    from pycovid.workflows.fit_many import fit_locations

    if example and (folder or study):
        raise InputError("--example brings its own locations: give it without DIR or --study.")
    if location and (folder or not study):
        raise InputError("--location picks from a --study. Otherwise give it to `pycovid fit`.")
    published = None if study is None else find_study(study)
    assumptions, settings = assumed.assumptions(), compute.settings()

    is_fitting = example or (published is not None and folder is None)
    if is_fitting:
        options = model.fit_options(model=study_model(study or EXAMPLE))
        dataset = load_study(study or EXAMPLE, location, options.seed, as_of)
        if published:
            report_reading(dataset)
        out = out or DEFAULT_OUT / (f"study-{study}" if study else "simulated")
        fits = fit_locations(
            dataset,
            OutputFolder(out, settings),
            options,
            assumptions=assumptions,
            figures=not no_figures,
            report=False,
        )
    elif model != ModelOptions() or as_of:
        raise InputError(
            "Options such as --model and --threshold change the fits, and DIR's are already made. "
            "Give them to `pycovid fit`, or use --study or --example."
        )
    else:
        fits = load_fits(folder or DEFAULT_OUT)
        out = out or fits.folder

    if fits or not is_fitting:
        tell(f"Pooling the fits ({fits.tally()}).")
        reassumed = None if is_fitting or assumed == AssumptionOptions() else assumptions
        result = facts(fits, study=study, assumptions=reassumed)
        result.save(out)
        show(result.summary())
        for flag in result.flags:
            if flag.is_warning:
                tell(f"Warning: {flag.message}")
        tell(f"Open {out / 'report.html'}")
    else:
        fits.save()  # with nothing to pool, the report can still give the reasons
    if is_fitting:
        conclude(fits.outcomes)
