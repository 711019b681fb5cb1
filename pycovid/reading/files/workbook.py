"""Excel workbooks."""

import io
import warnings
from collections.abc import Iterator
from typing import Any

from pycovid.errors import InputError
from pycovid.reading.files.grid import Grid, as_text, make_grid
from pycovid.series.names import fold, listed


def workbook_grids(content: bytes, sheet: str | None) -> list[Grid]:
    """The sheet with that name or number, else every visible sheet."""
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return [
                make_grid(_rows(page), f"workbook, sheet {page.title!r}", sheet=page.title)
                for page in _choose(book.worksheets, sheet)
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"This is not a readable xlsx workbook ({error}). Save it again, or as CSV."
        ) from None


def _choose(pages: list[Any], sheet: str | None) -> list[Any]:
    if sheet is None:
        return [page for page in pages if page.sheet_state == "visible"] or pages
    named = [page for page in pages if page.title == sheet]
    named += [page for page in pages if fold(page.title) == fold(sheet)]
    named += [page for number, page in enumerate(pages, 1) if str(number) == sheet]
    if not named:
        titles = listed((page.title for page in pages), 30)
        raise InputError(f"There is no sheet {sheet!r}. The sheets are {titles}.")
    return named[:1]


def _rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # some writers record the wrong extent
    for line, values in enumerate(page.iter_rows(values_only=True), 1):
        cells = [as_text(value) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells
