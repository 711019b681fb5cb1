"""What a reader should know before relying on one location's forecast."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycovid.flags import Flag
from pycovid.prediction.forecast.ensemble import Ensemble
from pycovid.prediction.forecast.history import History
from pycovid.prediction.forecast.method import all_methods
from pycovid.prediction.forecast.weeks import last_date
from pycovid.prediction.hub import LEVELS
from pycovid.spelling import counted

_MEDIAN, _UPPER = np.searchsorted(LEVELS, [0.5, 0.975])
_FEW = 10  # counts; ratios of smaller numbers mean little
_WILD_BAND = 8
_WIDE_DISAGREEMENT = 4
_STALE_DAYS = 14
_SHORT_WEEKS = 10


def doubts(history: History, ensemble: Ensemble, row: int, as_of: pd.Timestamp) -> Iterator[Flag]:
    """`ensemble` is that of this location alone."""
    yield from _about_data(history, row, as_of)
    yield from _about_methods(ensemble, int((~np.isnan(history.expected[row])).sum()))


def _about_data(history: History, row: int, as_of: pd.Timestamp) -> Iterator[Flag]:
    place, now = history.places[row], history.now[row]
    last = last_date(place.series)
    if (as_of - last).days >= _STALE_DAYS or (history.ends[-1] - last).days >= 7:
        yield Flag(
            "forecast-stale",
            f"Its data end on {last.date()}, {counted((as_of - last).days, 'day')} before this "
            "forecast. Its level, growth and chances are for that day.",
        )
    recent = slice(max(now - 1, 0), now + 1)
    expected, cleaned = history.expected[row, recent], history.cleaned[row, recent]
    if expected[-1] <= 0 and np.isnan(cleaned[-1]):
        yield Flag(
            "forecast-silent",
            "Nothing was counted in its last week, after many before. The forecast takes the "
            "reports to be late. If the zeros are true, give `zeros='real'`.",
        )
    elif (np.abs(expected - cleaned) > 0.3 * cleaned + _FEW).any():
        yield Flag(
            "forecast-odd-report",
            "Its last two weeks hold a backlog or a correction, which the forecast sets aside. "
            "If that was a real change, give `face_value=True`.",
        )
    elif now >= 3:
        before, latest = history.cleaned[row, now - 3 : now], cleaned[-1]
        if latest > 5 * before.max() + 2 * _FEW or 5 * latest + 2 * _FEW < before.min():
            yield Flag(
                "forecast-jump",
                f"Its last week's count, {latest:,.0f}, is far from the {before[-1]:,.0f} of the "
                "week before, and the forecast leans on it. Check that report.",
            )
    if any(np.isnan(signal[row, recent]).all() for signal in history.signals):
        yield Flag(
            "forecast-no-signal",
            "A leading signal has no recent values here, so the forecast does without it.",
            is_warning=False,
        )


def _about_methods(ensemble: Ensemble, weeks_known: int) -> Iterator[Flag]:
    quantiles = ensemble.quantiles
    median, upper = quantiles[:, _MEDIAN], quantiles[:, _UPPER]
    if (upper > _WILD_BAND * (median + _FEW)).any():
        yield Flag(
            "forecast-wide",
            "The 95% band reaches many times the central forecast. The data say little about the "
            "later weeks.",
        )
    used = [name for name, weight in ensemble.weights.items() if weight > 0]
    medians = np.array([ensemble.members[name][:, _MEDIAN] for name in used])
    if (medians.max(axis=0) > _WIDE_DISAGREEMENT * (medians.min(axis=0) + _FEW)).any():
        yield Flag(
            "forecast-disagreement",
            "The methods disagree several times over about the later weeks. Go by the band, and "
            "not by the central forecast.",
        )
    if not any(all_methods()[name].learns for name in used):
        yield Flag(
            "forecast-short-history",
            f"With {counted(weeks_known, 'whole week')} of data there is too little to learn from, "
            f"so the forecast only carries forward its recent {' and '.join(used)}.",
            is_warning=weeks_known < _SHORT_WEEKS,
        )
