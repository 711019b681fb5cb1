"""The options that say which series a command works on."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.data.dataset import Dataset
    from pycovid.data.options import ReadOptions
    from pycovid.data.series import CountSeries

_MAX_SKIPS_SHOWN = 10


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
            metavar="FILE",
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
    add_rows: Annotated[
        bool, _hint("--add-rows", "Add up rows that share a location and date, like age groups.")
    ] = False
    sheet: Annotated[str | None, _hint("--sheet", "Sheet of a workbook.", "NAME")] = None
    encoding: Annotated[str | None, _hint("--encoding", "As in cp1250.", "NAME")] = None
    decimal: Annotated[str | None, _hint("--decimal", "Decimal mark: . or ,", "MARK")] = None

    def dataset(self, quantity: str | None = None) -> "Dataset":
        """Everything in the source, before --location, --start and --end.

        With no `quantity` that is deaths, or cases from a file that has nothing else.
        """
        from pycovid.data.dataset import Dataset
        from pycovid.data.example import example
        from pycovid.data.options import QUANTITIES, ReadOptions
        from pycovid.data.read import read_with
        from pycovid.data.sources import load_dataset

        options = self._read_options(quantity)
        if self.file is not None:
            if self.example:
                raise InputError("Give FILE or --example, not both.")
            return read_with(self.file, options)
        is_quantity = (self.column or "deaths").casefold() in QUANTITIES
        if not is_quantity or replace(options, quantity=None, column=None) != ReadOptions():
            raise InputError("Options that say how to read a file need a FILE to read.")
        if not self.example:
            return load_dataset(options.sought or "deaths")
        if options.sought == "cases":
            raise InputError("The example has deaths only, and cases are needed here.")
        return Dataset([example()])

    def select(self, quantity: str | None = None) -> "list[CountSeries]":
        """The chosen locations between --start and --end. Says what was read, and what was not."""
        chosen, left_out = self.select_all(quantity)
        report_left_out(left_out)
        return chosen

    def select_all(self, quantity: str | None = None) -> "tuple[list[CountSeries], dict[str, str]]":
        """Like `select`, but hands back the locations left out, with reasons."""
        dataset = self.dataset(quantity)
        chosen, left_out = self.choose(dataset)
        print(dataset.describe_line(chosen), file=sys.stderr)
        report_notes(dataset, chosen)
        return chosen, left_out

    def choose(self, dataset: "Dataset") -> "tuple[list[CountSeries], dict[str, str]]":
        """Apply --location, --start and --end. A location asked for by name is never left out."""
        from pycovid.data.series import parse_date

        start = None if self.start is None else parse_date(self.start, "--start")
        end = None if self.end is None else parse_date(self.end, "--end")
        if start and end and start > end:
            raise InputError(f"--start {self.start} is after --end {self.end}.")
        named = {series.name: series for series in map(dataset.__getitem__, self.location or ())}
        chosen, outside = [], {}
        for name, series in (named or dataset).items():
            try:
                chosen.append(series.between(start, end) if start or end else series)
            except InputError as error:
                outside[name] = str(error)
        if outside and (named or not chosen):
            raise InputError(next(iter(outside.values())))
        return chosen, {} if named else dataset.problems | outside

    def _read_options(self, quantity: str | None) -> "ReadOptions":
        from pycovid.data.options import ReadOptions

        return ReadOptions(
            quantity=quantity,
            column=self.column,
            date_column=self.date_column,
            location_columns=tuple(self.location_column or ()),
            date_format=self.date_format,
            cumulative=self.cumulative,
            add_rows=self.add_rows,
            sheet=self.sheet,
            encoding=self.encoding,
            decimal=self.decimal,
        )


def report_notes(dataset: "Dataset", chosen: "Iterable[CountSeries] | None" = None) -> None:
    for note in dataset.notes(chosen):
        print(f"Note: {note}", file=sys.stderr)


def report_left_out(reasons: dict[str, str]) -> None:
    for reason in list(reasons.values())[:_MAX_SKIPS_SHOWN]:
        print(f"Left out: {reason}", file=sys.stderr)
    if len(reasons) > _MAX_SKIPS_SHOWN:
        more = len(reasons) - _MAX_SKIPS_SHOWN
        print(f"Left out: {more:,} more. Name one with --location to see why.", file=sys.stderr)
