"""The one reader behind every command and the notebook interface."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from pycovid.errors import InputError
from pycovid.reading.cells.headers import heading
from pycovid.reading.files.content import is_workbook, read_bytes
from pycovid.reading.files.delimited import delimited_grid
from pycovid.reading.files.grid import Grid, as_text, pandas_grid
from pycovid.reading.files.workbook import workbook_grids
from pycovid.reading.options import ReadOptions
from pycovid.reading.tables.interpret import Origin, interpret
from pycovid.reading.tables.layout import find_table
from pycovid.series.dataset import Dataset
from pycovid.series.names import listed

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.Series | pd.DataFrame


def read(
    source: Source,
    *,
    column: str | None = None,
    date_column: str | None = None,
    location_column: str | Sequence[str] | None = None,
    date_format: str | None = None,
    cumulative: bool | None = None,
    add_rows: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Dataset:
    """Read counts by date from a path, an open file, "-" (standard input) or a pandas object.

    Whatever is left out is worked out. If that would be a guess, InputError names the option
    that settles it. Smaller assumptions come as warnings.

    Args:
        column: The column of counts, or "deaths" or "cases" to have it found.
        date_column: The column of dates.
        location_column: The column of locations, or several to join into one name.
        date_format: How dates are written, as in "%d/%m/%Y".
        cumulative: True for running totals, False for the new counts in each report.
        add_rows: Add up rows that share a location and date, such as age groups.
        sheet: The sheet of a workbook.
        encoding: The text's encoding, as in "cp1250".
        decimal: The decimal mark, "." or ",".
    """
    if not isinstance(location_column, list | tuple):
        location_column = [] if location_column is None else [str(location_column)]
    options = ReadOptions(
        column=None if column is None else str(column),
        date_column=None if date_column is None else str(date_column),
        location_columns=tuple(map(str, location_column)),
        date_format=date_format,
        cumulative=cumulative,
        add_rows=add_rows,
        sheet=None if sheet is None else str(sheet),
        encoding=encoding,
        decimal=decimal,
    )
    dataset = read_with(source, options)
    for note in dataset.notes():
        warnings.warn(note, stacklevel=2)
    return dataset


def read_with(source: Source, options: ReadOptions) -> Dataset:
    """`read`, with its options in one object. Every message starts with the source's name."""
    origin = _origin(source)
    try:
        grid = _choose_sheet(_grids(source, options), options)
        if isinstance(source, pd.Series) and options.column is None:
            options = replace(options, column=str(grid.codes.shape[1]))  # whatever it is called
        if grid.sheet and heading(grid.sheet).quantity:
            origin = replace(origin, subject=grid.sheet)
        return interpret(find_table(grid, options), options, origin)
    except InputError as error:
        raise InputError(f"{origin.label}: {error}") from None


def _origin(source: Source) -> Origin:
    if isinstance(source, pd.Series | pd.DataFrame):
        name = as_text(source.name) if isinstance(source, pd.Series) else ""
        is_telling = heading(name).qualifiers and not name.isdecimal()
        return Origin(type(source).__name__, name if is_telling else "series", "")
    if not isinstance(source, str | os.PathLike):
        if not hasattr(source, "read"):
            raise InputError(
                f"Expected a path, an open file or a pandas object, not {type(source).__name__}."
            )
        return Origin("the open file", "series", "")
    if str(source) == "-":
        return Origin("standard input", "series", "")
    path = Path(source)
    stem = re.sub(r"(\.(csv|tsv|txt|dat|xls[xm]|gz|bz2|xz|zip))+$", "", path.name, flags=re.I)
    # Bytes that the locale cannot decode would break every later print of the name.
    stem = os.fsencode(stem).decode("utf-8", "replace")
    label = path.name if os.path.isfile(path) else str(source)  # noqa: PTH113 (never raises)
    return Origin(label, stem or "series", stem, path.parent)


def _grids(source: Source, options: ReadOptions) -> list[Grid]:
    content = None if isinstance(source, pd.Series | pd.DataFrame) else read_bytes(source)
    if content is not None and is_workbook(content):
        return workbook_grids(content, options.sheet)
    if options.sheet is not None:
        raise InputError("`sheet` is for xlsx workbooks, and this is not one.")
    return [pandas_grid(source) if content is None else delimited_grid(content, options.encoding)]


def _choose_sheet(grids: list[Grid], options: ReadOptions) -> Grid:
    """The only sheet with a dated table, or the only such sheet named after the quantity."""
    if len(grids) == 1:
        return grids[0]
    dated = [grid for grid in grids if _has_table(grid, options)]
    named = [g for g in dated if heading(g.sheet or "").quantity == (options.sought or "deaths")]
    for choice in (dated, named):
        if len(choice) == 1:
            return choice[0]
    sheets = listed((grid.sheet for grid in dated or grids), 30)
    problem = "Several sheets have dates" if dated else "No sheet seems to have dates and counts"
    raise InputError(f"{problem}. Choose one of {sheets} with `sheet`.")


def _has_table(grid: Grid, options: ReadOptions) -> bool:
    try:
        table = find_table(grid, options)
    except InputError:
        return False
    return table.is_across or (
        len(table.codes) > 2 and any(map(table.is_numeric, table.other_columns))
    )
