"""Scores against a known growth rate, for one epidemic and over many."""

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation

from pycovid.inference.options import MODELS

LAST_EARLY_DAY = 30
NEAR_TURN_DAYS = 7


def score_growth(table: pd.DataFrame, true_growth: pd.Series) -> dict[str, float]:
    """Errors leave out days without a growth rate. For coverage, such a day is a miss."""
    truth = true_growth.reindex(table.index)
    is_early = np.arange(len(table)) <= LAST_EARLY_DAY
    squared = (table["growth"] - truth) ** 2
    scores = {
        "rmse_early": squared[is_early].mean() ** 0.5,
        "rmse_later": squared[~is_early].mean() ** 0.5,
    }
    if "growth_q2.5" in table:
        low, high = table["growth_q2.5"], table["growth_q97.5"]
        covered = truth.between(low, high).astype(float).where(truth.notna())
        scores |= {
            "coverage": covered.mean(),
            "coverage_turning": covered[near_turning_points(truth)].mean(),
            "band_width": (high - low).mean(),
        }
    return scores


def near_turning_points(growth: pd.Series) -> pd.Series:
    """The days within a week of a peak or a trough, which is the first day of a new sign."""
    turns = np.sign(growth).diff().abs() > 0
    return pd.Series(binary_dilation(turns, iterations=NEAR_TURN_DAYS), growth.index)


def scoreboard(scores: pd.DataFrame) -> pd.DataFrame:
    """A row a method, from the scores of many epidemics.

    Coverage and missing growth are means, the rest medians. Each ratio is to the lowest median
    among the baselines for those days.
    """
    by_method = scores.groupby("method", sort=False)
    board = by_method[["rmse_early", "rmse_later", "band_width", "seconds"]].median()
    board = board.join(by_method[["coverage", "coverage_turning", "missing_growth"]].mean())
    best = board[~board.index.isin(MODELS)].min()
    return board.assign(
        ratio_early=board["rmse_early"] / best["rmse_early"],
        ratio_later=board["rmse_later"] / best["rmse_later"],
        scored=by_method["rmse_early"].count(),
        not_converged=by_method["converged"].agg(lambda column: int(column.eq(False).sum())),
    ).reset_index()
