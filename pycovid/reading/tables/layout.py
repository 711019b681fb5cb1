"""Finding the table in a grid: where its dates are, and which row names its columns."""

import re
from dataclasses import replace
from functools import cache

import numpy as np

from pycovid.errors import InputError
from pycovid.reading.cells.dates import NUMBER_FORMATS, is_date, strptime_format
from pycovid.reading.cells.headers import heading
from pycovid.reading.cells.numerals import is_missing, is_number
from pycovid.reading.files.grid import Grid
from pycovid.reading.options import ReadOptions
from pycovid.reading.tables.table import DatedTable, find_column, spread
from pycovid.series.names import fold, listed

_MAX_TITLE_ROWS = 100
_MIN_DATES_ACROSS = 3
# Unless asked for, numbers pass for dates only if they fall in about 1980 to 2060.
_LIKELY = {
    "serial": r"[3-5]\d{4}([.,]\d+)?",
    "unix": r"[12]\d{9}(\d{3})?",
    "week": r"(19|20)\d\d[-/ ]?\d\d?",
}
_HOUSEKEEPING = "updated?|created|checked|modified|downloaded|extracted|as|version"
PERIOD_START = "start|starting|begin|beginning|commencing|from"


def find_table(grid: Grid, options: ReadOptions) -> DatedTable:
    if not len(grid.codes):
        raise InputError("There are no data: it is empty.")
    given = options.date_format and strptime_format(options.date_format)
    for date_format in [given] if given else [None, *NUMBER_FORMATS]:
        search = _Search(grid, date_format, is_guess=not given and date_format is not None)
        table = None if options.date_column else search.across()
        table = table or search.down(options.date_column)
        if table is None and date_format is None and (joined := _join_date_parts(grid)):
            table = _Search(joined, None, is_guess=False).down(options.date_column)
        if table is not None:
            return table
    raise InputError(_explain_no_dates(grid, options))


