"""The options that say which series a command works on."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.data.dataset import Dataset
    from pycovid.data.series import CountSeries


def _choice(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel="Data")


def _hint(name: str, text: str, metavar: str | None = None) -> Any:
    panel = "Reading FILE (worked out unless given)"
    return typer.Option(name, help=text, metavar=metavar, show_default=False, rich_help_panel=panel)


@dataclass(frozen=True)
class Inputs:
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="CSV, TSV or xlsx, gzipped or not; - for standard input. "
            "Without it, JHU's countries and the New York Times' US states.",
            show_default=False,
        ),
    ] = None
    location: Annotated[
        list[str] | None, _choice("--location", "A location to use. Repeat for more.", "NAME")
    ] = None
    example: Annotated[bool, _choice("--example", "Use cholera deaths in England, 1849.")] = False
    start: Annotated[str | None, _choice("--start", "First date to use.", "YYYY-MM-DD")] = None
    end: Annotated[str | None, _choice("--end", "Last date to use.", "YYYY-MM-DD")] = None
    column: Annotated[
        str | None, _hint("--column", "Column of counts, or 'deaths' or 'cases'.", "NAME")
    ] = None
    date_column: Annotated[str | None, _hint("--date-column", "Column of dates.", "NAME")] = None
    location_column: Annotated[
        list[str] | None,
        _hint("--location-column", "Column of locations. Repeat to join several.", "NAME"),
    ] = None
    date_format: Annotated[
        str | None, _hint("--date-format", "How dates are written, as in %d/%m/%Y.", "FORMAT")
    ] = None
    cumulative: Annotated[
        bool | None, _hint("--cumulative/--daily", "Running totals, or new counts in each report.")
    ] = None
    sheet: Annotated[str | None, _hint("--sheet", "Sheet of a workbook.", "NAME")] = None
    encoding: Annotated[str | None, _hint("--encoding", "As in cp1250.", "NAME")] = None
    decimal: Annotated[str | None, _hint("--decimal", "Decimal mark: . or ,", "MARK")] = None

    def dataset(self, quantity: str = "deaths") -> "Dataset":
        """Everything in the source, before --location, --start and --end."""
        from pycovid.data.dataset import Dataset
        from pycovid.data.example import example
        from pycovid.data.read import read
        from pycovid.data.sources import load_dataset

        if self.example:
            return Dataset([example()])
        if self.file is None:
            return load_dataset(self.column or quantity)
        return read(self.file, column=self.column or quantity, cumulative=self.cumulative)

    def select(self, quantity: str = "deaths") -> "list[CountSeries]":
        """The chosen locations between --start and --end. Says what was understood."""
        dataset = self.dataset(quantity)
        chosen = [dataset[name].between(self.start, self.end) for name in self.location or dataset]
        if not chosen:
            raise InputError("The data hold no location.")
        print(dataset.describe_line(chosen), file=sys.stderr)
        return chosen
