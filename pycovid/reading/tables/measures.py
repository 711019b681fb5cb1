"""Choosing which of a table's numbers are the counts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycovid.errors import InputError
from pycovid.reading.cells.headers import heading
from pycovid.reading.options import QUANTITIES, ReadOptions
from pycovid.reading.tables.table import DatedTable, find_column
from pycovid.series.names import fold, listed

RATES_ADVICE = "The models need whole counts: give those, or multiply rates back and round them."
_MAX_MEASURES = 60


@dataclass(frozen=True)
class Measure:
    """The cells that hold the counts: `columns` of `table`, less any rows of other measures.

    `name` is what the file calls them. `meaning` is what the names suggest, as in Heading.
    """

    table: DatedTable
    columns: list[int]
    name: str
    quantity: str
    meaning: str | None
    label_column: int | None = None

    @property
    def has_locations_across(self) -> bool:
        return not self.table.is_across and len(self.columns) > 1


def choose_measure(table: DatedTable, options: ReadOptions, title: str) -> Measure:
    """`title`, the file's or sheet's name, is all that says what a wide table counts."""
    column = options.column
    named = None if table.is_across or not column else find_column(table.names, column)
    if named is not None:
        return _in_column(table, named, options, title)

    label_column, name = None, ""
    if table.is_across or not any(table.heading(i).quantity for i in _numeric(table, options)):
        label_column, name = _choose_label(table, options)
    if label_column is not None:
        table = table.keeping(table.codes[:, label_column] == table.grid.texts.index(name))
    elif column and column.strip().casefold() not in QUANTITIES:
        table.find(column, "`column`")
        raise InputError(f"Dates run across this table, so {column!r} cannot hold its counts.")

    columns = table.date_columns if table.is_across else _choose_columns(table, options)
    if len(columns) == 1 and not table.is_across:
        return _in_column(table, columns[0], options, title, name, label_column)
    quantity = _quantity(name, options, title)
    return Measure(table, columns, name, quantity, _meaning(name, [], title), label_column)


def _in_column(
    table: DatedTable,
    column: int,
    options: ReadOptions,
    title: str,
    label: str = "",
    label_column: int | None = None,
) -> Measure:
    if column in table.date_columns:
        raise InputError(f"{table.names[column]!r} holds dates, not counts. {table.list_columns()}")
    name = f"{label} {table.names[column]}".strip()
    if heading(name).is_rate:
        raise InputError(
            f"{name!r} holds rates or averages, not counts. {RATES_ADVICE} {table.list_columns()}"
        )
    meaning = _meaning(name, table.names, title)
    quantity = _quantity(name, options, title)
    return Measure(table, [column], name, quantity, meaning, label_column)


def _quantity(name: str, options: ReadOptions, title: str) -> str:
    stated = heading(name).quantity
    if stated or (options.column and options.column.casefold() not in QUANTITIES):
        return stated or options.sought or "deaths"
    # A name like cases_and_deaths.csv says nothing.
    titled = {heading(word).quantity for word in heading(title).words if word != "confirmed"}
    titled = titled - {None} or {heading(title).quantity} - {None}
    if len(titled) == 1 and options.sought and options.sought not in titled:
        raise InputError(
            f"By its name this holds {titled.pop()}, not {options.sought}. "
            "Give the other file, or rename this one."
        )
    return options.sought or ("cases" if titled == {"cases"} else "deaths")


def _meaning(name: str, others: list[str], title: str) -> str | None:
    """What the name says, else the opposite of what its partner's name says."""
    own = heading(name)
    if own.meaning and (own.is_measure or not own.qualifiers):
        return own.meaning
    partners = {
        other.meaning
        for other in map(heading, others)
        if own.quantity and (other.quantity, other.qualifiers) == (own.quantity, own.qualifiers)
    } - {None}
    if len(partners) == 1:
        return "total" if partners == {"new"} else "new"
    return "total" if heading(title).meaning == "cumulative" else None


def _numeric(table: DatedTable, options: ReadOptions) -> list[int]:
    taken = {table.find(name, "`location_column`") for name in options.location_columns}
    return [
        column
        for column in table.other_columns
        if column not in taken
        and not table.heading(column).is_label
        and not (table.heading(column).is_date and len(table.heading(column).words) == 1)
        and (table.heading(column).quantity or table.is_numeric(column))
        and (table.heading(column).is_measure or not _numbers_rows(table, column))
        and not (table.heading(column).quantity and _is_prose(table, column))
    ]


def _is_prose(table: DatedTable, column: int) -> bool:
    """Like 'cause of death' or 'death notes'."""
    return bool(table.heading(column).qualifiers) and not table.is_numeric(column)


def _numbers_rows(table: DatedTable, column: int) -> bool:
    """Whether it is a row number, such as the nameless first column that pandas and R write."""
    texts = table.distinct(column)
    if len(table.other_columns) == 1 or len(texts) < len(table.codes):
        return False
    if table.header_line is not None and not table.names[column]:
        return column == 0
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 10]
    return len(numbers) == len(texts) > 4 and max(numbers) - min(numbers) < len(numbers)


