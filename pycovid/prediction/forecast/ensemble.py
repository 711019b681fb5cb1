"""Each method's quantiles, kept within plain bounds and then averaged."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from pycovid.arrays import Bools, Floats
from pycovid.prediction.forecast.features import Examples, earlier, logged
from pycovid.prediction.forecast.history import OFFSET, History
from pycovid.prediction.forecast.method import BASELINE, all_methods
from pycovid.prediction.hub import LEVELS

_GROWTH_LIMITS = np.log([2, 8])  # a week
_DAMPING = 0.7
_DORMANT_WEEKS = 4
_EXAMPLES_FOR_FULL_WEIGHT = 250
_FURTHEST_PULL = np.log(2)  # of a method that past errors have not checked, from those they have
_WIDEST_SPREAD = 0.6  # on the log scale, one week on


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Arrays are (location, step, level), and NaN where there is no forecast."""

    quantiles: Floats
    members: dict[str, Floats]
    weights: dict[str, Floats]  # each method's say, by location

    def of(self, row: int, steps: int) -> "Ensemble":
        """One location's first `steps`, without the axis of locations."""
        return Ensemble(
            self.quantiles[row, :steps],
            {name: quantiles[row, :steps] for name, quantiles in self.members.items()},
            {name: weight[row] for name, weight in self.weights.items()},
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
    # A few months of one location can teach the wrong lesson, such as that counts only rise.
    trust = np.clip(np.count_nonzero(examples.weights) / _EXAMPLES_FOR_FULL_WEIGHT, 0.25, 1)
    weights = {
        name: np.where(serves[name], method.weight * (trust if method.learns else 1), 0.0)
        for name, method in methods.items()
    }
    # On the log scale, one method's runaway upper band cannot take the others' with it.
    logs = {name: logged(members[name]) for name in methods}
    learnt = _mean(logs, {name: weights[name] * float(methods[name].learns) for name in methods})
    for name in methods:
        if not methods[name].learns:
            near = np.clip(logs[name], learnt - _FURTHEST_PULL, learnt + _FURTHEST_PULL)
            logs[name][has_learner] = near[has_learner]
    return Ensemble(np.maximum(np.exp(_mean(logs, weights)) - OFFSET, 0), members, weights)


def _mean(values: dict[str, Floats], weights: dict[str, Floats]) -> Floats:
    """The weighted mean over methods, or NaN for a location where none has weight."""
    stacked = np.array(list(values.values()))
    say = np.array(list(weights.values()), float)[..., None, None]
    total = say.sum(axis=0)
    return np.where(say > 0, say * stacked, 0).sum(axis=0) / np.where(total > 0, total, np.nan)


def _ceiling(examples: Examples) -> Floats:
    """The most that any method may say: doubling, or the growth of two weeks running, fading."""
    history = examples.history
    recent = np.array(
        [history.today(logged(earlier(examples.counts, weeks))) for weeks in (2, 1, 0)]
    )
    growth = np.clip(np.diff(recent, axis=0).min(axis=0), *_GROWTH_LIMITS)
    growth[np.count_nonzero(~np.isnan(history.cleaned), axis=1) < 3] = _GROWTH_LIMITS[1]
    steps = np.arange(history.steps)
    centre = recent.max(axis=0)[:, None] + np.outer(growth, np.cumsum(_DAMPING**steps))
    spread = np.outer(_WIDEST_SPREAD * np.sqrt(steps + 1), np.maximum(ndtri(LEVELS), 0))
    return np.where(_stays_at_zero(examples), 0, np.exp(centre[..., None] + spread) - OFFSET)


def _stays_at_zero(examples: Examples) -> Bools:
    """The quantiles that a long run of empty weeks holds at zero, by the rule of succession."""
    history = examples.history
    has_count = examples.counts > 0
    last_count = np.where(has_count, np.arange(has_count.shape[1]), -1).max(axis=1)
    is_since = np.arange(has_count.shape[1]) > last_count[:, None]
    empty = (is_since & ~np.isnan(history.cleaned)).sum(axis=1)[:, None, None]
    steps = np.arange(1, history.steps + 1)[:, None]
    return (empty >= _DORMANT_WEEKS) & ((empty + 1) / (empty + 1 + steps) >= LEVELS)
