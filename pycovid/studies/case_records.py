"""How the case-based models' tables travel from a batch task to the output files."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from pycovid.studies.batch.jobs import Outcome


def pack(table: pd.DataFrame) -> dict[Any, Any]:
    """`table`, with its index as columns, in a form that JSON can hold."""
    flat = table.reset_index()
    for name in flat.select_dtypes("datetime"):
        flat[name] = flat[name].dt.strftime("%Y-%m-%d")
    return flat.to_dict("list")


def stack(outcomes: Iterable[Outcome], name: str) -> pd.DataFrame:
    """Every location's packed table `name`, one below the other."""
    parts = [
        pd.DataFrame({"location": outcome.location, **outcome.record[name]})
        for outcome in outcomes
        if name in outcome.record
    ]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["location"])


def rows(outcomes: Iterable[Outcome], columns: Sequence[str]) -> pd.DataFrame:
    """One row for each location. One without a result has only its status and the reason."""
    found = [
        {**one.record, "location": one.location, "status": one.status, "message": one.message}
        for one in outcomes
    ]
    return pd.DataFrame(found, columns=list(columns))
