"""Scoring forecasts, and the forecast of no change that they are scored against."""

import numpy as np
import pandas as pd

from pycovid.arrays import BANDS, Floats, bands

INTERVALS = {68: ("q16", "q84"), 95: ("q2.5", "q97.5")}
_WINDOW = 7
_FEWEST_ERRORS = 3


def weighted_interval_score(forecast: pd.DataFrame, observed: pd.Series) -> pd.Series:
    """Over the median and both intervals: twice the mean quantile loss. Lower is better."""
    losses = [
        (observed - forecast[name]) * (level - (observed < forecast[name]))
        for name, level in BANDS.items()
    ]
    return 2 * sum(losses) / len(losses)


def no_change(daily: Floats, total: float, horizon: int) -> dict[str, pd.DataFrame]:
    """Daily cases stay at their last 7-day mean.

    The bands are this rule's own past errors at each lead, taken with both signs. A lead too long
    to have been tried borrows the longest that has.
    """
    means = np.convolve(daily, np.ones(_WINDOW) / _WINDOW, "valid")
    later = daily[_WINDOW:]  # later[i] is the day after means[i]
    longest = max(len(later) - _FEWEST_ERRORS + 1, 1)
    level = max(means[-1], 0)
    rows: dict[str, list[dict[str, Floats]]] = {"daily": [], "cumulative": []}
    for lead in range(1, horizon + 1):
        tried = min(lead, longest)
        outcomes = np.lib.stride_tricks.sliding_window_view(later, tried)
        errors = outcomes - means[: len(outcomes), None]
        for quantity, base, added, error in (
            ("daily", 0, level, errors[:, -1]),
            ("cumulative", total, lead * level, lead * errors.mean(axis=1)),
        ):
            spread = bands(np.concatenate([error, -error]))
            rows[quantity].append({k: base + np.maximum(added + v, 0) for k, v in spread.items()})
    return {quantity: pd.DataFrame(table, dtype=float) for quantity, table in rows.items()}


def score_table(trials: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Mean scores of the rows of backtest.csv, for each group in `by` and each week ahead."""
    observed = trials["observed"]
    scored = trials.assign(
        week=(trials["days_ahead"] - 1) // 7 + 1,
        wis=weighted_interval_score(trials, observed),
        absolute_error=(observed - trials["median"]).abs(),
        **{
            f"coverage_{percent}": observed.between(trials[low], trials[high])
            for percent, (low, high) in INTERVALS.items()
        },
    )
    keys = [*by, "quantity", "week"]
    groups = scored.groupby([*keys, "method"], sort=False)
    table = groups[["wis", "absolute_error", "coverage_68", "coverage_95"]].mean()
    table.insert(0, "forecasts", groups.size())
    baseline = table["wis"].xs("no-change", level="method")
    table.insert(
        2,
        "relative_wis",
        table["wis"] / baseline.reindex(table.index.droplevel("method")).to_numpy(),
    )
    return table.sort_index().reset_index()
