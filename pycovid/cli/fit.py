"""`pycovid fit`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from pycovid.cli.assumptions import EpidemicOptions
from pycovid.cli.conclusion import conclude
from pycovid.cli.console import show, tell
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs
from pycovid.cli.options import ModelOptions, NoFigures, RunOptions

if TYPE_CHECKING:
    from pycovid.runs.fits import Fits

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
    """Fit each location's trend, growth rate and R. A rerun redoes only what has changed.

    Example: pycovid fit deaths.csv --model counts --out results

    Most runs need only --model, --location and --out.
    """
    from pycovid.workflows.fit_many import fit_locations

    options, assumptions, folder = model.fit_options(), epidemic.assumptions(), run.folder()
    fits = fit_locations(
        inputs.select(),
        folder,
        options,
        assumptions=assumptions,
        population=epidemic.population,
        figures=not no_figures,
        warm_start=warm_start,
    )
    _print_results(fits)
    conclude(fits.outcomes)


def _print_results(fits: "Fits") -> None:
    from pycovid.report.fit_report import doubts, latest_table

    if not fits:
        return
    if len(fits) <= _MOST_SUMMARIES:
        for outcome in fits.outcomes:
            if outcome.has_result:
                show(outcome.record["summary"] + "\n")
            # A summary holds its warnings, but the user does not see it if it is redirected.
            if outcome.status == "warning" and sys.stderr.isatty() and not sys.stdout.isatty():
                tell(f"Warning: {outcome.location}: {doubts(outcome)}")
    else:
        show(latest_table(fits).to_string(index=False) + "\n")
        if any(outcome.status == "warning" for outcome in fits.outcomes):
            tell("Read the warnings in locations.csv or report.html.")
    tell(f"{fits.tally()}. Open {fits.folder / 'report.html'}")
