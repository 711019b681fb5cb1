"""Each method's R by date of infection, and its score against the truth."""

import numpy as np
import pandas as pd

from pycovid.epidemic.rates import Rates
from pycovid.epidemic.renewal import renewal_r
from pycovid.models.baselines.base import Smoothed


def r_of_trend(smoothed: Smoothed, rates: Rates) -> pd.DataFrame | None:
    """The renewal R of a median trend, by date of report. None without a generation interval."""
    if rates.generation is None:
        return None
    daily, growth = (
        table["median"].to_numpy()[None] for table in (smoothed.daily, smoothed.growth)
    )
    r = renewal_r(np.maximum(daily, 0), np.nan_to_num(growth), rates.generation.without_uncertainty)
    return pd.DataFrame({"median": r[0]}, smoothed.daily.index)


def mean_delay(rates: Rates) -> int:
    return round(rates.delay.mean) if rates.delay else 0


def score_r(table: pd.DataFrame, true_r: pd.Series, delay: int) -> dict[str, float]:
    """Scores on the days that every method can reach: all but the last `delay`.

    The error leaves out days without an R. For coverage, such a day is a miss.
    """
    table = table.iloc[: max(len(table) - delay, 0)]
    truth = true_r.reindex(table.index)
    scores = {"rmse_r": ((table["r"] - truth) ** 2).mean() ** 0.5}
    if "r_q2.5" in table:
        covered = truth.between(table["r_q2.5"], table["r_q97.5"])
        scores["coverage_r"] = covered.astype(float).where(truth.notna()).mean()
    return scores
