"""One location's forecast, by calendar week and by day."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, bands
from pycovid.flags import Flag, status_of
from pycovid.prediction.forecast.days import DRAWS, daily_draws
from pycovid.prediction.forecast.doubts import doubts
from pycovid.prediction.forecast.ensemble import Ensemble
from pycovid.prediction.forecast.history import History, Place
from pycovid.prediction.forecast.method import ENSEMBLE
from pycovid.prediction.forecast.quantiles import chance_above
from pycovid.prediction.forecast.weeks import DAY, last_date, usual_span
from pycovid.prediction.hub import LEVELS


@dataclass(frozen=True, eq=False)
class LocationForecast:
    place: Place
    weekly: Mapping[str, Floats]  # by method, as (week, level)
    daily: pd.DataFrame | None  # the ensemble's bands by date, if the data are daily
    methods: tuple[str, ...]  # those with a say in the ensemble
    last_week: float  # the total of its last seven days, with any late reports expected
    chance_of_rise: float  # that the seven days after them come to more
    flags: tuple[Flag, ...]

    @property
    def status(self) -> str:
        return status_of(self.flags)


def location_forecast(
    history: History,
    ensemble: Ensemble,
    row: int,
    *,
    ends: pd.DatetimeIndex,
    as_of: pd.Timestamp,
    seed: int,
) -> LocationForecast:
    """`ensemble` holds this location alone, cut to the steps that it needs."""
    place = history.places[row]
    last = last_date(place.series)
    key = [seed, zlib.crc32(place.series.name.encode(errors="replace"))]
    each = {ENSEMBLE: ensemble.quantiles, **ensemble.members}
    weekly = {
        name: _by_calendar_week(place, quantiles, ends, np.random.default_rng(key))
        for name, quantiles in each.items()
        if not np.isnan(quantiles).all()
    }
    daily = None
    if usual_span(place.series) == 1:
        dates = pd.date_range(last + DAY, ends[-1], name="date")
        draws = daily_draws(ensemble.quantiles, place.daily, np.random.default_rng(key))
        daily = pd.DataFrame(bands(draws[:, : len(dates)]), dates).round()
    last_week = history.expected[row, history.now[row]]
    return LocationForecast(
        place=place,
        weekly=weekly,
        daily=daily,
        methods=tuple(name for name, weight in ensemble.weights.items() if weight > 0),
        last_week=last_week,
        chance_of_rise=np.nan
        if np.isnan(last_week)
        else chance_above(ensemble.quantiles[0], last_week),
        flags=(*place.flags, *doubts(history, ensemble, row, as_of)),
    )


def _by_calendar_week(
    place: Place, quantiles: Floats, ends: pd.DatetimeIndex, random: np.random.Generator
) -> Floats:
    """Quantiles of the weeks ending on `ends`, from those of the weeks after the last report."""
    days_ahead = (ends - last_date(place.series)).days.to_numpy()
    if days_ahead[0] > 0 and days_ahead[0] % 7 == 0:
        return quantiles[days_ahead // 7 - 1].round()
    known = np.tile(np.nan_to_num(np.r_[np.zeros(7), place.daily][-7:]), (DRAWS, 1))
    if place.eventual is not None:
        late = place.eventual[random.integers(len(place.eventual), size=DRAWS), -7:]
        known[:, -late.shape[1] :] = np.nan_to_num(late)
    days = np.hstack([known, daily_draws(quantiles, place.daily, random)])
    totals = [days[:, ahead : ahead + 7].sum(axis=1) for ahead in days_ahead]
    return np.maximum(np.quantile(totals, LEVELS, axis=1).T, 0).round()
