"""Parquet and Arrow files, and frames from any library that speaks Arrow, such as polars."""

import io
from typing import Any

from pycovid.errors import InputError
from pycovid.reading.files.content import check_size
from pycovid.reading.files.grid import Grid, check_cells, pandas_grid

_PARQUET, _ARROW = b"PAR1", b"ARROW1"


def is_arrow_file(content: bytes) -> bool:
    return content.startswith((_PARQUET, _ARROW))


def is_arrow_frame(source: object) -> bool:
    """A polars LazyFrame counts too."""
    kind = type(source)
    return hasattr(kind, "__arrow_c_stream__") or hasattr(kind, "collect_schema")


def arrow_file_grid(content: bytes) -> Grid:
    import pyarrow as pa
    from pyarrow import parquet

    form = "Parquet" if content.startswith(_PARQUET) else "Arrow"
    try:
        if form == "Arrow":
            return _grid(pa.ipc.open_file(io.BytesIO(content)).read_all(), form)
        file = parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_cells(about.num_rows * about.num_columns)
        check_size(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        return _grid(file.read(use_threads=False), form)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError, OverflowError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(f"The {form} file is damaged or cut short ({cause}).") from None


def arrow_frame_grid(frame: Any) -> Grid:
    import pyarrow as pa

    library, kind = type(frame).__module__.partition(".")[0], type(frame).__name__
    if hasattr(frame, "collect") and not hasattr(frame, "__arrow_c_stream__"):
        frame = frame.collect()
    try:
        table = pa.table(frame.to_arrow() if hasattr(frame, "to_arrow") else frame)
    except (pa.ArrowException, TypeError, ValueError):
        raise InputError("This is not a table. Pass a frame with dates and counts.") from None
    return _grid(table, f"{library} {kind}")


def _grid(table: Any, form: str) -> Grid:
    import pyarrow as pa

    check_cells(table.num_rows * table.num_columns)
    for i, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type):  # older pyarrow refuses polars' unsigned codes
            signed = pa.dictionary(pa.int64(), field.type.value_type)
            table = table.set_column(i, field.name, table.column(i).cast(signed))
    return pandas_grid(table.to_pandas(date_as_object=False, use_threads=False), form)
