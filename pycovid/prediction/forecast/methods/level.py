"""A random walk from the last week's level, for data too short to learn from."""

import numpy as np
from scipy.special import stdtrit

from pycovid.arrays import Floats
from pycovid.prediction.forecast.features import Examples, earlier, logged, weekly_growth
from pycovid.prediction.forecast.history import OFFSET
from pycovid.prediction.forecast.method import ForecastMethod
from pycovid.prediction.hub import LEVELS

_RECENT_WEEKS = 12
# A few quiet weeks do not prove that the next will be quiet, so the weekly changes seen are
# joined by two of an ordinary size.
_ORDINARY_CHANGE, _ORDINARY_WEEKS = 0.25, 2
_DAMPING = 0.7
_TAIL = 6  # degrees of freedom


def predict(examples: Examples) -> Floats:
    history = examples.history
    level = history.today(logged(examples.counts))
    changes = np.diff(logged(history.cleaned), axis=1)[:, -_RECENT_WEEKS:]
    seen = np.count_nonzero(~np.isnan(changes), axis=1)
    ordinary = _ORDINARY_CHANGE**2 + np.exp(-level)
    variance = (np.nansum(changes**2, axis=1) + _ORDINARY_WEEKS * ordinary) / (
        seen + _ORDINARY_WEEKS
    )
    steps = np.arange(1, history.steps + 1)
    spread = np.sqrt(variance[:, None] * steps + history.doubt[:, None] ** 2)
    centre = level[:, None] + np.outer(_steady_growth(examples), np.cumsum(_DAMPING**steps))
    quantiles = np.exp(centre[..., None] + spread[..., None] * stdtrit(_TAIL, LEVELS)) - OFFSET
    return np.where(seen[:, None, None] > 0, np.maximum(quantiles, 0), np.nan)


def _steady_growth(examples: Examples) -> Floats:
    """The smaller of the last two weekly changes, if they went the same way."""
    growth = weekly_growth(examples.counts)
    last, before = (examples.history.today(earlier(growth, weeks)) for weeks in (0, 1))
    return np.median([last, before, 0 * last], axis=0)


METHOD = ForecastMethod(
    name="level",
    description="The last week's level, and any steady rise or fall, fading week by week.",
    predict=predict,
    weight=0.25,
    is_stopgap=True,
)
