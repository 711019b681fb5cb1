"""`pycovid nowcast`."""

from dataclasses import replace
from typing import Annotated

import typer

from pycovid.cli.conclusion import conclude, report_warnings
from pycovid.cli.console import is_redirected, show, tell
from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_reading
from pycovid.cli.options import (
    NoFigures,
    ReportDelay,
    RunOptions,
    Seed,
    model_option,
    parse_report_delay,
)
from pycovid.errors import InputError

_HUB = "hub.csv"


@with_groups
def command(
    inputs: Inputs,
    run: RunOptions,
    window: Annotated[
        int | None, model_option("Estimate sums over this many days.", metavar="DAYS")
    ] = None,
    report_delay: ReportDelay = None,
    seed: Seed = 1,
    target: Annotated[
        str | None,
        typer.Option(
            help="The hub's name for the counts.",
            metavar="NAME",
            show_default="like wk inc deaths",
            rich_help_panel=_HUB,
        ),
    ] = None,
    location_codes: Annotated[
        bool,
        typer.Option(
            "--location-codes",
            help="Write the file's codes for locations, not names.",
            rich_help_panel=_HUB,
        ),
    ] = False,
    no_figures: NoFigures = False,
) -> None:
    """Estimate what the last weeks' counts will be once the late reports have arrived.

    It needs a FILE, with vintages (the counts as they stood on earlier days) or a stated delay.
    """
    from pycovid.prediction.nowcast.estimate import estimate_nowcast
    from pycovid.prediction.nowcast.result import parts_of
    from pycovid.report.nowcast_page import MOST_IN_FULL, nowcast_text
    from pycovid.series.counts import parse_date
    from pycovid.workflows.nowcast import save_nowcast

    if inputs.file is None and not inputs.example:
        raise InputError("Give a FILE of counts with their vintages.")
    stated = parse_report_delay(report_delay)
    folder, dataset = run.folder(), inputs.dataset()
    chosen = inputs.choose(dataset)
    report_reading(chosen)
    result = estimate_nowcast(
        replace(inputs, location=None, end=None).choose(dataset),  # all of it shows the delay
        window=window,
        as_of=None if inputs.as_of is None else parse_date(inputs.as_of, "`as_of`"),
        report_delay=stated,
        seed=seed,
        locations=list(chosen) if inputs.location else None,
        end=None if inputs.end is None else parse_date(inputs.end, "`end`"),
    )
    hub = result.to_hub(target, location_codes=location_codes)
    outcomes = save_nowcast(result, hub, folder, figures=not no_figures)
    show(nowcast_text(result, outcomes))
    if len(outcomes) > MOST_IN_FULL or is_redirected():
        report_warnings({part.location: part.flags for part in parts_of(result)[0]})
    tell(f"Wrote nowcast.csv, hub.csv, delays.csv and report.html in {run.out}")
    conclude(outcomes)
