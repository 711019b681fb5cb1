"""The default data: JHU's countries and the New York Times' US states."""

from pycovid.data.dataset import Dataset
from pycovid.data.downloads import FILES, data_folder, locate
from pycovid.data.options import QUANTITIES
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
    if quantity not in QUANTITIES:
        raise InputError(f"quantity must be 'deaths' or 'cases', not {quantity!r}.")
    paths = locate([quantity, "states", "populations"])
    paths.pop("populations", None)  # the reader finds it beside the others
    if not paths:
        raise InputError(
            f"PYCOVID_DATA ({data_folder()}) holds neither {FILES[quantity].name} nor "
            f"{FILES['states'].name}. Add one, or unset PYCOVID_DATA to download them."
        )
    parts = [read(path, column=quantity) for path in paths.values()]
    return Dataset(
        (series for part in parts for series in part.values()),
        (reading for part in parts for reading in part.readings),
        {name: problem for part in parts for name, problem in part.problems.items()},
    )
