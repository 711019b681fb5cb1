"""Populations from JHU's lookup table."""

from pathlib import Path

import pandas as pd

from pycovid.errors import InputError
from pycovid.reading.sources.downloads import FILES, data_folder
from pycovid.series.names import JHU_NAMES

_COLUMNS = ["Admin2", "Province_State", "Country_Region", "Population"]


def populations_near(folder: Path | None) -> dict[str, float]:
    """From the lookup table in `folder` or in PYCOVID_DATA. With neither, there are none."""
    for candidate in filter(None, (folder, data_folder())):
        if (path := candidate / FILES["populations"].name).is_file():
            return _read_populations(path)
    return {}


def _read_populations(path: Path) -> dict[str, float]:
    """Populations under names like 'Italy', 'Georgia, US' and 'Cook, Illinois, US'."""
    try:
        table = pd.read_csv(path, usecols=_COLUMNS, dtype=str, keep_default_na=False)[_COLUMNS]
    except ValueError:
        raise InputError(
            f"{path} is not JHU's lookup table, which has the columns {', '.join(_COLUMNS)}."
        ) from None
    table["Population"] = pd.to_numeric(table["Population"], errors="coerce")
    return {
        ", ".join(filter(None, (county, state, JHU_NAMES.get(country, country)))): float(people)
        for county, state, country, people in table.itertuples(index=False)
        if people > 0
    }
