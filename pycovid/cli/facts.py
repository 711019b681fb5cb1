"""`pycovid facts`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import report_notes
from pycovid.cli.options import (
    DEFAULT_OUT,
    AssumptionOptions,
    ComputeOptions,
    ModelOptions,
    NoFigures,
    conclude,
)
from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.data.series import CountSeries
    from pycovid.studies.facts.definitions import Study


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
    from pycovid.studies.facts.definitions import find_study, simulated_panel
    from pycovid.studies.facts.result import facts
    from pycovid.studies.many.fits import load_fits
    from pycovid.studies.many.fitting import Plan, fit_locations

    if example and (folder or study):
        raise InputError("--example brings its own locations: give it without DIR or --study.")
    if location and (folder or not study):
        raise InputError("--location picks from a --study. Otherwise give it to `pycovid fit`.")
    published = None if study is None else find_study(study)
    assumptions, settings = assumed.assumptions(), compute.settings()

    is_fitting = example or (published is not None and folder is None)
    if is_fitting:
        options = model.fit_options(model=published.model if published else "mll")
        plan = Plan(
            options=options, assumptions=assumptions, settings=settings, figures=not no_figures
        )
        series, missing = (
            _study_series(published, location) if published else (simulated_panel(options.seed), {})
        )
        out = out or DEFAULT_OUT / (f"study-{study}" if study else "simulated")
        fits = fit_locations(series, out, plan, unreadable=missing, report=False)
    elif model != ModelOptions():
        raise InputError(
            "Options such as --model and --threshold change the fits, and DIR's are already made. "
            "Give them to `pycovid fit`, or use --study or --example."
        )
    else:
        fits = load_fits(folder or DEFAULT_OUT)
        out = out or fits.folder

    if fits or not is_fitting:
        print(f"Pooling the fits ({fits.tally()}).", file=sys.stderr)
        reassumed = None if is_fitting or assumed == AssumptionOptions() else assumptions
        result = facts(fits, study=study, assumptions=reassumed)
        result.save(out)
        print(result.summary(), flush=True)
        for flag in result.flags:
            if flag.is_warning:
                print(f"Warning: {flag.message}", file=sys.stderr)
        print(f"Open {out / 'report.html'}", file=sys.stderr)
    else:
        fits.save()  # with nothing to pool, the report can still give the reasons
    if is_fitting:
        conclude(fits.outcomes)


def _study_series(
    study: "Study", only: list[str] | None
) -> "tuple[list[CountSeries], dict[str, str]]":
    from pycovid.data.sources import load_dataset

    dataset = load_dataset()
    series, missing = study.select(dataset, only)
    print(dataset.describe_line(series), file=sys.stderr)
    report_notes(dataset)
    return series, missing
