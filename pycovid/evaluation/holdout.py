"""Testing without a truth: hide the last days, and predict them from the days before."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from pycovid.errors import InputError, NothingToFit
from pycovid.models.baselines.base import Smoothed
from pycovid.series.counts import CountSeries

HORIZON = 14  # whole weeks, so that weekday effects and batches cancel in the totals
DEFAULT_FOLDS = 3
MAX_GROWTH = 0.3  # a trend that crosses zero has any growth rate at all


Prediction = TypeVar("Prediction")


def replay(
    series: CountSeries,
    origins: Iterable[pd.Timestamp],
    predict: Callable[[CountSeries], Prediction],
) -> Iterator[tuple[pd.Timestamp, Prediction]]:
    """What `predict` makes of the reports up to each origin, latest first, while they suffice."""
    first_report = series.dates[series.spans > 0][0]
    for origin in sorted(origins, reverse=True):
        if origin < first_report:
            return
        try:
            yield origin, predict(series.between(end=origin))
        except NothingToFit:
            return


@dataclass(frozen=True)
class Holdout:
    """The last `folds` fortnights, each predicted from the days before it."""

    folds: int = DEFAULT_FOLDS

    def __post_init__(self) -> None:
        if not isinstance(self.folds, int | np.integer) or self.folds < 0:
            raise InputError(f"`holdout` must be a whole number, 0 or more, not {self.folds!r}.")

    def predict(
        self, series: CountSeries, estimate: Callable[[CountSeries], Smoothed]
    ) -> pd.Series:
        """Predicted counts by date. A fortnight with too little before it is left out."""
        predicted = pd.Series(np.nan, series.dates)
        origins = series.dates[-1 - HORIZON :: -HORIZON][: self.folds]
        for origin, earlier in replay(series, origins, estimate):
            hidden = series.dates[series.dates > origin][:HORIZON]
            predicted[hidden] = extrapolate(earlier, hidden)
        return predicted


def extrapolate(estimate: Smoothed, dates: pd.DatetimeIndex) -> pd.Series:
    """The last trend, growing at the last rate that the method gives."""
    daily, growth = estimate.daily["median"], estimate.growth["median"].dropna()
    rate = np.clip(growth.iloc[-1], -MAX_GROWTH, MAX_GROWTH) if len(growth) else 0.0
    ahead = (dates - daily.index[-1]).days.to_numpy()
    return pd.Series(max(daily.iloc[-1], 0) * np.exp(rate * ahead), dates)
