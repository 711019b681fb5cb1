"""What happened at the same time of year in other years."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pycovid.arrays import Floats
from pycovid.prediction.forecast.examples import YEAR, Examples, weeks_apart

# Standard deviations in weeks. The narrow one can show a holiday.
NARROW, BROAD = 0.45, 3.0
_YEARS_OF_NOTHING = 0.75  # added to those seen, so that one year's pattern is only partly believed


@dataclass(frozen=True, eq=False)
class Seasons:
    """Means over other years, for every week. A week's own year is left out, so that the
    regression learns how far other years can be trusted. Without any they are 0.
    """

    examples: Examples

    def shared(self, values: Floats, width: float) -> Floats:
        """(1, week): over all the pooled series. `values` are NaN where unknown."""
        is_known = ~np.isnan(values)
        means = self.examples.shared(np.nan_to_num(values), is_known)
        has_mean = (self.examples.influence * is_known).any(axis=0)
        kernel = _kernel(values.shape[1], width)
        return means @ kernel / (has_mean @ kernel + _YEARS_OF_NOTHING)

    def own(self, values: Floats) -> Floats:
        """(series, week): what each series did beyond the others."""
        is_known = ~np.isnan(values)
        beyond = np.nan_to_num(values - self.examples.shared(np.nan_to_num(values), is_known))
        kernel = _kernel(values.shape[1], BROAD)
        return beyond @ kernel / (is_known @ kernel + _YEARS_OF_NOTHING / 10)


@lru_cache(maxsize=2)
def _kernel(weeks: int, width: float) -> Floats:
    """(week, week): each other year's weights, which add up to about 1."""
    apart = np.subtract.outer(np.arange(weeks), np.arange(weeks))
    total = np.exp(-0.5 * (np.arange(-20, 21) / width) ** 2).sum()
    return np.exp(-0.5 * (weeks_apart(apart) / width) ** 2) * (abs(apart) > YEAR / 2) / total
