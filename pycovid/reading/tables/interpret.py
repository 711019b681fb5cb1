"""From a table to a dataset, keeping a record of each decision."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pycovid.errors import InputError
from pycovid.reading.cells.headers import heading
from pycovid.reading.options import MAX_LOCATION_DAYS, ReadOptions
from pycovid.reading.sources.populations import populations_near
from pycovid.reading.tables.checks import check
from pycovid.reading.tables.layout import PERIOD_START
from pycovid.reading.tables.meaning import choose_meaning, judge
from pycovid.reading.tables.measures import Measure, choose_measure
from pycovid.reading.tables.reports import Collected, DatedNumbers, collect
from pycovid.reading.tables.table import DatedTable
from pycovid.series.counts import CountSeries
from pycovid.series.dataset import Dataset, Reading
from pycovid.series.names import listed
from pycovid.series.spans import lay_out

_CUMULATIVE_PUBLISHERS = ("JHU", "NYT")


@dataclass(frozen=True)
class Origin:
    """A source's name in messages, the name for its only series, and its hint at what it holds."""

    label: str
    name: str
    subject: str
    folder: Path | None = None


def interpret(table: DatedTable, options: ReadOptions, origin: Origin) -> Dataset:
    measure = choose_measure(table, options, origin.subject)
    found = collect(measure, options, origin.name)
    reports, problems = _sound_reports(found, table)
    _check_whole_table(reports, measure)

    is_known_publisher = found.locations.publisher in _CUMULATIVE_PUBLISHERS
    hint = measure.meaning or ("total" if is_known_publisher else None)
    values = [one.values for one in reports.values()]
    is_cumulative, grounds, doubt = choose_meaning(values, measure.name, hint, options.cumulative)
    if measure.has_locations_across and options.cumulative is None:
        _check_columns_agree(reports)

    populations = populations_near(origin.folder) if is_known_publisher else {}
    populations |= found.locations.populations
    marks_start = not table.is_across and table.heading(table.date_columns[0]).has(PERIOD_START)
    series, remarked = [], defaultdict(list)
    for name, own in reports.items():
        shift = int(np.median(np.diff(own.days))) - 1 if marks_start and len(own.days) > 1 else 0
        laid = lay_out(own.days + shift, own.values, is_cumulative, None)
        vintages = own.vintages and replace(
            own.vintages, days=own.vintages.days + shift, is_cumulative=is_cumulative
        )
        series.append(
            CountSeries(
                name,
                laid.first_date,
                laid.counts,
                laid.spans,
                laid.before,
                population=populations.get(name),
                quantity=measure.quantity,
                vintages=vintages,
                code=found.locations.codes.get(name),
            )
        )
        for remark in laid.remarks:
            remarked[remark].append(name)

    notes = [*table.grid.notes, *filter(None, [doubt])]
    if measure.has_locations_across and all(name.islower() for name in reports):
        notes.append(
            f"Each of the columns {listed(reports, 4)} was taken as a location. "
            "If they count different things, choose one with `column`."
        )
    if marks_start:
        notes.append("The dates open their periods, so each report is dated by its last day.")
    reading = Reading(
        source=origin.label,
        form=table.grid.form,
        layout=_describe_layout(measure, found),
        dates="the header" if table.is_across else _describe_column(table, table.date_columns[0]),
        date_style=found.date_style,
        counts=_describe_counts(measure),
        quantity=measure.quantity,
        is_cumulative=is_cumulative,
        grounds=grounds,
        locations=found.locations.described,
        notes=tuple(notes),
        remarks=dict(remarked),
    )
    reasons = {name: f"{origin.label}: For {name}, {why}" for name, why in problems.items()}
    return Dataset(series, [reading], reasons, found.locations.aliases)


def _sound_reports(
    found: Collected, table: DatedTable
) -> tuple[dict[str, DatedNumbers], dict[str, str]]:
    """The locations that can be used, and why the others cannot. Raises if there are none."""
    reports, problems = {}, dict(found.problems)
    for name, own in found.reports.items():
        try:
            check(
                own, (lambda _: table.place(table.header_line)) if table.is_across else table.place
            )
            reports[name] = own
        except InputError as error:
            problems[name] = str(error)
    if reports:
        return reports, problems
    name, why = next(iter(problems.items()))
    if len(problems) == 1:
        raise InputError(why[0].upper() + why[1:])
    raise InputError(f"None of the {len(problems):,} locations can be read. For {name}, {why}")


def _check_whole_table(reports: dict[str, DatedNumbers], measure: Measure) -> None:
    days = sum(int(one.days[-1] - one.days[0]) + 1 for one in reports.values())
    if days > MAX_LOCATION_DAYS:
        raise InputError(
            f"The locations' dates add up to {days:,} days, over the limit of "
            f"{MAX_LOCATION_DAYS:,}. Split the file."
        )
    if heading(measure.name).spans_a_week:
        steps = np.concatenate([np.diff(r.days[~np.isnan(r.values)]) for r in reports.values()])
        filled = np.concatenate([np.nan_to_num(r.values) != 0 for r in reports.values()])
        if len(steps) and np.median(steps) == 1 and (filled[1:] & filled[:-1]).mean() > 0.2:
            raise InputError(
                f"{measure.name!r} has a value every day, so it is a rolling sum that counts each "
                f"event many times. Give daily counts or running totals with `column`."
            )


def _check_columns_agree(reports: dict[str, DatedNumbers]) -> None:
    """Columns of both kinds are measures under names that were not recognised, not locations."""
    kinds = {judge([own.values]): name for name, own in reports.items()}
    if True in kinds and False in kinds and len(reports) <= 20:
        raise InputError(
            f"Column {kinds[True]!r} looks like running totals and {kinds[False]!r} like new "
            "counts. Choose one with `column`, or give `cumulative=True` or "
            "`cumulative=False` for them all."
        )


def _describe_layout(measure: Measure, found: Collected) -> str:
    table = measure.table
    if table.is_across:
        layout = "wide, with dates across"
    elif measure.has_locations_across:
        layout = "wide, with locations across"
    else:
        layout = "long" if len(found.locations.names) > 1 else "a single series"
    if table.header_line is None:
        return f"{layout}, with no header"
    return f"{layout}; header on {table.place(table.header_line)}" if table.header_line else layout


def _describe_column(table: DatedTable, column: int) -> str:
    is_named = table.header_line is not None and table.names[column]
    return f"column {table.names[column]!r}" if is_named else f"column {column + 1}"


def _describe_counts(measure: Measure) -> str:
    table = measure.table
    if table.is_across or measure.has_locations_across:
        cells = f"{len(measure.columns):,} columns"
    else:
        cells = _describe_column(table, measure.columns[0])
    if measure.label_column is None:
        return cells
    return f"{cells}, rows {table.text(0, measure.label_column)!r}"
