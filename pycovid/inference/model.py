"""What a trend model provides, so that sampling, checks and outputs are written once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, Ints
from pycovid.data.series import CountSeries
from pycovid.flags import Flag
from pycovid.inference.engines.embedded import Density, Mode
from pycovid.inference.options import FitOptions

Arrays = dict[str, Floats]
Dimensions = Mapping[str, tuple[str, ...]]
Progress = Callable[[str], None]


@dataclass(frozen=True, eq=False)
class Task:
    """One series to fit. `series` stops before any incomplete days; `days` includes them."""

    series: CountSeries
    day_zero: int
    days: int
    options: FitOptions
    progress: Progress
    warm_start: Floats | None = None  # the mode of an earlier fit of the same model


@dataclass(frozen=True, eq=False)
class Plan:
    """What a model's search hands to the sampler."""

    density: Density
    modes: list[Mode]
    constants: Arrays  # what `trend` needs besides the draws
    selection: pd.DataFrame  # the score of each size of model that was tried
    max_gradients: int
    covariance: Floats | None = None
    flags: tuple[Flag, ...] = ()


@dataclass(frozen=True, eq=False)
class Reading:
    """The reports as a model took them, by day from day 0. See `CountSeries`."""

    counts: Floats
    spans: Ints
    set_aside: Floats  # the part of a count that is in the total but not in the trend


@dataclass(frozen=True, eq=False)
class Findings:
    """What a model makes of its own draws."""

    values: Arrays  # the variables worth keeping, as (chain, draw, ...)
    components: int
    flags: tuple[Flag, ...]
    reading: Reading


class Model(Protocol):
    dimensions: Dimensions  # of each kept variable, after chain and draw

    def search(self, task: Task) -> Plan: ...

    def trend(self, values: Arrays, constants: Arrays, days: int, order: int) -> list[Floats]:
        """Daily counts and their first `order` derivatives, as (draw, day) arrays."""
        ...

    def review(self, task: Task, plan: Plan, values: Arrays, trend: list[Floats]) -> Findings: ...


def growth_rate(trend: list[Floats]) -> Floats:
    """The derivative of the log trend. Missing where the trend has underflowed to 0."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(trend[0] > 0, trend[1] / trend[0], np.nan)
