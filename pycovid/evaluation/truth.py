"""A known truth that a user supplies, as a table or as the file that `pycovid simulate` wrote."""

from pathlib import Path

import pandas as pd

from pycovid.errors import InputError

_WANTED = (
    "a 'date' like 2020-03-31 and a numeric 'growth' or 'r' in each row, as `pycovid simulate` "
    "gives"
)


def read_truth(path: Path) -> pd.DataFrame:
    try:
        return pd.read_csv(path)
    except OSError as error:
        raise InputError(f"Cannot read `truth` {path}: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"`truth` {path} is not a CSV file with {_WANTED}.") from None


def checked_truth(truth: pd.DataFrame, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """The true `growth`, and `daily` and `r` if they are given, on `dates`."""
    try:
        table = pd.DataFrame(truth)
        table = table.set_index("date") if "date" in table else table
        table.index = pd.to_datetime(table.index, format="ISO8601")
        table = table.assign(growth=table.get("growth", float("nan"))) if "r" in table else table
        table = table[["growth", *table.columns.intersection(["daily", "r"])]].astype(float)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"The truth needs {_WANTED}.") from None
    if table.index.has_duplicates:
        raise InputError("The truth has a date twice. Give the truth of one location.")
    table = table.reindex(dates)
    if table.filter(["growth", "r"]).isna().all(axis=None):
        raise InputError(
            f"The truth has no R and no growth rate from {dates[0].date()} to {dates[-1].date()}, "
            "the days that are estimated. Is it the truth of this series?"
        )
    return table
