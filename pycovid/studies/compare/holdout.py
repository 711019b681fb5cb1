"""Scoring without a truth: hide the last days, and carry each method's latest trend over them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycovid.baselines.base import Estimate
from pycovid.data.series import CountSeries
from pycovid.data.window import find_day_zero
from pycovid.errors import InputError

HORIZON = 14  # whole weeks, so that weekday effects and batches cancel in the totals
DEFAULT_FOLDS = 3
MAX_GROWTH = 0.3  # a trend that crosses zero has any growth rate at all


@dataclass(frozen=True)
class Holdout:
    """The last `folds` fortnights, each predicted from the days before it."""

    folds: int = DEFAULT_FOLDS

    def __post_init__(self) -> None:
        if not isinstance(self.folds, int | np.integer) or self.folds < 0:
            raise InputError(f"--holdout must be a whole number, 0 or more, not {self.folds!r}.")

    def predict(
        self, series: CountSeries, threshold: float, estimate: Callable[[CountSeries], Estimate]
    ) -> pd.Series:
        """Predicted counts by date. A fortnight with too little before it is left out."""
        predicted = pd.Series(np.nan, series.dates)
        for fold in range(1, self.folds + 1):
            origin = series.dates[-1] - pd.Timedelta(days=fold * HORIZON)
            try:
                earlier = series.between(end=origin)
                find_day_zero(earlier, threshold)
            except InputError:
                break
            hidden = series.dates[series.dates > origin][:HORIZON]
            predicted[hidden] = extrapolate(estimate(earlier), hidden)
        return predicted


def extrapolate(estimate: Estimate, dates: pd.DatetimeIndex) -> pd.Series:
    """The last trend, growing at the last rate that the method gives."""
    daily, growth = estimate.daily["median"], estimate.growth["median"].dropna()
    rate = np.clip(growth.iloc[-1], -MAX_GROWTH, MAX_GROWTH) if len(growth) else 0.0
    ahead = (dates - daily.index[-1]).days.to_numpy()
    return pd.Series(max(daily.iloc[-1], 0) * np.exp(rate * ahead), dates)


def holdout_error(predicted: pd.Series, series: CountSeries) -> float:
    """The absolute errors of the held-out weeks' totals, as a share of the totals reported."""
    predicted = predicted.dropna()
    reported = pd.Series(series.evened(), series.dates)[predicted.index]
    guessed, actual = (days.to_numpy().reshape(-1, 7).sum(axis=1) for days in (predicted, reported))
    scale = np.abs(actual).sum()
    return float(np.abs(guessed - actual).sum() / scale) if scale else np.nan
