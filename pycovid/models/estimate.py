"""From a series to checked posterior draws, the same way for every model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, bands
from pycovid.epidemic.assumptions import Assumptions
from pycovid.errors import NothingToFit
from pycovid.flags import Flag
from pycovid.models.ends import check_ends
from pycovid.models.options import FitOptions
from pycovid.models.protocol import Arrays, Progress, TakenReports, Task, growth_rate
from pycovid.models.registry import find_model
from pycovid.sampling.diagnostics import Diagnostics
from pycovid.sampling.engines.choose import choose_engine
from pycovid.sampling.nuts import sample_posterior
from pycovid.series.counts import CountSeries
from pycovid.series.window import find_day_zero

_RIVAL_GAP = 0.02  # of growth a day
_RIVAL_DAYS = 3


@dataclass(frozen=True, eq=False)
class Estimate:
    """All that inference learns. The curves follow from it, and are not stored."""

    day_zero: int
    values: Arrays  # (chain, draw, ...)
    constants: Arrays
    reading: TakenReports
    mode: Floats
    components: int
    selection: pd.DataFrame
    diagnostics: Diagnostics
    engine: str
    flags: tuple[Flag, ...]


def estimate(
    series: CountSeries,
    options: FitOptions,
    assumptions: Assumptions,
    *,
    cores: int,
    progress: Progress,
    warm_start: Floats | None = None,
) -> Estimate:
    engine = choose_engine(options.engine)
    model = find_model(options.model)
    complete = _without_last(series, options.incomplete_days)
    day_zero = find_day_zero(complete, options.threshold)
    task = Task(
        complete, day_zero, len(series) - day_zero, options, progress, warm_start, assumptions
    )
    plan = model.search(task)

    def trend(values: Arrays) -> list[Floats]:
        return model.trend(values, plan.constants, task.days, 1)

    def watch(values: Arrays) -> Floats:
        curves = trend(values)
        infections = model.infections(values, plan.constants, task.days)
        others = [infections.r(task.days)] if infections else []
        return np.hstack([curves[0], growth_rate(curves), *others])

    posterior = sample_posterior(
        plan.density,
        plan.modes,
        watch,
        engine=engine,
        seed=options.seed,
        cores=cores,
        quick=options.quick,
        covariance=plan.covariance,
        max_gradients=plan.max_gradients,
        care=plan.care,
        progress=progress,
    )
    curves = trend(posterior.flat)
    findings = model.review(task, plan, posterior.values, curves)
    rivals = [growth_rate(trend(rival)) for rival in posterior.rivals]
    flags = (
        *posterior.flags,
        *plan.flags,
        *findings.flags,
        *_check_rivals(growth_rate(curves), rivals, series.dates[day_zero:]),
        *check_ends(task),
    )
    return Estimate(
        day_zero=day_zero,
        values=findings.values,
        constants=plan.constants,
        reading=findings.reading,
        mode=plan.modes[0].point,
        components=findings.components,
        selection=plan.selection,
        diagnostics=posterior.diagnostics,
        engine=posterior.engine,
        flags=flags,
    )


def _without_last(series: CountSeries, days: int) -> CountSeries:
    if not days:
        return series
    if not series.spans[:-days].any():
        raise NothingToFit(f"`incomplete_days={days}` leaves {series.name} with no reports.")
    return series.between(end=series.dates[-days - 1])


def _check_rivals(growth: Floats, rivals: list[Floats], dates: pd.DatetimeIndex) -> Iterator[Flag]:
    if not rivals:
        return
    ours = bands(growth)
    apart = np.zeros(len(dates), bool)
    for rival in rivals:
        theirs = bands(rival)["median"]
        outside = (theirs < ours["q2.5"]) | (theirs > ours["q97.5"])
        apart |= outside & (np.abs(theirs - ours["median"]) > _RIVAL_GAP)
    if np.count_nonzero(apart) >= _RIVAL_DAYS:
        yield Flag(
            "rival-modes",
            "Another set of waves fits about as well but gives a different growth rate on "
            f"{np.count_nonzero(apart)} days between {dates[apart][0].date()} and "
            f"{dates[apart][-1].date()}. The bands leave it out, so they are too narrow there. "
            "Compare with `model='counts'`.",
        )
