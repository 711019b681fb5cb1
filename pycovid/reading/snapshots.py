"""A folder of files, each a copy of one table as it stood on the date in its name."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from pycovid.errors import InputError
from pycovid.reading.cells.dates import NO_DATE, iso, parse_dates
from pycovid.reading.rows.entries import Entries, RowFindings, closes_run
from pycovid.reading.rows.reports import Collected, check_vintage_values
from pycovid.reading.rows.revisions import only_changes, with_withdrawals
from pycovid.series.names import listed, spelling_key

TABLE_SUFFIXES = re.compile(
    r"(\.(csv|tsv|txt|dat|xls[xm]|parquet|pq|arrow|feather|gz|bz2|xz|zip))+$", re.IGNORECASE
)
_DATE_IN_NAME = re.compile(
    r"(?<!\d)(?:\d{4}([-_.]?)(?:\d\d|[A-Za-z]{3})\1\d\d|\d\d([-_.])(?:\d\d|[A-Za-z]{3})\2\d{4})(?!\d)"
)


def collect_snapshots(folder: Path, collect: Callable[[Path], Collected]) -> Collected:
    """The snapshots as the vintages of one table, which is described as its latest is."""
    files, notes = _dated_files(folder)
    names: dict[str, str] = {}
    owners: dict[str, int] = {}
    findings, parts, latest = RowFindings(notes), [], None
    for day, path in sorted(files.items(), reverse=True):
        try:
            found = collect(path)
        except InputError as error:
            raise InputError(f"{path.name}: {error}") from None
        latest = latest or found
        _check_alike(found, latest, path, files[max(files)])
        own = _owners(found.locations.names, names, owners)
        for all_files, this_file in (
            (findings.problems, found.findings.problems),
            (findings.repeats, found.findings.repeats),
        ):
            all_files |= {own[i]: f"in {path.name}, {why}" for i, why in this_file.items()}
        entries = found.entries.take(closes_run(found.entries.owner, found.entries.day))
        issued = np.full(len(entries.day), day)
        parts.append(entries._replace(owner=np.array(own)[entries.owner], issued=issued))
        check_vintage_values(sum(len(part.day) for part in parts))
    assert latest is not None
    findings.notes += latest.findings.notes
    return replace(
        latest,
        locations=replace(latest.locations, names=list(owners)),
        findings=findings,
        entries=only_changes(with_withdrawals(Entries.joined(*parts).sorted())),
        releases=np.array(sorted(files), np.int64),
        vintages="the names of the files, with every value in each",
    )


def _owners(own: list[str], names: dict[str, str], owners: dict[str, int]) -> list[int]:
    """The positions in `owners` of one file's locations. `names` has the latest spellings."""
    for name in own:
        names.setdefault(spelling_key(name), name)
    latest = (names[spelling_key(name)] for name in own)
    # Two spellings that one file kept apart stay apart.
    present = set(own)
    merged = [name if new in present else new for name, new in zip(own, latest, strict=True)]
    return [owners.setdefault(name, len(owners)) for name in merged]


def _dated_files(folder: Path) -> tuple[dict[int, Path], list[str]]:
    """Each snapshot by its day, and a note of any other tables."""
    try:
        paths = sorted(path for path in folder.iterdir() if TABLE_SUFFIXES.search(path.name))
    except OSError as error:
        raise InputError(f"The folder cannot be opened ({error.strerror}).") from None
    paths = [path for path in paths if not path.name.startswith((".", "~$"))]
    written = {path: [m[0] for m in _DATE_IN_NAME.finditer(path.name)] for path in paths}
    dated = [path for path in paths if written[path]]
    if not dated:
        raise InputError(
            "This is a folder, and no table in it has a date in its name, like "
            "counts-2024-01-31.csv. Give a file, or set PYCOVID_DATA to the folder."
        )
    try:
        days, _ = parse_dates([written[path][-1] for path in dated], None, str)
    except InputError:
        raise InputError(
            f"The dates in names like {dated[0].name!r} could be read in two ways. Rename the "
            "files with the year first, like counts-2024-01-31.csv."
        ) from None
    files: dict[int, Path] = {}
    for day, path in zip(days.tolist(), dated, strict=True):
        if day == NO_DATE:
            raise InputError(f"The date in the name {path.name!r} does not exist. Rename it.")
        if files.setdefault(day, path) != path:
            raise InputError(
                f"{files[day].name!r} and {path.name!r} are both dated {iso(day)}. Keep one file "
                "for each date in the folder."
            )
    others = [path.name for path in paths if not written[path]]
    return files, [f"With no date in the name, and so not read: {listed(others, 3)}."] * bool(
        others
    )


def _check_alike(found: Collected, latest: Collected, path: Path, latest_path: Path) -> None:
    one, other = found.measure, latest.measure
    if (one.quantity, one.meaning) != (other.quantity, other.meaning):
        raise InputError(
            f"The counts are {one.name!r} in {path.name} and {other.name!r} in {latest_path.name}. "
            "Choose a column that every file has with `column`, or head them alike."
        )
    if (
        bool(found.locations.columns) != bool(latest.locations.columns)
        and not one.has_locations_across
    ):
        raise InputError(
            f"Only one of {path.name} and {latest_path.name} seems to name locations. Give "
            "`location_column`, or lay the files out alike."
        )
