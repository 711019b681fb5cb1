"""The one reader behind every command and the notebook interface."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pycovid.data.dataset import Dataset, Reading
from pycovid.data.names import JHU_NAMES
from pycovid.data.series import CountSeries


def read(
    source: Any, *, column: str | None = None, cumulative: bool | None = None, **_: Any
) -> Dataset:
    """Read a JHU file, an NYT file, a plain file of dates and counts, or a pandas object."""
    quantity = column or "deaths"
    label = Path(source).name if isinstance(source, str | Path) else "series"
    if isinstance(source, pd.Series):
        wide = source.to_frame(str(source.name or label))
    else:
        table = source if isinstance(source, pd.DataFrame) else pd.read_csv(source)
        if "Country/Region" in table:
            wide = table.iloc[:, 4:].groupby(table["Country/Region"].replace(JHU_NAMES)).sum().T
            wide.index = pd.to_datetime(wide.index, format="%m/%d/%y")
            cumulative = True
        elif "state" in table:
            wide = table.pivot(index="date", columns="state", values=quantity).add_suffix(", US")
        elif "location" in table:
            wide = table.pivot(index="date", columns="location", values=quantity)
        else:
            wide = table.set_index(table.columns[0])
            wide = (wide[quantity] if quantity in wide else wide.iloc[:, 0]).to_frame(label)
    wide.index = pd.to_datetime(wide.index)
    found = []
    for name in wide:
        values = wide[name].dropna().sort_index().astype(float)
        rising = (values.diff() < 0).mean() < 0.05 if cumulative is None else cumulative
        days = (values.index - values.index[0]).days.to_numpy()
        counts, spans = np.full(days[-1] + 1, np.nan), np.zeros(days[-1] + 1, np.int64)
        counts[days] = np.diff(values, prepend=0) if rising else values
        spans[days] = np.diff(days, prepend=-1) if rising else 1
        found.append(CountSeries(name, values.index[0], counts, spans, quantity=quantity))
    return Dataset(found, [Reading(label, "", "", "", quantity, "", "")])
