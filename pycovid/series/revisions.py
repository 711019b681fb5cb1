"""How much counts get revised, and for how long, in words."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pycovid.arrays import Floats, Ints
from pycovid.series.counts import CountSeries
from pycovid.spelling import counted

_MAX_LOCATIONS = 100


class _History(NamedTuple):
    """For each count: its first and latest values, and its age. For each change: size and delay."""

    first: Floats
    latest: Floats
    age: Ints
    size: Floats
    delay: Ints


def describe_vintages(chosen: Sequence[CountSeries]) -> str:
    dates = next(series.vintages.dates for series in chosen if series.vintages)
    return f"{len(dates):,}, dated {dates[0].date()} to {dates[-1].date()}"


def describe_revisions(chosen: Sequence[CountSeries]) -> list[str]:
    """Sentences on the counts that were watched from their first publication."""
    largest = sorted(chosen, key=lambda series: -series.total)[:_MAX_LOCATIONS]
    histories = [_history(series) for series in largest]
    first, latest, age, size, delay = map(np.concatenate, zip(*histories, strict=True))
    scope = f"In the {_MAX_LOCATIONS} largest locations: " * (len(chosen) > _MAX_LOCATIONS)
    if not size.any():
        return [f"{scope}No count has changed since it was first published."]
    order = np.argsort(delay, kind="stable")
    done = np.cumsum(size[order]) / size.sum()
    half, most = (max(int(delay[order][np.searchsorted(done, q)]), 1) for q in (0.5, 0.95))
    # Recent counts are still coming in, so they would understate it.
    is_settled = age >= min(most, np.median(age))
    first, latest = first[is_settled], latest[is_settled]
    amount = (
        f"{scope}{np.mean(first != latest):.0%} of counts changed after they were first published."
    )
    if latest.sum() > 0:
        amount += f" At first they came to {first.sum() / latest.sum():.0%} of their latest values."
    return [
        amount,
        f"Half of all the change came within {counted(half, 'day')} of a count's date, and 95% "
        f"within {counted(most, 'day')}.",
    ]


def _history(series: CountSeries) -> _History:
    assert series.vintages is not None
    reports = np.flatnonzero(series.spans)
    days, releases = series.first_date.toordinal() + reports, series.vintages.releases
    known = series.vintages.matrix(series.dates[reports])
    # The first vintage brings the whole past, of which only the last count is fresh.
    in_first = np.flatnonzero(~np.isnan(known[0]))
    is_watched = ~np.isnan(known[-1])
    is_watched[in_first[:-1]] = False
    is_watched |= ~np.isnan(known[-1]) & ~np.nan_to_num(np.diff(known, axis=0))[:, is_watched].any()
    known, days = known[:, is_watched], days[is_watched]
    changes = np.abs(np.nan_to_num(np.diff(known, axis=0)))
    vintage, day = np.nonzero(changes)
    return _History(
        first=known[np.argmax(~np.isnan(known), axis=0), np.arange(len(days))],
        latest=known[-1],
        age=releases[-1] - days,
        size=changes[vintage, day],
        delay=releases[vintage + 1] - days[day],
    )
