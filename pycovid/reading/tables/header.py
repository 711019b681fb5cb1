"""Which of the rows above the data names its columns."""

import numpy as np

from pycovid.reading.cells.headers import heading
from pycovid.reading.files.grid import Grid
from pycovid.reading.tables.table import spread


def find_header(grid: Grid, first: int, dated: list[int]) -> int | None:
    """Of the rows above the data, the one most like column names, not titles or units."""
    used = np.count_nonzero(spread(grid.codes[first:]), axis=0) > 0
    best, best_score = None, (0.0, 0)
    for index in range(first):
        row = grid.row(index)
        named = [text for text, is_used in zip(row, used, strict=True) if text and is_used]
        is_data = all(row[column][:1].isdigit() for column in dated)
        is_data &= named != [str(number) for number in range(len(named))]  # as pandas writes
        is_title = len(named) == 1 and (bool(row[0]) or used.sum() > 2) and used.sum() > 1
        if is_data or is_title or 2 * len(named) < used.sum():
            continue
        headings = [heading(text) for text in named[:50] if not text.startswith("#")]
        known = sum(h.is_date + h.is_place + 2 * bool(h.quantity) for h in headings)
        known += 2 * any(heading(row[column]).is_date for column in dated)
        # Between equals, the lowest row is taken, as titles are commoner than units.
        score = (len(set(named)) + known / 2, index)
        if score > best_score:
            best, best_score = index, score
    return best


def column_names(grid: Grid, header: int, first: int, dated: list[int]) -> list[str]:
    names = grid.row(header)
    is_one_short = grid.widths[header] + 1 == grid.widths[first:].min()
    if is_one_short and any(c and heading(names[c - 1]).is_date for c in dated):
        return ["index", *names[:-1]]  # R leaves its row names without a heading
    for upper in (header - 1, header):
        if upper >= 0 and upper + 1 < first:
            names = _join_header_rows(grid.row(upper), grid.row(upper + 1)) or names
    return names


def _join_header_rows(upper: list[str], lower: list[str]) -> list[str] | None:
    """'Deaths' over 'New' and 'Total' makes 'Deaths New' and 'Deaths Total'."""
    named = [name for name in lower if name]
    repeated = [heading(name) for name in set(named) if named.count(name) > 1]
    is_grouped = len(set(filter(None, upper[1:]))) > 1
    if not (is_grouped and any(name.meaning or name.quantity for name in repeated)):
        return None
    joined, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = above or group
        joined.append(f"{group} {below}".strip() if named.count(below) > 1 else below or above)
    return joined
