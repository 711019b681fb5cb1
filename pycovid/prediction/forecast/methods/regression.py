"""A linear rule for the coming change, shared by all locations."""

import numpy as np

from pycovid.arrays import Bools, Floats
from pycovid.prediction.forecast.features import Examples
from pycovid.prediction.forecast.learning import learn, regress
from pycovid.prediction.forecast.method import ForecastMethod

_FEWEST_EXAMPLES = 25


def predict(examples: Examples) -> Floats:
    # There is no constant term: that counts rose on the whole so far does not mean that they will.
    features = np.dstack([examples.movements, examples.height])

    def learner(step: int, usable: Bools) -> tuple[Floats, Floats]:
        return regress(features, examples.change(step), examples.weights, usable)

    return learn(examples, learner, fewest=_FEWEST_EXAMPLES)


METHOD = ForecastMethod(
    name="regression",
    description="A median regression on recent changes, here and in the other locations.",
    predict=predict,
    learns=True,
)
