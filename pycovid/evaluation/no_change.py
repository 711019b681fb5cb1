"""The forecast of no change that forecasts of cases are scored against."""

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, bands

_WINDOW = 7
_FEWEST_ERRORS = 3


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
