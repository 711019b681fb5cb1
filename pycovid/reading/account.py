"""How a source was read, in words."""

from pycovid.reading.rows.coverage import Coverage
from pycovid.reading.rows.meaning import Meaning
from pycovid.reading.rows.reports import Collected
from pycovid.reading.tables.measures import Measure
from pycovid.reading.tables.table import DatedTable
from pycovid.series.dataset import Reading
from pycovid.series.names import listed
from pycovid.spelling import counted


def give_account(
    source: str,
    found: Collected,
    meaning: Meaning,
    coverage: Coverage,
    remarks: dict[str, list[str]],
) -> Reading:
    measure, table = found.measure, found.measure.table
    notes = [
        *table.grid.notes,
        _rows_counted(found),
        *found.findings.notes,
        meaning.doubt,
        coverage.note,
    ]
    if measure.has_locations_across and all(name.islower() for name in found.locations.names):
        notes.append(
            f"Each of the columns {listed(found.locations.names, 4)} was taken as a location. "
            "If they count different things, choose one with `column`."
        )
    return Reading(
        source=source,
        form=table.grid.form,
        layout=_layout(found),
        dates="the header" if table.is_across else _column(table, table.date_columns[0]),
        date_style=found.dates.style,
        counts=_counts(measure),
        quantity=measure.quantity or "deaths",
        is_cumulative=meaning.is_cumulative,
        grounds=meaning.grounds,
        locations=found.locations.described,
        notes=tuple(filter(None, notes)),
        remarks=remarks,
        vintages=found.vintages,
        periods=coverage.described,
        is_quantity_assumed=measure.quantity is None,
    )


def _rows_counted(found: Collected) -> str | None:
    """For a line list, the choices that a user might have made otherwise."""
    table = found.measure.table
    if not found.measure.is_line_list:
        return None
    note = f"Each row was taken as one case, dated by {_column(table, table.date_columns[0])}."
    others = [table.names[c] for c in table.other_dates if not table.heading(c).has("birth|dob")]
    if others:
        note += f" To date them by {listed(others, 4)}, give `date_column`."
    if len(found.locations.names) > 1:
        note += " To count all locations together, give `location_column='none'`."
    return note


def _layout(found: Collected) -> str:
    table = found.measure.table
    if found.measure.is_line_list:
        layout = "a line list, with a row for each case"
    elif table.is_across:
        layout = "wide, with dates across"
    elif found.measure.has_locations_across:
        layout = "wide, with locations across"
    else:
        layout = "long" if len(found.locations.names) > 1 else "a single series"
    if table.header_line is None:
        return f"{layout}, with no header"
    return f"{layout}; header on {table.place(table.header_line)}" if table.header_line else layout


def _column(table: DatedTable, column: int) -> str:
    is_named = table.header_line is not None and table.names[column]
    return f"column {table.names[column]!r}" if is_named else f"column {column + 1}"


def _counts(measure: Measure) -> str:
    table = measure.table
    if not measure.columns:
        return "the number of rows"
    if table.is_across or measure.has_locations_across:
        cells = counted(len(measure.columns), "column")
    else:
        cells = _column(table, measure.columns[0])
    if measure.label_column is None:
        return cells
    return f"{cells}, rows {table.text(0, measure.label_column)!r}"
