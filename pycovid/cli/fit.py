"""`pycovid fit`."""

from typing import TYPE_CHECKING, Annotated

import typer

from pycovid.cli.assumptions import EpidemicOptions
from pycovid.cli.conclusion import conclude, report_warnings
from pycovid.cli.console import is_redirected, show, tell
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
    """Fit each location's trend, growth rate and R. A rerun redoes only what has changed."""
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
    from pycovid.flags import Flag
    from pycovid.report.fit_report import latest_table
    from pycovid.report.remarks import summaries_text

    if not fits:
        return
    is_short = len(fits) <= _MOST_SUMMARIES
    show(summaries_text(fits.outcomes) if is_short else latest_table(fits).to_string(index=False))
    show("")
    if not is_short or is_redirected():  # a summary holds its own warnings
        kept = {one.location: one.record["flags"] for one in fits.outcomes if one.has_result}
        report_warnings({name: [Flag("", *flag) for flag in own] for name, own in kept.items()})
    tally = f"{fits.tally()}. " if len(fits.outcomes) > 1 else ""
    tell(f"{tally}Open {fits.folder / 'report.html'}")