def _choose_label(table: DatedTable, options: ReadOptions) -> tuple[int | None, str]:
    """In a table with a row for each measure: the column that names them, and the one wanted."""
    for column in table.other_columns:
        labels = table.distinct(column)
        if len(labels) > _MAX_MEASURES or table.heading(column).is_place:
            continue
        asked = [label for label in labels if fold(label) == fold(options.column or "")]
        measures = sum(heading(label).is_measure for label in labels)
        if not any(heading(label).quantity for label in labels) or 2 * measures < len(labels):
            continue
        if any(len(heading(label).qualifiers) > 8 for label in labels) or (
            2 * np.count_nonzero(table.codes[:, column]) < len(table.codes)
        ):
            continue  # remarks, which happen to mention deaths
        if asked:
            return column, asked[0]
        if options.column and options.column.casefold() not in QUANTITIES:
            continue
        best = _best(dict(enumerate(labels)), options, lambda _: 1)
        if best is None:
            raise InputError(
                f"Column {table.names[column]!r} has no rows of {options.sought or 'deaths'}. "
                f"Choose one of {listed(labels, 40)} with `column`."
            )
        return column, labels[best]
    return None, ""


def _choose_columns(table: DatedTable, options: ReadOptions) -> list[int]:
    """One column of counts, or several that are each a location."""
    numeric = _numeric(table, options)
    names = {column: table.names[column] for column in numeric}
    filled = np.count_nonzero(table.codes, axis=0)
    sought = options.sought or "deaths"
    best = _best(names, options, filled.__getitem__) if table.header_line is not None else None
    if best is not None:
        return [best]
    empty = [name for i, name in enumerate(table.names) if not filled[i]]
    if blank := [name for name in empty if heading(name).quantity == sought]:
        raise InputError(f"Column {blank[0]!r} is empty. {table.list_columns()}")
    rows = pd.DataFrame(table.codes).drop_duplicates()
    dates = rows[table.date_columns[0]]
    is_long = 4 * dates.nunique() < 3 * np.count_nonzero(dates) or bool(options.location_columns)
    if not is_long and not any(table.heading(column).is_measure for column in numeric):
        numeric = sorted(numeric + _places_like_codes(table))
    if not numeric:
        raise InputError(f"No column holds counts. {table.list_columns()}")
    is_measure = [table.heading(column).is_measure for column in numeric]
    if len(numeric) == 1:
        name = table.heading(numeric[0])
        is_something_else = name.is_measure and name.qualifiers and not name.has("count|value")
        if not (name.quantity or (is_something_else and options.sought)):
            return numeric
    is_named = table.header_line is not None and all(names.values())
    if is_named and not is_long and 4 * sum(is_measure) < len(numeric):
        return numeric
    how = "its name" if is_named else "its number"
    raise InputError(
        f"It is not clear which column holds the {sought}. Give {how} with `column`. "
        f"{table.list_columns()}"
    )


def _places_like_codes(table: DatedTable) -> list[int]:
    """Among locations, 'ID' is Idaho and 'Key West' is no key."""
    return [
        column
        for column in table.other_columns
        if table.heading(column).is_code
        and not table.names[column].islower()
        and table.is_numeric(column)
        and len(table.distinct(column)) > 1
        and not _numbers_rows(table, column)
    ]


def _best(
    names: Mapping[int, str], options: ReadOptions, filled: Callable[[int], int]
) -> int | None:
    """The plainest name for the quantity sought. Running totals win, as they survive gaps."""
    headings = {key: heading(name) for key, name in names.items()}
    quantity = options.sought or "deaths"
    if not options.sought and all(name.quantity == "cases" for name in headings.values()):
        quantity = "cases"
    matches = [key for key, name in headings.items() if name.quantity == quantity]
    if not any(name.quantity for name in headings.values()):
        counted = [key for key, name in headings.items() if not name.is_rate]
        is_plain = all(headings[key].is_measure and not headings[key].qualifiers for key in counted)
        matches = counted if is_plain else []
    matches = [key for key in matches if not headings[key].is_rate] or matches[:1]
    if not matches:
        return None
    matches = [key for key in matches if not headings[key].qualifiers] or matches
    fullest = max(map(filled, matches))

    def rank(key: int) -> tuple[bool, bool, int, int]:
        name = headings[key]
        order = ["cumulative", "total", None, "new"].index(name.meaning)
        order = -order if options.cumulative is False else order
        return name.spans_a_week, 2 * filled(key) < fullest, order, len(name.words)

    def subject(key: int) -> tuple[frozenset[str], bool]:
        # Beside 'COVID deaths', 'total deaths' are those from all causes.
        return headings[key].qualifiers, headings[key].has("covid")

    best = min(matches, key=rank)
    rivals = [key for key in matches if rank(key) == rank(best) or subject(key) != subject(best)]
    if len(rivals) > 1:
        raise InputError(
            f"The {quantity} could be any of {listed((names[key] for key in matches), 40)}. "
            "Choose with `column`, by name or by number."
        )
    return best
