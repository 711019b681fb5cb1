"""How series are reported: their interval, gaps and corrections."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pycovid.series.counts import CountSeries
from pycovid.spelling import amount, counted

_INTERVALS = {1: "daily", 7: "weekly", 14: "fortnightly", 28: "monthly"}


def interval(series: CountSeries) -> str:
    """How often it is reported, in words."""
    spans = series.spans[series.spans > 0]
    spans = np.where((spans > 28) & (spans <= 31), 28, spans)
    reports = np.bincount(spans)
    # Judged by the days covered, so that a year of weekly reports outweighs a daily month.
    days = reports * np.arange(len(reports)) * (reports > 2 if len(spans) > 5 else 1)
    beats = np.flatnonzero(days > 0.2 * days.sum()).tolist()
    if not beats or reports[beats].sum() < 0.75 * len(spans):
        return "irregularly"
    if beats == [1] and _is_on_one_weekday(series):
        return "weekly, with zeros between"
    return " and ".join(_INTERVALS.get(span, f"every {span} days") for span in beats)


def gaps(series: CountSeries) -> tuple[int, int]:
    """How often a report is overdue, and the most days without one."""
    steps = np.diff(np.flatnonzero(series.spans), prepend=-1)
    beat = np.sort(steps)[(len(steps) - 1) // 2]
    overdue = steps[steps >= 2 * beat]
    return len(overdue), int(overdue.max(initial=1)) - 1


def overview(series: CountSeries) -> dict[str, str]:
    """One row of `pycovid inspect`."""
    count, longest = gaps(series)
    return {
        "location": series.name,
        "first": str(series.first_date.date()),
        "last": str(_last_date(series).date()),
        "total": f"{series.total:,.0f}",
        "reported": interval(series),
        "gaps": f"{count} (up to {counted(longest, 'day')})" if count else "0",
        "negative days": str(np.count_nonzero(series.counts < 0)),
    }


def summarise(chosen: Sequence[CountSeries]) -> str:
    """Locations, dates, interval, gaps and negative days, in a phrase."""
    first = min(series.first_date for series in chosen).date()
    last = max(map(_last_date, chosen)).date()
    (usual, count), *_ = Counter(map(interval, chosen)).most_common()
    parts = [
        chosen[0].name if len(chosen) == 1 else counted(len(chosen), "location"),
        f"{first} to {last}",
        f"{'' if count == len(chosen) else 'mostly '}reported {usual}",
        counted(sum(gaps(series)[0] for series in chosen), "gap"),
        counted(sum(int((series.counts < 0).sum()) for series in chosen), "negative day"),
    ]
    if len(chosen) == 1 and chosen[0].before:
        parts.append(f"{amount(chosen[0].before, chosen[0].quantity)} before the first day")
    return ", ".join(parts)


def report_rows(series: CountSeries) -> list[tuple[str, str, str]]:
    """Each report's date, count and running total. A total carried in has a row with no count."""
    days = np.flatnonzero(series.spans)
    first, day = np.datetime64(series.first_date.date()), np.timedelta64(1, "D")
    counts = series.counts[days]
    rows = zip(
        (first + days * day).astype(str).tolist(),
        (f"{count:.0f}" for count in counts.tolist()),
        (f"{total:.0f}" for total in (series.before + counts.cumsum()).tolist()),
        strict=True,
    )
    carried = [(str(first - day), "", f"{series.before:.0f}")] if series.before else []
    return [*carried, *rows]


def _last_date(series: CountSeries) -> pd.Timestamp:
    return series.first_date + np.timedelta64(len(series) - 1, "D")


def _is_on_one_weekday(series: CountSeries) -> bool:
    days = np.flatnonzero(np.nan_to_num(series.counts))
    return len(days) >= 5 and len(np.unique(days % 7)) == 1
