"""The forecast hubs' baseline, which the others are scored against and which has no say."""

import numpy as np

from pycovid.arrays import Floats
from pycovid.prediction.forecast.features import Examples
from pycovid.prediction.forecast.method import BASELINE, ForecastMethod
from pycovid.prediction.hub import LEVELS

_PATHS = 4000


def predict(examples: Examples) -> Floats:
    history = examples.history
    quantiles = np.full((len(history.now), history.steps, len(LEVELS)), np.nan)
    random = np.random.default_rng(0)
    even = (np.arange(_PATHS) + 0.5) / _PATHS
    orders = np.stack([random.permutation(_PATHS) for _ in range(history.steps)])
    for row, weeks in zip(quantiles, history.reported, strict=True):
        if len(known := weeks[~np.isnan(weeks)]) == 0:
            continue
        changes = np.diff(weeks)
        changes = changes[~np.isnan(changes)]
        sizes = np.quantile(np.r_[changes, -changes], even) if len(changes) else 0 * even
        moved = np.quantile(sizes[orders].cumsum(axis=0), LEVELS, axis=1).T
        row[:] = np.maximum(max(known[-1], 0) + (moved - moved[:, ::-1]) / 2, 0)
    return quantiles


METHOD = ForecastMethod(
    name=BASELINE,
    description="The last week as reported, with bands from past weekly changes of either sign.",
    predict=predict,
    weight=0,
)
