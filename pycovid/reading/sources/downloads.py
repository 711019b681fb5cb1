"""Finding the publishers' files: in PYCOVID_DATA, else in the cache, else by download."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from pycovid.errors import InputError

_JHU = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/"
    "4360e50239b4eb6b22f3a1759323748f36752177/csse_covid_19_data/"
)
_NYT = (
    "https://raw.githubusercontent.com/nytimes/covid-19-data/"
    "62ef34cfcb60214be873a38d73619da9ea57d50b/"
)
_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class Published:
    """A file at a fixed commit of its publisher's repository."""

    url: str
    sha256: str | None

    @property
    def name(self) -> str:
        return self.url.rpartition("/")[2]


FILES = {
    "deaths": Published(
        f"{_JHU}csse_covid_19_time_series/time_series_covid19_deaths_global.csv",
        "4e87757a3e059c45650a1e1856614f8e339ee3c70653c378a7ba6f7b0ee8c72e",
    ),
    "cases": Published(
        f"{_JHU}csse_covid_19_time_series/time_series_covid19_confirmed_global.csv",
        "e6234a59eec4359d2577358b5220e1a7e3da74c162913cdb7d882db1413f98c2",
    ),
    "populations": Published(
        f"{_JHU}UID_ISO_FIPS_LookUp_Table.csv",
        "80bbd734ae7547dac8915d0960d01f43975c817bcddebebd19c026718a1368db",
    ),
    # No independent record of this file's hash is known, so only its commit is pinned.
    "states": Published(f"{_NYT}us-states.csv", None),
}


def data_folder() -> Path | None:
    """The folder named by PYCOVID_DATA, if it is set."""
    folder = os.environ.get("PYCOVID_DATA")
    return Path(folder).expanduser() if folder else None


def cache_folder() -> Path:
    """Where downloads are kept."""
    return user_cache_path("pycovid", appauthor=False) / "data"


def locate(keys: Sequence[str]) -> dict[str, Path]:
    """The path of each file in `keys`. PYCOVID_DATA may lack some, and is never added to.

    Of downloads, only the first must succeed.
    """
    folder = data_folder()
    if folder is None:
        return _download({key: FILES[key] for key in keys})
    if not folder.is_dir():
        raise InputError(f"PYCOVID_DATA is set to {str(folder)!r}, which is not a folder.")
    paths = {key: folder / FILES[key].name for key in keys}
    return {key: path for key, path in paths.items() if path.is_file()}


def _download(files: dict[str, Published]) -> dict[str, Path]:
    paths: dict[str, Path] = {}
    for key, file in files.items():
        try:
            paths[key] = _retrieve(file)
        except (OSError, ValueError) as error:
            if not paths:
                raise InputError(_explain(error, file, list(files.values()))) from None
            print(f"Warning: going on without {file.url}: {_cause(error)}.", file=sys.stderr)
    return paths


def _retrieve(file: Published) -> Path:
    import pooch

    def fetch(url: str, scratch: str, _: object) -> None:
        print(f"Downloading {file.name} into {cache_folder()}", file=sys.stderr)
        pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)(url, scratch, None)
        # Without a hash, a network's sign-in page would be cached for good.
        if Path(scratch).read_bytes().lstrip()[:1] in (b"<", b""):
            raise ValueError

    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("ERROR")
    try:
        return Path(pooch.retrieve(file.url, file.sha256, file.name, cache_folder(), None, fetch))
    finally:
        logger.setLevel(level)


def _cause(error: Exception) -> str:
    if not isinstance(error, OSError):
        return "what arrived is not the expected file, by its SHA-256 hash or content"
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered {response.status_code}"
    if error.filename:
        return f"{error.filename} cannot be written ({error.strerror})"
    return "there is no connection to the server"


def _explain(error: Exception, failed: Published, needed: list[Published]) -> str:
    addresses = "".join(f"\n  {file.name}: {file.url}" for file in needed)
    return (
        f"Could not download {failed.name}: {_cause(error)}. Put these files in a folder and set "
        f"PYCOVID_DATA to it:{addresses}\nOr give a file of your own, or try `example=True`."
    )
