"""From a table's cells to each location's dated numbers, with what is wrong with the rest."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats, Ints
from pycovid.errors import InputError
from pycovid.reading.cells.dates import FIRST_YEAR, LAST_YEAR, NO_DATE, iso, parse_dates
from pycovid.reading.cells.numerals import is_number, parse_numbers
from pycovid.reading.files.grid import Codes
from pycovid.reading.options import ReadOptions
from pycovid.reading.tables.locations import Locations, find_locations
from pycovid.reading.tables.measures import Measure
from pycovid.reading.tables.table import DatedTable
from pycovid.series.names import listed
from pycovid.series.vintages import Vintages

_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|totale|totaal|totalt|sum|summe|gesamt)\b.{0,20}", re.I
)


class DatedNumbers(NamedTuple):
    """One location's numbers, in date order and one to a day. A blank is NaN."""

    days: Ints
    values: Floats
    lines: Ints
    vintages: Vintages | None = None


@dataclass(frozen=True)
class Collected:
    reports: dict[str, DatedNumbers]
    problems: dict[str, str]
    locations: Locations
    date_style: str


def collect(measure: Measure, options: ReadOptions, title: str) -> Collected:
    """A fault in a row spoils only that row's location."""
    days, date_style = _read_dates(measure.table)
    is_data = _data_rows(measure, days)
    table = measure.table.keeping(is_data)
    measure = replace(measure, table=table)
    if not is_data.any():
        raise InputError(f"There are no rows of counts. {table.list_columns()}")
    days = days if table.is_across else days[is_data]
    row_days = np.zeros(len(table.codes), np.int64) if table.is_across else days
    issued = np.zeros(len(table.codes), np.int64)
    if table.vintage_column is not None:
        texts, which, where = _distinct(table, table.codes[:, [table.vintage_column]])
        issued = parse_dates(texts, table.date_format, where)[0][which[:, 0]]
    slots = pd.factorize(row_days * (issued.max() + 1) + issued)[0]
    locations = find_locations(measure, slots, options, title)

    cells = table.codes[:, measure.columns]
    texts, which, where = _distinct(table, cells)
    numbers, is_unreadable = parse_numbers(texts, options.decimal, table.grid.delimiter, where)
    values = numbers[which]
    day = np.broadcast_to(days if table.is_across else days[:, None], cells.shape)
    owners = locations.owner if measure.has_locations_across else locations.owner[:, None]
    owner = np.broadcast_to(owners, cells.shape)

    problems: dict[str, str] = {}

    def blame(is_faulty: Bools, explain: Callable[[int, int], str]) -> None:
        rows, columns = np.nonzero(np.broadcast_to(is_faulty, cells.shape))
        for first in np.unique(owner[rows, columns], return_index=True)[1]:
            row, column = rows[first], columns[first]
            name = locations.names[owner[row, column]]
            problems.setdefault(name, f"{table.place(table.lines[row])} {explain(row, column)}")

    blame(
        table.is_overlong[:, None],
        lambda *_: (
            "has more cells than the header. Put quotation marks around any number or "
            f"name that contains {table.grid.delimiter!r}."
        ),
    )
    blame(
        is_unreadable[which],
        lambda row, column: (
            f"has {texts[which[row, column]][:40]!r} under "
            f"{table.names[measure.columns[column]]!r}, which is not a count. Correct it, or leave "
            "it blank if the count is unknown."
        ),
    )
    blame((day == NO_DATE) & ~np.isnan(values), lambda row, c: _explain_undated(measure, row, c))

    rows, columns = np.nonzero(day != NO_DATE)
    found = _Cells(
        owner[rows, columns], day[rows, columns], values[rows, columns], rows, issued[rows]
    )
    found = _one_to_a_day(found, measure, locations, problems)
    bounds = np.searchsorted(found.owner, np.arange(len(locations.names) + 1)).tolist()
    lines = table.lines[found.row]
    releases = np.unique(issued)

    def own(rows: slice) -> DatedNumbers:
        days, values = found.day[rows], found.value[rows]
        if table.vintage_column is None:
            return DatedNumbers(days, values, lines[rows])
        vintages = Vintages(releases, found.issued[rows], days, values)
        return DatedNumbers(*vintages.latest(), lines[rows][np.diff(days, append=0) != 0], vintages)

    reports = {
        name: own(slice(start, end))
        for name, start, end in zip(locations.names, bounds, bounds[1:], strict=False)
        if name not in problems
    }
    return Collected(reports, problems, locations, date_style)


class _Cells(NamedTuple):
    owner: Ints
    day: Ints
    value: Floats
    row: Ints
    issued: Ints

    def take(self, which: Ints | Bools) -> "_Cells":
        return self._make(field[which] for field in self)


