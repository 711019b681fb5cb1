"""Boosted trees, which learn when a linear rule goes wrong: near a peak, or in some season."""

import numpy as np
from threadpoolctl import threadpool_limits

from pycovid.arrays import Bools, Floats
from pycovid.prediction.forecast.features import Examples
from pycovid.prediction.forecast.learning import learn, regress
from pycovid.prediction.forecast.method import ForecastMethod

_FEWEST_EXAMPLES = 150
_BINS = 32
_LARGEST_MISS = 1.2  # on the log scale; clipped so that a few accidents cannot steer the trees


def predict(examples: Examples) -> Floats:
    features = np.dstack([examples.movements, examples.circumstances])
    history = examples.history

    def learner(step: int, usable: Bools) -> tuple[Floats, Floats]:
        changes = examples.change(step)
        predicted, unseen = regress(examples.movements, changes, examples.weights, usable)
        misses = np.clip(changes - predicted, -_LARGEST_MISS, _LARGEST_MISS)
        corrections = _boost(
            features[usable], misses[usable], examples.weights[usable], history.today(features)
        )
        # The trees' errors on their own examples are too small, so the linear rule's set the bands.
        return predicted + corrections[:, None], unseen

    return learn(examples, learner, fewest=_FEWEST_EXAMPLES)


def _boost(features: Floats, outcomes: Floats, weights: Floats, today: Floats) -> Floats:
    from sklearn.ensemble import HistGradientBoostingRegressor

    trees = HistGradientBoostingRegressor(
        max_iter=60,
        max_leaf_nodes=10,
        max_features=0.4,
        early_stopping=False,
        random_state=0,
    )
    # Binned here, as scikit-learn's binning of weighted examples takes longer than its boosting.
    edges = np.quantile(features, np.arange(1, _BINS) / _BINS, axis=0).T

    def binned(rows: Floats) -> Floats:
        return np.column_stack([np.searchsorted(*pair) for pair in zip(edges, rows.T, strict=True)])

    with threadpool_limits(1):  # anew, for the threads that the import has only now brought
        return trees.fit(binned(features), outcomes, weights).predict(binned(today))


METHOD = ForecastMethod(
    name="trees",
    description="Boosted trees that add the height of the wave and, after a year, the season.",
    predict=predict,
    learns=True,
)
