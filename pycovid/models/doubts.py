"""Doubts about a sampled trend, whatever the model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, bands
from pycovid.flags import Flag, note
from pycovid.models.counts.glance import Glance
from pycovid.models.protocol import TakenReports, Task, growth_rate
from pycovid.spelling import counted

_RIVAL_GAP = 0.02  # of growth a day
_RIVAL_DAYS = 3
_LAST_DAYS = 7
_GROWTH_GAP, _LEVEL_GAP = 0.03, 1.35  # beyond a band's edge
_LIKELY_ENOUGH = 0.1
_MISFIT, _MISFIT_SURPRISE, _MISFIT_SHARE = 0.2, 3.0, 0.25
_FEWEST_WEEKS = 4
_NEXT_TO_NONE = 0.02  # a day


def check_rivals(growth: Floats, rivals: list[Floats], dates: pd.DatetimeIndex) -> Iterator[Flag]:
    """Chains that were moved to a likelier mode may have seen other growth rates in theirs."""
    if not rivals:
        return
    ours = bands(growth)
    apart = np.zeros(len(dates), bool)
    for rival in rivals:
        theirs = bands(rival)["median"]
        outside = (theirs < ours["q2.5"]) | (theirs > ours["q97.5"])
        apart |= outside & (np.abs(theirs - ours["median"]) > _RIVAL_GAP)
    if np.count_nonzero(apart) >= _RIVAL_DAYS or apart[-_LAST_DAYS:].any():
        yield Flag(
            "rival-modes",
            "Another curve fits about as well, but gives a different growth rate on "
            f"{counted(int(apart.sum()), 'day')} from {dates[apart][0].date()} to "
            f"{dates[apart][-1].date()}. The bands leave it out, so they are too narrow there. "
            "Compare with another `model`.",
        )


def check_last_day(task: Task, trend: list[Floats], glance: Glance) -> Iterator[Flag]:
    """Set a model without the reporting process beside a quick fit of the count model."""
    ours, level = bands(growth_rate(trend)[:, -1]), bands(trend[0][:, -1])
    growth, daily = glance.growth[:, -1], glance.daily[:, -1]
    is_inside = (growth > ours["q2.5"] - _GROWTH_GAP) & (growth < ours["q97.5"] + _GROWTH_GAP)
    is_level = (daily + 1 > level["q2.5"] / _LEVEL_GAP) & (daily < level["q97.5"] * _LEVEL_GAP + 1)
    if 1 - is_inside.mean() > _LIKELY_ENOUGH or is_level.mean() < 0.5:
        yield Flag(
            "last-days-differ",
            f"This model may not follow the last days. On {glance.dates[-1].date()} it has "
            f"{_state(level['median'], ours)}, but the count model has "
            f"{_state(np.median(daily), bands(growth))}. For today's figure, use `model='counts'`.",
        )


def _state(level: Floats | np.floating, growth: dict[str, Floats]) -> str:
    if np.isnan(growth["median"]):  # the trend has underflowed to 0
        return f"{level:,.0f} a day"
    band = f"{growth['q2.5']:+.1%} to {growth['q97.5']:+.1%}"
    return f"{level:,.0f} a day and growth of {growth['median']:+.1%} ({band})"


def check_died_out(task: Task, daily: Floats) -> Iterator[Flag]:
    if daily[-1] < _NEXT_TO_NONE:
        since = task.dates[np.flatnonzero(daily >= _NEXT_TO_NONE).max(initial=-1) + 1]
        yield note(
            "died-out",
            f"The trend has been next to zero since {since.date()}, so its growth rate and R say "
            "little from then on.",
        )


def check_residuals(task: Task, reading: TakenReports, daily: Floats) -> Iterator[Flag]:
    """Weekly totals that miss the trend by more than the scatter within the weeks can explain."""
    weeks = len(reading.counts) // 7
    is_daily = (reading.spans == 1) & (reading.set_aside == 0) & (reading.counts >= 0)
    if weeks < _FEWEST_WEEKS or is_daily.mean() < 0.8 or task.series.completeness is not None:
        return
    fitted = daily[: len(is_daily)]
    gaps = np.log(np.where(is_daily, reading.counts, np.nan) + 1) - np.log(fitted + 1)
    by_week = np.ma.masked_invalid(gaps[-7 * weeks :].reshape(weeks, 7))
    by_week -= np.ma.median(by_week - by_week.mean(axis=1)[:, None], axis=0)  # the weekday cycle
    chance = np.ma.median((np.ma.diff(by_week, axis=1) ** 2).mean(axis=1)) / 2
    chance = np.maximum(chance, 1 / (fitted[-7 * weeks :].reshape(weeks, 7).mean(axis=1) + 1))
    miss = np.abs(by_week.mean(axis=1))
    is_off = ((miss > _MISFIT) & (miss > _MISFIT_SURPRISE * np.sqrt(chance / 7))).filled(False)
    if is_off.mean() >= _MISFIT_SHARE:
        worst = task.series.dates[-7 * (weeks - int(np.argmax(miss.filled(0) * is_off)))]
        advice = "Look at the figure" + ", and try `model='counts'`" * (
            task.options.model != "counts"
        )
        yield Flag(
            "poor-fit",
            f"The trend misses the reports by over a fifth in {is_off.sum()} of {weeks} weeks, "
            f"most of all in that from {worst.date()}, so its growth rate and bands are "
            f"unreliable there. {advice}.",
        )
