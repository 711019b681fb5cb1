"""Accepting whatever a notebook user holds as series."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import pandas as pd

from pycovid.errors import InputError
from pycovid.reading.files.arrow import is_arrow_frame
from pycovid.reading.read import read
from pycovid.series.counts import CountSeries
from pycovid.series.dataset import Dataset
from pycovid.series.names import check_distinct, listed


def as_series(data: object, name: str | None = None) -> CountSeries:
    """`data` as a CountSeries. A data frame is read like a file, and must hold one location."""
    if isinstance(data, pd.Series | pd.DataFrame) or is_arrow_frame(data):
        data = read(data)
    if isinstance(data, Dataset):
        names = [*data, *data.problems]
        if len(names) > 1:
            raise InputError(
                f"The data hold {len(names):,} locations ({listed(names, 4)}). "
                f"Choose one, as in pycovid.read(data)[{names[0]!r}]."
            )
        data = data[names[0]]
    if not isinstance(data, CountSeries):
        raise InputError(
            f"Expected counts by date, not {type(data).__name__}. Pass a pandas Series indexed by "
            "date, pycovid.read(FILE)[LOCATION] or pycovid.load(LOCATION)."
        )
    return data if name is None else replace(data, name=name)


def as_dataset(data: Any) -> Dataset:
    """`data` as a Dataset: a path or data frame to read, or series in a list or by name."""
    if isinstance(data, pd.DataFrame | pd.Series | str | PathLike) or is_arrow_frame(data):
        data = read(data)
    if isinstance(data, Dataset):
        return data
    if isinstance(data, Mapping):
        series = [as_series(one, str(name)) for name, one in data.items()]
    else:
        series = [as_series(one) for one in (data if isinstance(data, Iterable) else [data])]
    if not series:
        raise InputError("There are no locations to work on.")
    check_distinct(one.name for one in series)
    return Dataset(series)