class _Search:
    """Looks for dates written in one format, or in any of the usual ways if that is None."""

    def __init__(self, grid: Grid, date_format: str | None, is_guess: bool) -> None:
        self.grid, self.date_format, self.is_guess = grid, date_format, is_guess
        self.is_date = cache(self._is_date)

    def _is_date(self, text: str) -> bool:
        if self.is_guess and not re.fullmatch(_LIKELY[str(self.date_format)], text):
            return False
        return is_date(text, self.date_format)

    def across(self) -> DatedTable | None:
        """A row of dates, with counts below them."""
        for index in range(min(len(self.grid.codes) - 1, _MAX_TITLE_ROWS)):
            row = self.grid.row(index)
            columns = [i for i, text in enumerate(row) if self.is_date(text)]
            if len(columns) < _MIN_DATES_ACROSS:
                continue
            if self.is_guess:
                is_header = _steps_evenly([row[i] for i in columns])
            else:
                below = self.grid.codes[index + 1 : index + 6, columns].ravel().tolist()
                texts = [self.grid.texts[code] for code in below]
                is_header = 4 * sum(map(self.is_date, texts)) < len(texts)
                is_header &= any(map(is_number, texts)) or not any(texts)
            if is_header and 2 * len(columns) > columns[-1] - columns[0]:
                # A mistyped date among the others must be reported, not passed over.
                dated = [i for i, text in enumerate(row) if re.match(r"\d+[-/.]\w+[-/.]\d", text)]
                first, last = min(columns + dated), max(columns + dated)
                while row[last + 1 : last + 2] == [""] and self._has_counts(index + 1, last + 1):
                    last += 1
                return self._table(index, row, index + 1, list(range(first, last + 1)), True)
            if not self.is_guess and index and not is_header and len(columns) < len(row) // 2:
                return None
        return None

    def _has_counts(self, start: int, column: int) -> bool:
        return any(is_number(self.grid.texts[c]) for c in spread(self.grid.codes[start:, column]))

    def down(self, wanted: str | None) -> DatedTable | None:
        """A column of dates, with or without a header above it."""
        grid = self.grid
        candidates = []
        for column, codes in enumerate(spread(grid.codes).T.tolist()):
            dates = sum(self.is_date(grid.texts[code]) for code in codes)
            if dates and 3 * dates >= np.count_nonzero(codes):
                candidates.append(column)
        first = self._first_data_row(candidates)
        if first is None:
            return None
        header = self._header_row(first, candidates)
        if header is None:
            names = [str(number + 1) for number in range(grid.codes.shape[1])]
        else:
            names = self._names(header, first, candidates)
        while header is None and first and sum(map(is_number, grid.row(first - 1))):
            first -= 1  # a count whose date is missing or mistyped
        table = self._table(header, names, first if header is None else header + 1, [], False)
        dated = candidates
        if wanted:
            candidates = [c for c in candidates if c == table.find(wanted, "`date_column`")]
        elif self.is_guess:
            candidates = [c for c in candidates if self._holds_dates(table, c)]
        if not candidates:
            return None
        chosen = min(candidates, key=lambda c: _date_rank(table, c))
        vintages = [
            column
            for column in dated
            if column != chosen
            and table.heading(column).is_vintage
            and len(table.distinct(column)) > 1
        ]
        return replace(table, date_columns=[chosen], vintage_column=next(iter(vintages), None))

    def _holds_dates(self, table: DatedTable, column: int) -> bool:
        name = table.heading(column)
        if self.date_format == "week":
            return name.has("week|yearweek|isoweek|semaine|woche|semana")
        dates = [text for text in table.distinct(column) if self.is_date(text)]
        return name.is_date or (not name.is_measure and _steps_evenly(dates))

    def _first_data_row(self, candidates: list[int]) -> int | None:
        """The first dated row that has a number too, or has another dated row below it."""
        previous = None
        for index in range(min(len(self.grid.codes), _MAX_TITLE_ROWS) if candidates else 0):
            row = self.grid.row(index)
            dated = {column for column in candidates if self.is_date(row[column])}
            if dated and any(is_number(text) for i, text in enumerate(row) if i != min(dated)):
                return index if previous is None else previous
            if not dated:
                previous = None
            elif previous is None:
                previous = index
        return previous

    def _header_row(self, first: int, candidates: list[int]) -> int | None:
        """Of the rows above the data, the one most like column names, not titles or units."""
        used = np.count_nonzero(spread(self.grid.codes[first:]), axis=0) > 0
        best, best_score = None, (0.0, 0)
        for index in range(first):
            row = self.grid.row(index)
            named = [text for text, is_used in zip(row, used, strict=True) if text and is_used]
            is_data = all(row[column][:1].isdigit() for column in candidates)
            is_data &= named != [str(number) for number in range(len(named))]  # as pandas writes
            is_title = len(named) == 1 and (bool(row[0]) or used.sum() > 2) and used.sum() > 1
            if is_data or is_title or 2 * len(named) < used.sum():
                continue
            headings = [heading(text) for text in named[:50] if not text.startswith("#")]
            known = sum(h.is_date + h.is_place + 2 * bool(h.quantity) for h in headings)
            known += 2 * any(heading(row[column]).is_date for column in candidates)
            # Between equals, the lowest row is taken, as titles are commoner than units.
            score = (len(set(named)) + known / 2, index)
            if score > best_score:
                best, best_score = index, score
        return best

    def _names(self, header: int, first: int, candidates: list[int]) -> list[str]:
        names = self.grid.row(header)
        is_one_short = self.grid.widths[header] + 1 == self.grid.widths[first:].min()
        if is_one_short and any(c and heading(names[c - 1]).is_date for c in candidates):
            return ["index", *names[:-1]]  # R leaves its row names without a heading
        for upper in (header - 1, header):
            if upper >= 0 and upper + 1 < first:
                names = _join_header_rows(self.grid.row(upper), self.grid.row(upper + 1)) or names
        return names

    def _table(
        self, header: int | None, names: list[str], start: int, dates: list[int], is_across: bool
    ) -> DatedTable:
        grid = self.grid
        codes, widths = grid.codes[start:], grid.widths[start:]
        is_overlong = np.zeros(len(codes), bool)
        if grid.delimiter and grid.delimiter != " ":
            usual = int(np.bincount(widths).argmax())
            named = usual if header is None else max(i + 1 for i, name in enumerate(names) if name)
            width = usual if header is None else max(int(grid.widths[header]), named)
            is_overlong = codes[:, width:].any(axis=1) | (widths > max(width, usual))
            is_overlong &= codes[:, : max(width, usual)].any(axis=1)
        line = None if header is None else int(grid.lines[header])
        lines = grid.lines[start:]
        return DatedTable(
            grid, names, codes, lines, is_overlong, dates, self.date_format, is_across, line
        )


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


