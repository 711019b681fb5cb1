"""Which weeks a forecast is for, and counts added up by week."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pycovid.arrays import Floats
from pycovid.series.counts import CountSeries

WEEK = pd.Timedelta(days=7)
DAY = pd.Timedelta(days=1)
_SATURDAY = 5
_RECENT_REPORTS = 8


def last_date(series: CountSeries) -> pd.Timestamp:
    return series.first_date + (len(series) - 1) * DAY


def usual_span(series: CountSeries) -> int:
    """The days that a recent report covers: 1 for daily counts and 7 for weekly."""
    spans = np.sort(series.spans[series.spans > 0][-_RECENT_REPORTS:])
    return int(spans[(len(spans) - 1) // 2])


def last_weekday(series: Sequence[CountSeries]) -> int:
    """The day on which weeks end, with Monday as 0: that of weekly data, or else Saturday."""
    ends = Counter(last_date(one).weekday() for one in series if usual_span(one) == 7)
    return ends.most_common(1)[0][0] if 2 * ends.total() > len(series) else _SATURDAY


def week_end(day: pd.Timestamp, weekday: int) -> pd.Timestamp:
    """The first such weekday on or after `day`."""
    return day + (weekday - day.weekday()) % 7 * DAY


def steps_needed(last: pd.Timestamp, ends: pd.DatetimeIndex) -> int:
    """The weeks after the day `last` that it takes to reach every target."""
    return max(int(np.ceil((ends[-1] - last) / WEEK)), 1)


def known_days(series: CountSeries) -> Floats:
    """A count for each day, with longer reports shared equally. NaN where no report covers it."""
    return np.where(series.covered(), series.evened(), np.nan)


def in_weeks(daily: Floats) -> Floats:
    """Totals of seven days, counted back from the last. One that is mostly known is scaled up."""
    weeks = daily[len(daily) % 7 :].reshape(-1, 7)
    known = np.count_nonzero(~np.isnan(weeks), axis=1)
    totals = np.where(known > 3, np.nansum(weeks, axis=1) * 7 / np.maximum(known, 1), np.nan)
    return totals.round(6)  # a week's sevenths do not add up exactly
