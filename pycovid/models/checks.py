"""Checks on a sampled trend, whatever the model."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, bands
from pycovid.flags import Flag, note
from pycovid.models.counts.last_days import Interpretation, judge_last_days
from pycovid.models.protocol import TakenReports, Task, growth_rate
from pycovid.reporting import Observed, Verdict
from pycovid.sampling.mixing import mixed
from pycovid.series.wording import TimeUnit
from pycovid.spelling import amount, counted

_RIVAL_GAP = 0.02  # of growth a day
_RIVAL_DAYS = 3
_LAST_DAYS = 7
_GROWTH_GAP, _LEVEL_GAP = 0.03, 1.35  # beyond a band's edge
_LIKELY_ENOUGH = 0.1
_SAME_DIRECTION = 1 / 3  # the count model's chance of it; near a half it is only less sure
_MISFIT, _MISFIT_SURPRISE, _MISFIT_SHARE = 0.2, 3.0, 0.25
_FEWEST_WEEKS = 4
_QUIET_DAYS, _FEW = 21, 5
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


def check_last_day(
    task: Task, trend: list[Floats], readings: list[Interpretation]
) -> Iterator[Flag]:
    """Set a model without the reporting process beside the count model's `readings`.

    It is a warning if the two disagree, and a note if the count model is only less sure.
    """
    ours, level = bands(growth_rate(trend)[:, -1]), bands(trend[0][:, -1])
    draws = [{"growth": one.growth_draws, "daily": one.daily_draws} for one in readings]
    chances = np.array([one.chance for one in readings])
    theirs = mixed(draws, chances / chances.sum(), np.random.default_rng(task.options.seed))
    growth, daily = theirs["growth"], theirs["daily"]
    is_inside = (growth > ours["q2.5"] - _GROWTH_GAP) & (growth < ours["q97.5"] + _GROWTH_GAP)
    is_level = (daily + 1 > level["q2.5"] / _LEVEL_GAP) & (daily < level["q97.5"] * _LEVEL_GAP + 1)
    if is_level.mean() >= 0.5 and 1 - is_inside.mean() <= _LIKELY_ENOUGH:
        return
    low, high = np.nanquantile(growth, [0.05, 0.95])
    agrees = bool(
        min(is_inside.mean(), is_level.mean()) >= 0.5
        and low < ours["median"] < high
        and np.mean(growth * ours["median"] > 0) > _SAME_DIRECTION
        and not any(flag.is_warning for flag in judge_last_days(task, readings))
    )
    finding = "has too narrow a band for" if agrees else "may not follow"
    yield Flag(
        "last-days-differ",
        f"This model {finding} the last days. On "
        f"{task.dates[-1].date()} it has {_state(task, level['median'], ours)}, and the count "
        f"model has {_state(task, np.median(daily), bands(growth))}. For today's figure, use "
        "`model='counts'`.",
        is_warning=not agrees,
    )


def _state(task: Task, level: Floats | np.floating, growth: dict[str, Floats]) -> str:
    unit = TimeUnit.of(task.series.spans)
    state = f"{level * unit.days:,.0f} a {unit.noun}"
    if np.isnan(growth["median"]):  # the trend has underflowed to 0
        return state
    low, middle, high = (unit.change(float(growth[name])) for name in ("q2.5", "median", "q97.5"))
    return f"{state} and growth of {middle} ({low} to {high})"


def check_died_out(task: Task, daily: Floats) -> Iterator[Flag]:
    if daily[-1] < _NEXT_TO_NONE:
        since = task.dates[np.flatnonzero(daily >= _NEXT_TO_NONE).max(initial=-1) + 1]
        yield note(
            "died-out",
            f"The trend has been next to zero since {since.date()}, so its growth rate and R say "
            "little from then on.",
        )


def check_few_counts(task: Task, growth: Floats) -> Iterator[Flag]:
    """A case or two after a quiet spell can lift the median growth far above 0."""
    unit = TimeUnit.of(task.series.spans)
    days = max(_QUIET_DAYS, 3 * unit.days)
    total = np.nansum(task.series.counts[-days:].clip(0))
    if total < _FEW and bands(growth[:, -1])["median"] > _GROWTH_GAP:
        yield Flag(
            "few-counts",
            f"The last {days} days have only {amount(total, task.series.quantity)}, too few to "
            "show a rise. Do not rely on the latest growth and R.",
        )


def check_residuals(task: Task, reading: TakenReports, daily: Floats) -> Iterator[Flag]:
    """Weekly totals that miss the trend by more than the scatter within the weeks can explain."""
    weeks = len(reading.counts) // 7
    is_daily = (reading.spans == 1) & (reading.set_aside == 0) & (reading.counts >= 0)
    # A batch taken at face value would pass for a miss, since its zeros pull the mean log down.
    is_daily &= Observed(task.series).verdicts[task.day_zero :] != Verdict.BATCH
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