def _date_rank(table: DatedTable, column: int) -> tuple[bool, bool, bool, int]:
    """Lowest for the date that the counts belong to, rather than when the row was edited."""
    name, days = table.heading(column), len({text[:10] for text in table.distinct(column)})
    is_aside = name.has(_HOUSEKEEPING) or name.has(PERIOD_START) or name.is_vintage
    return days == 1, is_aside, not (name.is_date and len(name.words) == 1), -days


def _steps_evenly(texts: list[str]) -> bool:
    if len(texts) < 5 or not all(text.isdecimal() for text in texts):
        return False
    steps = np.diff(sorted(map(int, texts)))
    return bool(max(np.mean(steps == 1), np.mean(steps == 7)) > 0.8)


def _join_date_parts(grid: Grid) -> Grid | None:
    """The grid with a column of dates in place of its year, month and day, or year and week."""
    for index in range(min(len(grid.codes), _MAX_TITLE_ROWS)):
        names = [re.sub("^iso|ofmonth$|number$", "", fold(name)) for name in grid.row(index)]
        for parts, spelling in (
            (("year", "month", "day"), "{}-{}-{}"),
            (("year", "week"), "{}-W{}"),
        ):
            if set(parts) <= set(names):
                columns = [names.index(part) for part in parts]
                keys, which = np.unique(grid.codes[index:, columns], axis=0, return_inverse=True)
                cells = [[grid.texts[code].removesuffix(".0") for code in key] for key in keys]
                dates = [spelling.format(*key) for key in cells]
                codes = grid.codes.copy()
                codes[:, columns] = 0
                codes[index:, columns[0]] = len(grid.texts) + which.ravel()
                dates[which.ravel()[0]] = ", ".join(parts)
                return replace(grid, codes=codes, texts=grid.texts + dates)
    return None


def _explain_no_dates(grid: Grid, options: ReadOptions) -> str:
    top = [grid.row(index) for index in range(min(len(grid.codes), 20))]
    index = max(range(len(top)), key=lambda i: sum(map(bool, top[i])))
    names = top[index]
    columns = f"The columns are {listed((name[:40] for name in names if name), 40)}."
    if index + 1 == len(grid.codes):
        return f"There are no rows of data. {columns}"
    column = next((i for i, name in enumerate(names) if heading(name).is_date), None)
    if options.date_column:
        column = find_column(names, options.date_column)
        if column is None:
            return f"There is no column {options.date_column!r} for `date_column`. {columns}"
    if not grid.delimiter and not grid.sheet and column is None and not options.date_format:
        return "There are no dates. Index the counts by date, as with pandas.date_range."
    cells = [row[column or 0] for row in top[index + 1 :]]
    sample = next((text[:40] for text in cells if not is_missing(text)), "")
    if options.date_format:
        return f"No dates match `date_format` {options.date_format}; {sample!r} does not. {columns}"
    if column is not None:
        return (
            f"Column {names[column]!r} holds {sample!r}, which is not a date with a day, month and "
            f"year. Write dates like 2020-03-31, or give `date_column` or `date_format`. {columns}"
        )
    return f"No dates were found. Give `date_column` and `date_format`. {columns}"
