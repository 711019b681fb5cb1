"""A row that is the total of others, so that adding them all would count everything twice."""

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats, Ints
from pycovid.reading.rows.entries import Entries, RowFindings
from pycovid.reading.tables.strata import is_stratum, is_total_label
from pycovid.reading.tables.table import DatedTable, group
from pycovid.series.names import listed

_MOSTLY = 0.8
_NEARLY = 0.03


def without_parts(
    entries: Entries, table: DatedTable, strata: list[int], findings: RowFindings
) -> Entries:
    """Where a location has a total beside its parts, the total alone, which may hold more.

    `strata` are the columns that tell the rows of one location and day apart.
    """
    marked: list[list[int]] = []
    for column in strata:
        labels = table.codes[entries.row, column]
        rest = table.groups(set(strata) - {column})[entries.row]
        days = group(entries.owner, entries.day, rest)
        siblings = group(days, entries.issued)
        codes = _labelled_totals(entries, table, column, siblings)
        is_total = np.isin(labels, codes)
        reason = "is the total of"
        if not codes:
            is_total = _summing_labels(entries, labels, siblings, table, findings)
            codes, reason = np.unique(labels[is_total]).tolist(), "equals the sum of"
        marked.append(codes)
        if is_total.any():
            entries = entries.take(_keeping_totals(entries, is_total, days))
            findings.groups_left_out.append(column)
            name, found = table.names[column], [table.grid.texts[c] or "(blank)" for c in codes]
            findings.notes.append(
                f"{listed(found, 3)} under {name!r} {reason} "
                f"the other rows, so it was used in their place. For each group by itself, add "
                f"`location_column={name!r}`."
            )
    # Counts by age for all sexes, beside counts by sex for all ages, are the same events twice.
    if len(findings.groups_left_out) > 1:
        for column, codes in zip(strata, marked, strict=True):
            is_total = np.isin(table.codes[entries.row, column], codes)
            days = group(entries.owner, entries.day)
            entries = entries.take(_keeping_totals(entries, is_total, days))
    return entries if strata else _without_unlabelled_parts(entries, findings)


def come_with_their_total(entries: Entries, table: DatedTable, columns: tuple[int, ...]) -> bool:
    """Whether the locations named by `columns` are groups, such as ages, and a total of them."""
    if not columns or not all(is_stratum(table, column) for column in columns):
        return False
    findings = RowFindings()
    without_parts(entries._replace(owner=0 * entries.owner), table, list(columns), findings)
    return bool(findings.groups_left_out)


def _keeping_totals(entries: Entries, is_total: Bools, days: Ints) -> Bools:
    """On each of `days` with a total, that row. Where the total is blank, so is the day."""
    return is_total | ~np.isin(days, days[is_total])


def _labelled_totals(entries: Entries, table: DatedTable, column: int, siblings: Ints) -> list[int]:
    """The labels that say 'total'. One like 'Both' must also be as large as any part."""
    labels, name = table.codes[entries.row, column], table.heading(column)
    codes = [c for c in np.unique(labels).tolist() if is_total_label(table.grid.texts[c], name)]
    largest = pd.Series(entries.value).groupby(siblings).transform("max").to_numpy()
    is_telling = (largest > 0) & ~np.isnan(entries.value)
    return [
        code
        for code in codes
        if (own := is_telling & (labels == code)).any()
        and np.mean(entries.value[own] == largest[own]) >= _MOSTLY
    ]


def _summing_labels(
    entries: Entries, labels: Ints, siblings: Ints, table: DatedTable, findings: RowFindings
) -> Bools:
    """The rows of any label that equals the sum of its siblings, day after day."""
    is_telling, excess = _excess_over_siblings(entries, siblings)
    is_total = np.zeros(len(labels), bool)
    # The total may have the same label in every location, or one of its own in each.
    for kind in (labels, group(entries.owner, labels)):
        is_total = is_total if is_total.any() else _holds_mostly(excess == 0, is_telling, kind)
    if (
        not is_total.any()
        and (is_near := _holds_mostly(excess < _NEARLY, is_telling, labels)).any()
    ):
        findings.notes.append(
            f"{table.grid.texts[labels[is_near][0]]!r} is nearly the sum of the other rows. If it "
            "is their total, delete its rows or theirs: otherwise the counts are doubled."
        )
    return is_total


def _without_unlabelled_parts(entries: Entries, findings: RowFindings) -> Entries:
    siblings = group(entries.owner, entries.day, entries.issued)
    is_telling, excess = _excess_over_siblings(entries, siblings)
    has_sum = np.isin(siblings, siblings[is_telling & (excess == 0)])
    is_split = _holds_mostly(has_sum, is_telling, entries.owner)
    if not is_split.any():
        return entries
    findings.notes.append(
        "On each day one row equals the sum of the others, so it was used in their place."
    )
    largest = pd.Series(np.nan_to_num(entries.value)).groupby(siblings).transform("idxmax")
    return entries.take(~is_split | (largest.to_numpy() == np.arange(len(siblings))))


def _excess_over_siblings(entries: Entries, siblings: Ints) -> tuple[Bools, Floats]:
    """Where three or more rows have counts, and how far each is from the sum of the others."""
    values = np.nan_to_num(entries.value)
    others = np.bincount(siblings, values)[siblings] - values
    has_blank = np.bincount(siblings, np.isnan(entries.value))[siblings] > 0
    is_telling = (np.bincount(siblings, values != 0)[siblings] >= 3) & ~has_blank
    return is_telling, np.abs(values - others) / np.maximum(np.abs(values), 1)


def _holds_mostly(holds: Bools, is_telling: Bools, kind: Ints) -> Bools:
    """The entries of each kind for which it `holds` too often for chance."""
    tries, hits = np.bincount(kind, is_telling), np.bincount(kind, holds & is_telling)
    return ((hits >= _MOSTLY * tries) & (hits >= np.where(hits == tries, 4, 10)))[kind]
