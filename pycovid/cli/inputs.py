"""The options that say which series a command works on."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pycovid.cli.console import tell
from pycovid.errors import InputError

if TYPE_CHECKING:
    from pycovid.reading.options import ReadOptions
    from pycovid.series.dataset import Dataset

_MAX_SKIPS_SHOWN = 10


def _choice(name: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(name, help=text, metavar=metavar, rich_help_panel="Data")


def _hint(name: str, text: str, metavar: str | None = None) -> Any:
    panel = "Reading FILE"
    return typer.Option(name, help=text, metavar=metavar, show_default=False, rich_help_panel=panel)


@dataclass(frozen=True)
class Inputs:
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            help="Your counts: CSV, TSV, xlsx or Parquet, a folder of dated snapshots, or - for "
            "standard input. Without it, COVID-19 in JHU's countries and the New York Times' US "
            "states.",
            show_default=False,
        ),
    ] = None
    location: Annotated[
        list[str] | None, _choice("--location", "A location to use. Repeat for more.", "NAME")
    ] = None
    example: Annotated[bool, _choice("--example", "Use cholera deaths in England, 1849.")] = False
    start: Annotated[str | None, _choice("--start", "First date to use.", "YYYY-MM-DD")] = None
    end: Annotated[str | None, _choice("--end", "Last date to use.", "YYYY-MM-DD")] = None
    as_of: Annotated[
        str | None, _choice("--as-of", "Use only what was known on this day.", "YYYY-MM-DD")
    ] = None
    column: Annotated[
        str | None,
        _hint("--column", "Column of counts, if several could be; or deaths or cases.", "NAME"),
    ] = None
    quantity: Annotated[
        str | None, _hint("--quantity", "What is counted, such as admissions.", "NAME")
    ] = None
    date_column: Annotated[str | None, _hint("--date-column", "Column of dates.", "NAME")] = None
    location_column: Annotated[
        list[str] | None,
        _hint(
            "--location-column",
            "Column of locations. Repeat to join several; 'none' to use none.",
            "NAME",
        ),
    ] = None
    vintage_column: Annotated[
        str | None, _hint("--vintage-column", "Column that says when each value was known.", "NAME")
    ] = None
    date_format: Annotated[
        str | None,
        _hint(
            "--date-format", "As in %d/%m/%Y; iso or mmwr for numbered weeks; or month.", "FORMAT"
        ),
    ] = None
    dated_by: Annotated[
        str | None, _hint("--dated-by", "Which day of its week or month a date is.", "start|end")
    ] = None
    cumulative: Annotated[
        bool | None, _hint("--cumulative/--daily", "Running totals, or new counts in each report.")
    ] = None
    line_list: Annotated[
        bool | None, _hint("--line-list/--no-line-list", "Each row is one case, to be counted.")
    ] = None
    add_rows: Annotated[
        bool, _hint("--add-rows", "Add up rows that share a location and date, like age groups.")
    ] = False
    drop_repeats: Annotated[
        bool, _hint("--drop-repeats", "Count a row that is repeated only once.")
    ] = False
    revisions: Annotated[
        str | None, _hint("--revisions", "What a later vintage does to a count.", "replace|add")
    ] = None
    sheet: Annotated[str | None, _hint("--sheet", "Sheet of a workbook.", "NAME")] = None
    encoding: Annotated[str | None, _hint("--encoding", "As in cp1250.", "NAME")] = None
    decimal: Annotated[str | None, _hint("--decimal", "Decimal mark: . or ,", "MARK")] = None

    def dataset(self, quantity: str | None = None) -> "Dataset":
        """Everything in the source, before --location, --start and --end.

        With no `quantity` that is deaths, or whatever else a file holds.
        """
        dataset = self._read(quantity)
        return dataset if self.as_of is None else dataset.as_of(self.as_of)

    def _read(self, quantity: str | None) -> "Dataset":
        from pycovid.reading.options import QUANTITIES, ReadOptions
        from pycovid.reading.read import read_with
        from pycovid.reading.sources.example import example
        from pycovid.reading.sources.published import load_dataset
        from pycovid.series.dataset import Dataset

        options = self._read_options(quantity)
        if self.file is not None:
            if self.example:
                raise InputError("Give FILE or --example, not both.")
            return read_with(self.file, options)
        asked = {name.casefold() for name in (self.column, self.quantity) if name}
        rest = replace(options, needed=None, quantity=None, column=None)
        if asked - set(QUANTITIES) or rest != ReadOptions():
            raise InputError("Options that say how to read a file need a FILE to read.")
        if not self.example:
            return load_dataset(options.sought or "deaths")
        if options.sought == "cases":
            raise InputError("The example has deaths only, and cases are needed here.")
        return Dataset([example()])

    def select(self, quantity: str | None = None) -> "Dataset":
        """The chosen locations between --start and --end. Says what was read."""
        chosen = self.choose(self.dataset(quantity))
        report_reading(chosen)
        return chosen

    def choose(self, dataset: "Dataset") -> "Dataset":
        return dataset.select(self.location, start=self.start, end=self.end)

    def _read_options(self, quantity: str | None) -> "ReadOptions":
        from pycovid.reading.options import ReadOptions

        own = {field.name for field in fields(self)}
        return ReadOptions(
            needed=quantity,
            location_columns=tuple(self.location_column or ()),
            **{f.name: getattr(self, f.name) for f in fields(ReadOptions) if f.name in own},
        )


def report_reading(dataset: "Dataset") -> None:
    tell(dataset.describe_line(dataset.values()))
    report_notes(dataset)


def report_notes(dataset: "Dataset") -> None:
    for note in dataset.notes():
        tell(f"Note: {note}")


def report_left_out(reasons: dict[str, str]) -> None:
    for reason in list(reasons.values())[:_MAX_SKIPS_SHOWN]:
        tell(f"Left out: {reason}")
    if len(reasons) > _MAX_SKIPS_SHOWN:
        more = len(reasons) - _MAX_SKIPS_SHOWN
        tell(f"Left out: {more:,} more. Name one with --location to see why.")
