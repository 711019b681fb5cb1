"""The table of quantiles that a hubverse forecast hub takes."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from pycovid.arrays import Floats
from pycovid.errors import InputError

LEVELS: Floats = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]
HUB_COLUMNS = (
    "reference_date",
    "target",
    "horizon",
    "location",
    "target_end_date",
    "output_type",
    "output_type_id",
    "value",
)


def hub_rows(
    quantiles: Floats,
    *,
    reference_date: pd.Timestamp,
    target: str,
    location: str,
    horizons: Iterable[int],
    dates: Iterable[pd.Timestamp],
) -> pd.DataFrame:
    """One location's rows. `quantiles` has a row for each date and a column for each level."""
    return pd.DataFrame(
        {
            "reference_date": reference_date,
            "target": target,
            "horizon": np.repeat(list(horizons), len(LEVELS)),
            "location": location,
            "target_end_date": pd.DatetimeIndex(list(dates)).repeat(len(LEVELS)),
            "output_type": "quantile",
            "output_type_id": np.tile(LEVELS, len(quantiles)),
            "value": np.ravel(quantiles),
        }
    )


def label_locations(table: pd.DataFrame, codes: Mapping[str, str | None]) -> pd.DataFrame:
    """`table` with each location's code in place of its name."""
    check_codes({name: codes.get(name) for name in table["location"].unique()})
    return table.assign(location=table["location"].map(codes))


def target_name(quantity: str, days: int = 7) -> str:
    """A name in the style of the hubs for totals of `days` days, where the user gives none."""
    span = {1: "day", 7: "wk"}.get(days, f"{days} day")
    return f"{span} inc {quantity}"


def check_codes(codes: Mapping[str, str | None]) -> None:
    for name, code in codes.items():
        if not code:
            raise InputError(f"The data give no code for {name}. Leave out `location_codes=True`.")
