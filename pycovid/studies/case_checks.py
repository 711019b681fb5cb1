"""What the two case-based models share: checks on what goes in, warnings on what comes out."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral, Real

from pycovid.data.series import CountSeries
from pycovid.errors import FitWarning, InputError
from pycovid.flags import Flag


def check_whole(value: object, option: str, least: int, most: int) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            f"{option} must be a whole number from {least:,} to {most:,}, not {value!r}."
        )


def check_seed(seed: object) -> None:
    check_whole(seed, "--seed", 0, 2**31 - 1)


def with_population(series: CountSeries, population: float | None) -> CountSeries:
    """`series`, with `population` in place of its own if one is given."""
    if population is None:
        return series
    if not isinstance(population, Real) or not 1 <= population < math.inf:
        raise InputError(f"--population must be a number of people, not {population!r}.")
    return replace(series, population=float(population))


def check_one_population(population: float | None, locations: int) -> None:
    if population is not None and locations > 1:
        raise InputError(
            f"--population is for one location, and {locations:,} are chosen. Name one with "
            "--location, or give the file a population column."
        )


def warn_of(location: str, flags: Iterable[Flag]) -> None:
    """Raise each warning at the line that called the library."""
    for flag in flags:
        if flag.is_warning:
            warnings.warn(f"{location}: {flag.message}", FitWarning, stacklevel=3)
