"""All that the pooled model may use, as arrays with a row a series and a column a week."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats, Ints
from pycovid.prediction.forecast.weeks import DAY, WEEK
from pycovid.reporting import Observations, Observed, in_weeks
from pycovid.reporting.reports import event_size

_MOST_WEEKS = 520
_LAST_DAYS = 3  # of a week, which show a turn before the week's total does
_SIGNAL_LEAD = (-6, 14)  # days by which a signal's weeks may end before or after the series' own
_OVERLAP = 26  # weeks over which a signal is scaled to the series that it stands in for
_FAINTEST = 0.1  # of its own mean, in those weeks
_WORST_MISFIT = 0.6  # its mean error there, over the series' mean


@dataclass(frozen=True, eq=False)
class History:
    """Each series' weeks are counted back from its own last day, which is in column `now`.

    A week that is not known is NaN.
    """

    now: Ints
    is_pooled: Bools  # whether the other series may learn from it
    event: Floats  # what one event adds to a week's value
    expected: Floats  # as reported, with the late reports that are still to come
    cleaned: Floats  # and without dumps, corrections and false zeros
    borrowed: Floats  # a signal's longer past, scaled to stand before the series' own
    first_days: Floats  # the cleaned mean of each week's first days, if the data are daily
    last_days: Floats  # and of the rest
    signals: tuple[Floats, ...]

    def today(self, values: Floats) -> Floats:
        """Each series' entry for its last week."""
        return values[np.arange(len(self.now)), self.now]


def gather(series: Sequence[Observed], seen: Observations) -> History:
    newest = max(one.last_date for one in series)
    behind = [round((newest - one.last_date) / WEEK) for one in series]
    ends = [one.last_date + weeks * WEEK for one, weeks in zip(series, behind, strict=True)]
    signals = [own for signal in seen.signals for own in _matching(signal, series) if own]
    oldest = min(one.series.first_date for one in (*series, *signals))
    width = min(max((newest - oldest) // WEEK, *behind) + 2, _MOST_WEEKS)

    def weekly(each: Sequence[Observed | None], what: str = "cleaned", lead: int = 0) -> Floats:
        rows = np.full((len(series), width), np.nan)
        for row, one, end in zip(rows, each, ends, strict=True):
            if one is not None:
                row[:] = in_weeks(
                    days_to(one, what, end + lead * DAY, 7 * width), one.series.measure
                )
        return rows

    cleaned = np.maximum(weekly(series), 0)
    first_days, last_days = np.full((2, *cleaned.shape), np.nan)
    for row, (one, end) in enumerate(zip(series, ends, strict=True)):
        if one.period == 1:
            days = days_to(one, "cleaned", end, 7 * width).reshape(-1, 7)
            first_days[row] = days[:, :-_LAST_DAYS].mean(axis=1)
            last_days[row] = days[:, -_LAST_DAYS:].mean(axis=1)
            _complete_first_week(cleaned[row], days)
    matched = [_matching(signal, series) for signal in seen.signals]
    pooled = {one.name for one in seen.pooled}
    is_pooled = np.array([one.name in pooled for one in series])
    return History(
        now=width - 1 - np.array(behind),
        is_pooled=is_pooled | ~is_pooled.any(),
        event=_events(series),
        expected=weekly(series, "expected"),
        cleaned=cleaned,
        borrowed=_borrowed(cleaned, [weekly(each) for each in matched]),
        first_days=first_days,
        last_days=last_days,
        signals=tuple(weekly(each, lead=_lead(each, series)) for each in matched),
    )


def days_to(one: Observed, what: str, end: pd.Timestamp, count: int) -> Floats:
    """The `count` days up to `end` of one of the arrays of `one`."""
    values = getattr(one, what)
    days = (end - one.series.first_date).days + np.arange(1 - count, 1)
    is_inside = (days >= 0) & (days < len(values))
    return np.where(is_inside, values[days.clip(0, len(values) - 1)], np.nan)


def _matching(signal: Mapping[str, Observed], series: Sequence[Observed]) -> list[Observed | None]:
    each = (signal.get(one.name) for one in series)
    return [one if one and one.period <= 7 and not one.is_corrupt else None for one in each]


def _lead(signal: Sequence[Observed | None], series: Sequence[Observed]) -> int:
    """The days by which a signal is usually more up to date. Its past is taken to have been too."""
    pairs = zip(signal, series, strict=True)
    leads = [(own.last_date - one.last_date).days for own, one in pairs if own]
    lead = int(np.median(leads)) if leads else 0
    return min(lead, _SIGNAL_LEAD[1]) if lead >= _SIGNAL_LEAD[0] else 0


def _complete_first_week(weeks: Floats, days: Floats) -> None:
    """Estimate a first week of which few days are known, from the same days of the next.

    In a young outbreak those days are all that shows the growth.
    """
    first = int(np.argmax(~np.isnan(weeks)))
    part, next_part = days[first - 1], days[first]
    is_known = ~np.isnan(part + next_part)
    if first > 0 and is_known.sum() > 1 and next_part[is_known].sum() > 0:
        ratio = part[is_known].sum() / next_part[is_known].sum()
        weeks[first - 1] = weeks[first] * min(ratio, 1)


def _events(series: Sequence[Observed]) -> Floats:
    events = np.array([event_size(one.series) for one in series])
    measure = series[0].series.measure
    if not measure.is_count:  # a series of zeros shows nothing of its own noise
        is_empty = np.array([not (one.series.counts > 0).any() for one in series])
        events[is_empty] = events[~is_empty].min(initial=measure.resolution or 1e-9)
    return events if measure.is_additive else events / 7


def _borrowed(own: Floats, signals: Sequence[Floats]) -> Floats:
    """Only from a signal that was in use, and kept in step with the series, when that began."""
    borrowed = np.full(own.shape, np.nan)
    is_before = np.cumsum(~np.isnan(own), axis=1) == 0
    for signal in signals:
        for row in np.flatnonzero((is_before & (signal > 0)).any(axis=1)):
            both = np.flatnonzero(~np.isnan(own[row] + signal[row]))[:_OVERLAP]
            ours, theirs = own[row, both], signal[row, both]
            if not ours.any() or theirs.mean() < _FAINTEST * np.nanmean(signal[row]):
                continue
            ratio = ours.sum() / theirs.sum()
            if abs(ratio * theirs - ours).sum() < _WORST_MISFIT * ours.sum():
                is_free = is_before[row] & np.isnan(borrowed[row])
                borrowed[row, is_free] = ratio * signal[row, is_free]
    return borrowed
