"""The real series that comes with the package."""

from dataclasses import replace
from importlib import resources

from pycovid.reading.read import read
from pycovid.series.counts import CountSeries

# England and Wales, which the report covers, at the nearest census (1851).
_POPULATION = 17_927_609


def example() -> CountSeries:
    """Daily deaths from cholera in England in 1849.

    From William Farr's Report on the Mortality of Cholera in England, 1848-49 (General Register
    Office, 1852), as transcribed by James Riley and published in the R package HistData.

    Returns
    -------
    CountSeries
        With the population of England and Wales in 1851.

    Examples
    --------
    >>> import pycovid
    >>> pycovid.example()
    <CountSeries 'England, cholera 1849': 53,293 deaths, 1849-01-01 to 1849-12-31>
    """
    with (resources.files("pycovid.reading.sources") / "cholera_england_1849.csv").open(
        "rb"
    ) as file:
        (series,) = read(file, cumulative=False, quantity="deaths").values()
    return replace(series, name="England, cholera 1849", population=_POPULATION, disease="cholera")
