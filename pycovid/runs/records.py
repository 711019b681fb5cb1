"""How tables travel from a job to the output files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pycovid.runs.job import Outcome


@dataclass(frozen=True, eq=False)
class RunTables:
    """What a run over many locations gives."""

    outcomes: tuple[Outcome, ...]
    tables: dict[str, pd.DataFrame]  # each is also the CSV file of its name

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __repr__(self) -> str:
        return f"<Tables {', '.join(self.tables)}: {tally(self.outcomes)}>"


def tally(outcomes: Iterable[Outcome]) -> str:
    """Such as "118 ok, 11 with a warning, 1 skipped"."""
    statuses = [outcome.status for outcome in outcomes]
    words = {"ok": "ok", "warning": "with a warning", "skipped": "skipped", "failed": "failed"}
    return ", ".join(f"{statuses.count(s):,} {words[s]}" for s in words if s in statuses)


def skipped(reasons: Mapping[str, str]) -> list[Outcome]:
    return [Outcome(location, "skipped", reason) for location, reason in reasons.items()]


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
