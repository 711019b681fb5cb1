"""The default data: JHU's countries and the New York Times' US states."""

from dataclasses import replace

from pycovid.data.dataset import Dataset
from pycovid.data.downloads import FILES, data_folder, locate
from pycovid.data.populations import read_populations
from pycovid.data.read import read
from pycovid.data.series import CountSeries
from pycovid.errors import InputError


def load(location: str, *, quantity: str = "deaths") -> CountSeries:
    """COVID-19 deaths or cases of a country ("Italy") or a US state ("Georgia, US").

    The files come from the folder in PYCOVID_DATA, else from the cache, else from a download.
    """
    return load_dataset(quantity)[location]


def load_dataset(quantity: str = "deaths") -> Dataset:
    """Every country and US state, with its population."""
    if quantity not in ("deaths", "cases"):
        raise InputError(f"quantity must be 'deaths' or 'cases', not {quantity!r}.")
    paths = locate([quantity, "states", "populations"])
    lookup = paths.pop("populations", None)
    if not paths:
        raise InputError(
            f"PYCOVID_DATA ({data_folder()}) holds neither {FILES[quantity].name} nor "
            f"{FILES['states'].name}. Add one, or unset PYCOVID_DATA to download them."
        )
    populations = read_populations(lookup) if lookup else {}
    parts = [read(path, column=quantity, cumulative=True) for path in paths.values()]
    return Dataset(
        (
            replace(series, population=populations.get(name))
            for part in parts
            for name, series in part.items()
        ),
        (reading for part in parts for reading in part.readings),
        {name: problem for part in parts for name, problem in part.problems.items()},
    )
