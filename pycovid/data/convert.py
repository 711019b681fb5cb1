"""Accepting whatever a notebook user holds as one location's series."""

from dataclasses import replace

import pandas as pd

from pycovid.data.dataset import Dataset
from pycovid.data.names import listed
from pycovid.data.read import read
from pycovid.data.series import CountSeries
from pycovid.errors import InputError


def as_series(data: object, name: str | None = None) -> CountSeries:
    """`data` as a CountSeries. A pandas object is read like a file, and must hold one location."""
    if isinstance(data, pd.Series | pd.DataFrame):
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
