"""What the learning methods share: a robust regression, and bands from their own errors."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from pycovid.arrays import Bools, Floats
from pycovid.prediction.forecast.features import Examples
from pycovid.prediction.forecast.history import OFFSET
from pycovid.prediction.hub import LEVELS

_FEWEST_WEEKS = 3
_FOLDS = 4
_PENALTY = 30.0
_SMALLEST_RESIDUAL = 0.02
_NARROWEST_SPREAD = 0.02

# From a step ahead and the examples to learn from: every week's predicted change, and the
# change predicted for it by a rule that had not seen it.
Learner = Callable[[int, Bools], tuple[Floats, Floats]]


def quantile_regression(
    features: Floats,
    outcomes: Floats,
    weights: Floats,
    *,
    level: float = 0.5,
    penalty: float = _PENALTY,
    rounds: int = 15,
) -> Floats:
    """Coefficients that minimise the weighted quantile loss, shrunk towards 0.

    Reweighted least squares is hundreds of times quicker here than an exact linear program.
    """
    weights = weights / weights.mean()
    ridge = penalty * np.eye(features.shape[1])
    pull, tilt = weights, 0.0 * weights
    for _ in range(rounds + 1):
        coefficients = np.linalg.solve(
            (features.T * pull) @ features + ridge, features.T @ (pull * outcomes + tilt)
        )
        pull = weights / np.maximum(np.abs(outcomes - features @ coefficients), _SMALLEST_RESIDUAL)
        tilt = (2 * level - 1) * weights
    return coefficients


def regress(
    features: Floats, changes: Floats, weights: Floats, usable: Bools
) -> tuple[Floats, Floats]:
    """A `Learner`'s answer by median regression. Whole stretches of weeks are held out in turn."""

    def coefficients(rows: Bools) -> Floats:
        return quantile_regression(features[rows], changes[rows], weights[rows])

    predicted = features @ coefficients(usable)
    unseen = predicted.copy()
    weeks = np.flatnonzero(usable.any(axis=0))
    for stretch in np.array_split(weeks, min(_FOLDS, len(weeks))):
        others = usable.copy()
        others[:, stretch] = False
        unseen[:, stretch] = features[:, stretch] @ coefficients(others)
    return predicted, unseen


def learn(
    examples: Examples, learner: Learner, *, fewest: int, where: Bools | None = None
) -> Floats:
    """Quantiles as (location, step, level), at each step that has `fewest` examples to learn from.

    `where` limits the weeks that the learner can use or predict from.
    """
    history = examples.history
    where = examples.has_past if where is None else where & examples.has_past
    quantiles = np.full((len(history.now), history.steps, len(LEVELS)), np.nan)
    for step in range(1, history.steps + 1):
        usable = where & (examples.weights > 0) & ~np.isnan(examples.change(step))
        if usable.sum() < fewest or usable.any(axis=0).sum() < _FEWEST_WEEKS:
            break
        predicted, unseen = learner(step, usable)
        centre = history.today(examples.level + predicted)
        # On the scale of square roots, errors upwards and downwards are about equally large.
        errors = np.expm1((examples.reported_change(step) - unseen) / 2)
        factors = np.maximum(1 + _error_quantiles(examples, errors, usable), 0) ** 2
        quantiles[:, step - 1] = np.maximum(np.exp(centre[:, None]) * factors - OFFSET, 0)
    quantiles[history.today(where.astype(float)) == 0] = np.nan
    return quantiles


def _error_quantiles(examples: Examples, errors: Floats, usable: Bools) -> Floats:
    """Each location's likely errors today: the pooled shape, at a spread that suits the location.

    Errors count with both signs, since a run of misses on one side says little about the next.
    """
    history = examples.history
    sizes, weights = np.abs(errors[usable]), examples.weights[usable]
    counting_noise = np.exp(-examples.level / 2)
    causes = np.stack(
        [
            np.ones(errors.shape),
            counting_noise,
            examples.roughness,
            np.abs(examples.fortnightly_growth),
        ],
        axis=-1,
    )
    slopes = quantile_regression(
        causes[usable], 2 * sizes, weights, level=0.6, penalty=0.1, rounds=8
    )
    floor = np.maximum(counting_noise / 4, _NARROWEST_SPREAD)
    spread = np.maximum(causes @ slopes / 2, floor)
    scaled = sizes / spread[usable]
    order = np.argsort(scaled)
    below = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    shape = np.interp(np.abs(2 * LEVELS - 1), np.r_[0, below], np.r_[0, scaled[order]])
    # A few errors, to which the spread was fitted as well, understate those to come.
    own = history.today(spread)[:, None] * shape * (1 + (causes.shape[-1] + 2) / len(sizes))
    return np.sign(LEVELS - 0.5) * np.hypot(own, history.doubt[:, None] / 2 * ndtri(LEVELS))
