"""`pycovid fit`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs
from pycovid.cli.options import EpidemicOptions, ModelOptions, NoFigures, RunOptions, conclude
from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.studies.many.fits import Fits

_MOST_SUMMARIES = 6


@with_groups
def command(
    inputs: Inputs,
    model: ModelOptions,
    epidemic: EpidemicOptions,
    run: RunOptions,
    no_figures: NoFigures = False,
    warm_start: Annotated[
        bool,
        typer.Option(
            "--warm-start",
            help="Start from the folder's earlier fits, for a faster daily update.",
            rich_help_panel="Running",
        ),
    ] = False,
) -> None:
    """Fit each location's trend, growth rate and R. A rerun redoes only what has changed."""
    from pycovid.results.fit import with_population
    from pycovid.studies.many.fitting import Plan, fit_locations

    plan = Plan(
        options=model.fit_options(),
        assumptions=epidemic.assumptions(),
        settings=run.settings(),
        figures=not no_figures,
        warm_start=warm_start,
    )
    series, unreadable = inputs.select_all()
    if epidemic.population is not None:
        if len(series) > 1:
            raise InputError(
                f"--population is for one location, and there are {len(series):,}. Choose one "
                "with --location."
            )
        series = [with_population(one, epidemic.population) for one in series]
    fits = fit_locations(series, run.out, plan, unreadable=unreadable)
    _print_results(fits)
    conclude(fits.outcomes)


def _print_results(fits: "Fits") -> None:
    from pycovid.report.fit_report import doubts, latest_table
    from pycovid.studies.batch.progress import printable

    if not fits:
        return
    if len(fits) <= _MOST_SUMMARIES:
        for outcome in fits.outcomes:
            if outcome.has_result:
                print(printable(outcome.record["summary"]), end="\n\n", flush=True)
            # A summary holds its warnings, but nobody may read it if it is redirected.
            if outcome.status == "warning" and not sys.stdout.isatty():
                print(printable(f"Warning: {outcome.location}: {doubts(outcome)}"), file=sys.stderr)
    else:
        print(printable(latest_table(fits).to_string(index=False)), end="\n\n", flush=True)
        if any(outcome.status == "warning" for outcome in fits.outcomes):
            print("Read the warnings in locations.csv or report.html.", file=sys.stderr)
    print(f"{fits.tally()}. Open {fits.folder / 'report.html'}", file=sys.stderr)
