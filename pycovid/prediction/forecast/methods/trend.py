"""The trend model's own prediction, which is made for each location by itself."""

import numpy as np

from pycovid.arrays import Floats
from pycovid.prediction.forecast.features import Examples
from pycovid.prediction.forecast.method import ForecastMethod
from pycovid.prediction.hub import LEVELS


def predict(examples: Examples) -> Floats:
    history = examples.history
    quantiles = np.full((len(history.now), history.steps, len(LEVELS)), np.nan)
    for row, place in zip(quantiles, history.places, strict=True):
        if place.outlook is not None:
            row[: len(place.outlook.weekly)] = place.outlook.weekly
    return quantiles


METHOD = ForecastMethod(
    name="trend",
    description="The Stan model of the location's own trend, carried forward.",
    predict=predict,
    weight=0.25,
)