def _distinct(table: DatedTable, cells: Codes) -> tuple[list[str], Ints, Callable[[int], str]]:
    """The different texts in `cells`, which one each cell has, and where each first appears."""
    which, codes = pd.factorize(cells.ravel())

    def where(index: int) -> str:
        return table.place(table.lines[np.argmax(which == index) // cells.shape[1]])

    return [table.grid.texts[code] for code in codes.tolist()], which.reshape(cells.shape), where


def _read_dates(table: DatedTable) -> tuple[Ints, str]:
    """The day of each row or, if dates run across, of each column of counts."""
    if table.is_across:
        texts = [table.names[column] for column in table.date_columns]
        return parse_dates(texts, table.date_format, lambda _: table.place(table.header_line))
    texts, which, where = _distinct(table, table.codes[:, table.date_columns])
    days, style = parse_dates(texts, table.date_format, where)
    return days[which[:, 0]], style


def _data_rows(measure: Measure, days: Ints) -> Bools:
    """All but units, repeated headers, footnotes and rows of totals."""
    table = measure.table
    cells = table.codes[:, measure.columns]
    texts, which, _ = _distinct(table, cells)
    has_number = np.array([is_number(text) for text in texts], bool)[which].any(axis=1)
    if table.is_across:
        is_header = (cells == [table.grid.texts.index(table.names[measure.columns[0]])])[:, 0]
        return has_number & ~is_header
    is_data = (days != NO_DATE) | has_number
    for row in np.flatnonzero(has_number & (days == NO_DATE)).tolist():
        date = table.text(row, table.date_columns[0])
        labels = [date] if date else [table.grid.texts[code] for code in table.codes[row]]
        is_data[row] = not any(_SUMMARY.fullmatch(label) for label in labels)
    return is_data


def _explain_undated(measure: Measure, row: int, column: int) -> str:
    table = measure.table
    count = table.text(row, measure.columns[column])
    if table.is_across:
        date = table.names[measure.columns[column]]
    else:
        date = table.text(row, table.date_columns[0])
    if not date:
        return f"has a count ({count}) with no date. Give it a date, or delete it."
    return (
        f"has a count ({count}) dated {date[:40]!r}, which is not a date between {FIRST_YEAR} and "
        f"{LAST_YEAR} written like the others. Correct or delete it, or give `date_format`."
    )


def _one_to_a_day(
    cells: _Cells, measure: Measure, locations: Locations, problems: dict[str, str]
) -> _Cells:
    """Sort by location and day, drop repeats, note contradictions, and add up parts."""
    part = cells.owner if locations.part is None else locations.part[cells.row]
    # Blanks sort last, so that a number beats a blank for the same day.
    order = np.lexsort((np.isnan(cells.value), cells.issued, cells.day, part))
    cells, part = cells.take(order), part[order]
    is_repeat = np.concatenate([[False], (np.diff(part) == 0) & (np.diff(cells.day) == 0)])
    is_repeat[1:] &= np.diff(cells.issued) == 0
    clashes = np.flatnonzero(is_repeat[1:] & (np.abs(np.diff(cells.value)) > 0))
    for first in clashes[np.unique(cells.owner[clashes], return_index=True)[1]]:
        problems.setdefault(
            locations.names[cells.owner[first]],
            _explain_clash(measure, cells.take(np.array([first, first + 1]))),
        )
    cells = cells.take(~is_repeat[: len(order)])
    if locations.part is None or not len(order):
        return cells
    if cells.issued.any():
        raise InputError("Rows with vintages cannot be added up. Give `location_column`.")
    cells = cells.take(np.lexsort((cells.day, cells.owner)))
    starts = np.flatnonzero(np.diff(cells.owner, prepend=-1) | np.diff(cells.day, prepend=-1))
    return cells.take(starts)._replace(value=np.add.reduceat(cells.value, starts))


def _explain_clash(measure: Measure, pair: _Cells) -> str:
    table = measure.table
    first, second = (
        f"{value:,.10g} on {table.place(table.lines[row])}"
        for value, row in zip(pair.value, pair.row, strict=True)
    )
    one, other = table.codes[pair.row]
    differing = [
        table.names[column]
        for column in np.flatnonzero(one != other).tolist()
        if column not in table.date_columns and not is_number(table.text(pair.row[0], column))
    ]
    apart = f" (they differ in {listed(differing, 4)})" if differing else ""
    return (
        f"there are two different counts for {iso(pair.day[0])}: {first} and {second}. Delete the "
        f"wrong one, tell the rows apart with `location_column`{apart}, or sum them with "
        "`add_rows=True`."
    )
