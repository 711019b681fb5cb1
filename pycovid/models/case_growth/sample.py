"""A series as the observations of growth that the model is fitted to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycovid.arrays import Floats
from pycovid.errors import InputError, NothingToFit
from pycovid.series.counts import CountSeries
from pycovid.spelling import amount, counted

FEWEST_OBSERVATIONS = 10


@dataclass(frozen=True, eq=False)
class GrowthSample:
    """One entry for each report of new cases. Levels are shares of the population."""

    start: pd.Timestamp
    level: Floats  # before the middle day of those that the report pools
    days: Floats
    growth: Floats  # mean daily change in log cumulative cases
    last_level: float
    highest_level: float
    population: float
    quiet_days: int  # at the end, with no new cases yet to pool them with
    corrections: int


def default_threshold(population: float) -> float:
    """The source starts the US above 300 cases, and its states and regions above 15."""
    return 300 if population > 1e8 else 15


def growth_sample(series: CountSeries, threshold: float | None = None) -> GrowthSample:
    """A day with no new cases is pooled with the next that has some, as a late report would be.

    A fall in the total is a correction that hides the day's new cases, so it is left out.
    """
    name, population = series.name, series.population
    if population is None:
        raise InputError(f"The forecast needs the population of {name}: give `population`.")
    threshold = default_threshold(population) if threshold is None else threshold
    total, covered = series.cumulative.to_numpy(), series.covered()
    if total.max() >= population:
        raise InputError(
            f"{name} has {total.max():,.0f} cases, but a population of only {population:,.0f}."
        )
    if total[-1] <= threshold:
        raise NothingToFit(
            f"{name} has {amount(total[-1], 'cases')}, and the sample starts above "
            f"{threshold:,.0f}."
        )
    first = int(np.argmax(total > threshold))
    rows, pooled, corrections = [], 0, 0
    for day in range(first + 1, len(series)):
        pooled += int(covered[day])
        before, after = total[day - 1], total[day]
        if after == before:
            continue
        if after > before > 0:
            growth = np.log(after / before) / pooled
            rows.append((before * np.exp(growth * (pooled - 1) / 2) / population, pooled, growth))
        corrections += int(after < before)
        pooled = 0
    if len(rows) < FEWEST_OBSERVATIONS:
        raise NothingToFit(
            f"{name} has {counted(len(rows), 'report')} of new cases since it passed "
            f"{threshold:,.0f}; the forecast needs {FEWEST_OBSERVATIONS}."
        )
    level, days, growths = np.array(rows).T.copy()
    return GrowthSample(
        start=series.dates[first],
        level=level,
        days=days,
        growth=growths,
        last_level=total[-1] / population,
        highest_level=total.max() / population,
        population=population,
        quiet_days=pooled,
        corrections=corrections,
    )
