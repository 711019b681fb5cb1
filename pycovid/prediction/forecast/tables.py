"""A forecast's tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from pycovid.arrays import RATE_COLUMNS
from pycovid.flags import status_of
from pycovid.prediction.draws import band_table, chance_above, row_labels, strata_of
from pycovid.prediction.forecast.location import Outlook
from pycovid.series.counts import CountSeries

_LOCATION_COLUMNS = (
    *("location", "status", "last_date", "probability_growing"),
    *(f"{name}{band}" for name in ("daily", "growth") for band in ("", "_q2.5", "_q97.5")),
    *("last_week", "probability_rise", "methods", "flags", "message"),
    *("last_week_reported", "outlook"),
)


def forecast_table(
    weekly: xr.DataArray,
    daily: xr.DataArray | None,
    series: Mapping[str, CountSeries],
    above: float | None,
) -> pd.DataFrame:
    """Each series' weeks, and then its days."""
    parts = [_bands(weekly, "weekly")]
    if above is not None:
        chances = chance_above(weekly, above).to_numpy().ravel()
        parts[0]["probability_above"] = chances[~np.isnan(chances)]
    if daily is not None:
        parts.append(_bands(daily, "daily"))
    order = {name: index for index, name in enumerate(series)}
    table = pd.concat(parts).sort_values(
        "_series", key=lambda names: names.map(order), kind="stable"
    )
    people = {name: one.population for name, one in series.items() if one.measure.is_count}
    if any(people.values()):
        per_person = 1e5 / table["_series"].map(people).astype(float)
        table = table.assign(
            **{rate: table[band] * per_person for rate, band in RATE_COLUMNS.items()}
        )
    strata = strata_of(weekly)
    return table[[*table.columns.drop(["_series", *strata]), *strata]].reset_index(drop=True)


def chances_table(paths: xr.DataArray, level: float) -> pd.DataFrame:
    highest = paths.copy(data=np.maximum.accumulate(paths.to_numpy(), axis=-1))
    chances = {
        name: chance_above(draws, level).to_numpy().ravel()
        for name, draws in (("probability", paths), ("probability_by", highest))
    }
    return row_labels(paths).assign(**chances)[["location", "date", *chances, *strata_of(paths)]]


def locations_table(
    situations: Mapping[str, Outlook],
    paths: xr.DataArray,
    problems: Mapping[str, str],
    above: float | None,
) -> pd.DataFrame:
    labels = {name: paths[name].to_pandas() for name in ("location", *strata_of(paths))}
    if above is not None:
        labels = {"probability_above": chance_above(paths.max("date"), above).to_pandas()} | labels
    rows = [
        _row(situations[name]) | {column: values[name] for column, values in labels.items()}
        for name in ranked(situations)
    ]
    rows += [
        {"location": name, "status": "skipped", "message": reason}
        for name, reason in problems.items()
    ]
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*_LOCATION_COLUMNS, *labels])))


def ranked(situations: Mapping[str, Outlook]) -> list[str]:
    """The names, those most likely to be growing first."""

    def rank(name: str) -> tuple[float, ...]:
        one = situations[name]
        today = (one.today.get(key, -np.inf) for key in ("probability_growing", "growth"))
        return (*today, np.nan_to_num(one.probability_rise))

    return sorted(situations, key=rank, reverse=True)


def _bands(draws: xr.DataArray, quantity: str) -> pd.DataFrame:
    return band_table(draws, quantity=quantity, _series=row_labels(draws)["series"])


def _row(one: Outlook) -> dict[str, Any]:
    flags = sorted(one.flags, key=lambda flag: not flag.is_warning)
    return one.today | {
        "status": status_of(flags),
        "last_date": one.last_date,
        "last_week": one.last_week,
        "probability_rise": round(one.probability_rise, 2),
        "methods": " ".join(one.methods),
        "flags": " ".join(flag.code for flag in flags),
        "message": " ".join(flag.message for flag in flags),
        "last_week_reported": one.last_week_reported,
        "outlook": one.outlook,
    }
