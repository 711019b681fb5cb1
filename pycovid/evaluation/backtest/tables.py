"""The small tables that a user may hand to a backtest."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from pycovid.errors import InputError
from pycovid.series.counts import parse_date
from pycovid.series.names import listed


def given_table(source: Any, option: str, columns: Sequence[str]) -> pd.DataFrame:
    """A DataFrame or a CSV file, which must have rows and `columns`."""
    if isinstance(source, pd.DataFrame):
        table = source
    else:
        try:
            table = pd.read_csv(source, dtype=str, keep_default_na=False)
        except OSError as error:
            raise InputError(f"Cannot read {source} for {option}: {error.strerror}.") from None
        except ValueError:
            raise InputError(
                f"{option} takes a CSV file in UTF-8, and {source} is not one."
            ) from None
    table = table.rename(columns=lambda name: str(name).strip())
    if missing := [name for name in columns if name not in table]:
        raise InputError(f"{option} needs a column {missing[0]!r}. It has {listed(table.columns)}.")
    if table.empty:
        raise InputError(f"{option} has no rows.")
    return table


def dates_in(table: pd.DataFrame, column: str, option: str) -> list[pd.Timestamp]:
    what = f"Each {column} in {option}"
    if table[column].isna().any():
        raise InputError(f"{what} must be a date, and one is blank.")
    parsed = {
        value: parse_date(value.strip() if isinstance(value, str) else value, what)
        for value in table[column].unique()
    }
    return [parsed[value] for value in table[column]]
