"""Signs that the papers' model does not suit a series."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats, bands
from pycovid.flags import Flag
from pycovid.models.protocol import Task, growth_rate
from pycovid.models.waves.problem import NOTABLE_SHARE, count_batch_days

_SPIKE = 0.1  # rise in growth within three days
_COLLAPSE = -0.3
_TOTAL_GAP = 0.05


def check_mixture(task: Task, trend: list[Floats]) -> Iterator[Flag]:
    series, first = task.series, task.day_zero
    days = len(series) - first
    if silent := count_batch_days(series, first):
        yield Flag(
            "batches",
            f"{silent} of {days} days report 0 where {series.quantity} were to be expected, so "
            "reports seem to come in batches. This model takes those zeros at face value, which "
            "can distort the trend. Use `model='counts'`.",
        )
    if unreported := int(np.count_nonzero(series.spans[first:] != 1)):
        yield Flag(
            "gaps",
            f"{unreported} of {days} days have no count of their own. Totals over several days "
            "were shared equally among them and unknown days were interpolated, which makes the "
            "bands too narrow. `model='counts'` takes such reports as they are.",
            is_warning=unreported >= NOTABLE_SHARE * days,
        )

    yield from _check_growth(bands(growth_rate(trend)[:, :days]), series.dates[first:])

    daily = np.median(trend[0], axis=0)
    gap = daily[:days].sum() / series.evened()[first:].sum() - 1
    if abs(gap) > _TOTAL_GAP:
        yield Flag(
            "total-mismatch",
            f"The trend adds up to {abs(gap):.0%} {'more' if gap > 0 else 'fewer'} "
            f"{series.quantity} than were reported, so it misses part of the data. Check the "
            "figure, and try `model='counts'`.",
        )


def spike_days(growth: Mapping[str, Floats]) -> Bools:
    """Where the bands of `growth` jump as a wave begins."""
    return _jump(growth) > _SPIKE


def collapse_days(growth: Mapping[str, Floats]) -> Bools:
    """Where the trend falls away as a wave's tail vanishes."""
    return ~(growth["median"] > _COLLAPSE)


def _check_growth(growth: Mapping[str, Floats], dates: pd.DatetimeIndex) -> Iterator[Flag]:
    if spike_days(growth).any():
        day = dates[np.argmax(_jump(growth))].date()
        yield Flag(
            "onset-spike",
            f"Growth jumps around {day}, where one of the model's waves "
            "begins. The jump may come from the curve alone: do not rely on growth or R within "
            "a week of it, or use `model='counts'`.",
        )
    if (collapsed := collapse_days(growth)).sum() >= 3:
        yield Flag(
            "collapse",
            f"On {collapsed.sum()} days, the first {dates[collapsed][0].date()}, the trend falls "
            f"by over {-_COLLAPSE:.0%} a day as a wave's tail vanishes. Ignore growth and R on "
            "those days, or use `model='counts'`.",
        )


def _jump(growth: Mapping[str, Floats]) -> Floats:
    # An onset whose day is uncertain shows in the band, and not in the median.
    return np.maximum(_rise(growth["median"]), _rise(growth["q84"]) / 2)


def _rise(growth: Floats) -> Floats:
    """How far each day stands above the lowest of the three before it."""
    known = pd.Series(growth)
    return np.nan_to_num((known - known.rolling(4, min_periods=1).min()).to_numpy())
