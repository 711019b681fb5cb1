"""Signs that the papers' model does not suit a series."""

from collections.abc import Iterator

import numpy as np

from pycovid.arrays import Floats
from pycovid.flags import Flag
from pycovid.inference.mixture.problem import NOTABLE_SHARE, count_batch_days
from pycovid.inference.model import Task

_SPIKE = 0.15  # of growth a day, above the level a week to either side
_TOTAL_GAP = 0.05


def check_mixture(task: Task, trend: list[Floats]) -> Iterator[Flag]:
    series, first = task.series, task.day_zero
    days = len(series) - first
    if silent := count_batch_days(series, first):
        yield Flag(
            "batches",
            f"{silent} of {days} days report 0 where {series.quantity} were to be expected, so "
            "reports seem to come in batches. This model takes those zeros at face value, which "
            "can distort the trend. Use --model counts.",
        )
    if unreported := int(np.count_nonzero(series.spans[first:] != 1)):
        yield Flag(
            "gaps",
            f"{unreported} of {days} days have no count of their own. Totals over several days "
            "were shared equally among them and unknown days were interpolated, which makes the "
            "bands too narrow. --model counts takes such reports as they are.",
            is_warning=unreported >= NOTABLE_SHARE * days,
        )

    daily = np.median(trend[0], axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.nan_to_num(np.median(trend[1] / trend[0], axis=0))
    around = np.pad(growth, 7, mode="reflect")
    excess = growth - np.maximum(around[:-14], around[14:])
    # High growth on the first days is the epidemic's own, unless the trend starts from nothing.
    if daily[0] > 0.2 * series.evened()[first : first + 3].mean():
        excess[: np.argmax(np.diff(growth, append=np.inf) > 0)] = 0
    if excess.max() > _SPIKE:
        day = int(np.argmax(excess))
        yield Flag(
            "onset-spike",
            f"Growth spikes to {growth[day]:.0%} a day on {series.dates[first + day].date()}, "
            "where one of the model's waves begins. That comes from the curve, not the epidemic: "
            "ignore growth and R within a week of it, or use --model counts.",
        )

    gap = daily[:days].sum() / series.evened()[first:].sum() - 1
    if abs(gap) > _TOTAL_GAP:
        yield Flag(
            "total-mismatch",
            f"The trend adds up to {abs(gap):.0%} {'more' if gap > 0 else 'fewer'} "
            f"{series.quantity} than were reported, so it misses part of the data. Check the "
            "figure, and try --model counts.",
        )
