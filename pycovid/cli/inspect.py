"""`pycovid inspect`: say how a file is read."""

import csv
import io
import os
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from pycovid.cli.groups import with_groups
from pycovid.cli.inputs import Inputs, report_left_out, report_notes

if TYPE_CHECKING:
    from pycovid.data.dataset import Reading
    from pycovid.data.series import CountSeries

_MAX_ROWS = 20


@with_groups
def command(
    inputs: Inputs,
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print location,date,daily,cumulative for every report.")
    ] = False,
    show_all: Annotated[
        bool, typer.Option("--all", help=f"List every location, not the largest {_MAX_ROWS}.")
    ] = False,
) -> None:
    """Show how a file is read: its columns, dates, locations, gaps and negative days."""
    dataset = inputs.dataset()
    chosen, left_out = inputs.choose(dataset)
    try:
        if as_csv:
            print(dataset.describe_line(chosen), file=sys.stderr)
            _print_csv(chosen)
        else:
            for reading in dataset.readings:
                _print_reading(reading)
            _print_locations(chosen, len(chosen) if show_all or inputs.location else _MAX_ROWS)
        sys.stdout.flush()
    except BrokenPipeError:  # as under `head`; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    report_notes(dataset, chosen)
    report_left_out(left_out)
    if left_out.keys() & dataset.problems.keys():
        raise typer.Exit(1)


def _print_csv(chosen: "list[CountSeries]") -> None:
    from pycovid.data.describe import report_rows
    from pycovid.report.tables import defused

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["location", "date", "daily", "cumulative"])
    for series in chosen:
        name = defused(series.name)
        writer.writerows((name, *row) for row in report_rows(series))


def _print_reading(reading: "Reading") -> None:
    facts = {
        "File": f"{reading.source} ({reading.form})",
        "Layout": reading.layout,
        "Dates": f"{reading.dates}: {reading.date_style}",
        "Counts": reading.counts,
        "Meaning": f"{reading.meaning}, {reading.grounds}",
        "Locations": reading.locations,
    }
    _print("".join(f"{label:<11}{fact}\n" for label, fact in facts.items()))


def _print_locations(chosen: "list[CountSeries]", limit: int) -> None:
    from pycovid.data.describe import overview, summarise

    shown = chosen if len(chosen) <= limit else sorted(chosen, key=lambda s: -s.total)[:limit]
    rows = [overview(series) for series in shown]
    rows.insert(0, {column: column for column in rows[0]})
    widths = {column: max(len(row[column]) for row in rows) for column in rows[0]}
    for row in rows:
        cells = (f"{row[c]:{'>' if c == 'total' else '<'}{width}}" for c, width in widths.items())
        _print("  ".join(cells).rstrip())
    if len(shown) < len(chosen):
        _print(f"... and {len(chosen) - limit:,} smaller locations (--all lists them)")
    if len(chosen) > 1:
        _print(f"\nIn all: {summarise(chosen)}.")


def _print(text: str) -> None:
    """Print even where the terminal's encoding lacks some letter of a name."""
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
