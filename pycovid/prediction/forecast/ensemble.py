"""Each method's quantiles, kept within plain bounds and then averaged."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from pycovid.arrays import Floats
from pycovid.prediction.forecast.features import Examples, earlier, logged
from pycovid.prediction.forecast.history import OFFSET, History
from pycovid.prediction.forecast.method import BASELINE, all_methods
from pycovid.prediction.hub import LEVELS

_ORDINARY_GROWTH = np.log(2)  # a week
_DAMPING = 0.7
_WIDEST_SPREAD = 0.6  # on the log scale, one week on


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Arrays are (location, step, level), and NaN where there is no forecast."""

    quantiles: Floats
    members: dict[str, Floats]
    shares: dict[str, Floats]  # each method's say, by location

    def of(self, row: int, steps: int) -> "Ensemble":
        """One location's first `steps`, without the axis of locations."""
        return Ensemble(
            self.quantiles[row, :steps],
            {name: quantiles[row, :steps] for name, quantiles in self.members.items()},
            {name: share[row] for name, share in self.shares.items()},
        )


def combine(history: History) -> Ensemble:
    examples, methods = Examples(history), all_methods()
    ceiling = _ceiling(examples)
    members = {}
    for name, method in methods.items():
        quantiles = np.sort(np.broadcast_to(method.predict(examples), ceiling.shape))
        members[name] = quantiles if name == BASELINE else np.clip(quantiles, 0, ceiling)

    # A method that dropped out of the later weeks would put a kink in the forecast.
    is_needed = np.arange(history.steps) < history.steps_needed[:, None]
    serves = {
        name: ~(np.isnan(quantiles).any(axis=-1) & is_needed).any(axis=-1)
        for name, quantiles in members.items()
    }
    has_learner = np.any([serves[name] for name in methods if methods[name].learns], axis=0)
    for name in methods:
        if methods[name].is_stopgap:
            serves[name] &= ~has_learner
        members[name][~serves[name]] = np.nan
    weights = {name: methods[name].weight * serves[name] for name in methods}
    total = np.sum(list(weights.values()), axis=0)
    shares = {name: weight / np.where(total > 0, total, np.nan) for name, weight in weights.items()}
    # On the log scale, one method's runaway upper band cannot take the others' with it.
    mean = sum(
        shares[name][:, None, None] * logged(np.nan_to_num(members[name])) for name in methods
    )
    return Ensemble(np.maximum(np.exp(mean) - OFFSET, 0), members, shares)


def _ceiling(examples: Examples) -> Floats:
    """The most that any method may say: doubling, or the growth just seen, fading week by week."""
    history = examples.history
    this_week, last_week = (
        history.today(logged(earlier(examples.counts, weeks))) for weeks in (0, 1)
    )
    growth = np.maximum(this_week - last_week, _ORDINARY_GROWTH)
    steps = np.arange(history.steps)
    centre = np.maximum(this_week, last_week)[:, None] + np.outer(
        growth, np.cumsum(_DAMPING**steps)
    )
    spread = np.outer(_WIDEST_SPREAD * np.sqrt(steps + 1), np.maximum(ndtri(LEVELS), 0))
    return np.exp(centre[..., None] + spread) - OFFSET
