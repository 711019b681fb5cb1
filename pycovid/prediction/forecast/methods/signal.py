"""Counts as a delayed share of a signal that leads them, as deaths are of cases."""

from itertools import product

import numpy as np
from scipy.special import factorial

from pycovid.arrays import Bools, Floats
from pycovid.prediction.forecast.features import (
    Examples,
    earlier,
    filled,
    logged,
    signal_is_current,
    smoothed,
    weekly_growth,
)
from pycovid.prediction.forecast.learning import learn
from pycovid.prediction.forecast.method import ForecastMethod

_FEWEST_EXAMPLES = 12
_LAGS = np.arange(7)  # weeks
# The rules to choose among: the mean delay in weeks, the last week's say in the share, and how
# much of the signal's growth lasts from one week to the next.
_RULES = tuple(product((0.5, 1, 1.5, 2, 2.5, 3, 4), (0.3, 0.5, 0.75), (0.3, 0.6)))
_RULES_KEPT = 6
_HALF_LIFE = 8  # weeks, in choosing among them: the delay drifts with testing and treatment
_COMPARED_STEPS = (1, 2, 3, 4)


def predict(examples: Examples) -> Floats:
    """The mean over the signals that can serve, leaving out any that does worse than no change."""
    history = examples.history
    each = [_from_signal(examples, signal) for signal in history.signals]
    if not each:
        return np.full((len(history.now), history.steps, 1), np.nan)
    return np.ma.masked_invalid(each).mean(axis=0).filled(np.nan)


def _from_signal(examples: Examples, signal: Floats) -> Floats:
    current = signal_is_current(signal)
    signal = filled(signal)
    ages = np.arange(current.shape[1])[::-1]
    weights = examples.weights * current * 0.5 ** (ages / _HALF_LIFE)
    changes = np.stack([examples.change(step) for step in _COMPARED_STEPS])

    def loss(predicted: Floats | float) -> float:
        return float(np.nansum(np.abs(changes - predicted) * weights))

    losses = [loss(_changes(examples, signal, current, rule, _COMPARED_STEPS)) for rule in _RULES]
    best = [_RULES[index] for index in np.argsort(losses)[:_RULES_KEPT]]

    def learner(step: int, _: Bools) -> tuple[Floats, Floats]:
        each = [_changes(examples, signal, current, rule, (step,))[0] for rule in best]
        return np.mean(each, axis=0), np.mean(each, axis=0)

    is_of_use = min(losses) < loss(0.0)
    return learn(examples, learner, fewest=_FEWEST_EXAMPLES, where=current & is_of_use)


def _changes(
    examples: Examples,
    signal: Floats,
    current: Bools,
    rule: tuple[float, float, float],
    steps: tuple[int, ...],
) -> Floats:
    """The change that one rule predicts from every week, as (step, location, week)."""
    delay, newest_share, persistence = rule
    delays = delay**_LAGS / factorial(_LAGS)
    growth = weekly_growth(signal)
    growth = np.clip(0.6 * growth + 0.4 * earlier(growth, 1), -0.5, 0.5)

    def signal_after(weeks: int) -> Floats:
        if weeks <= 0:
            return earlier(signal, -weeks)
        return signal * np.exp(growth * np.sum(persistence ** np.arange(1, weeks + 1)))

    def due_after(weeks: int) -> Floats:
        return np.tensordot(delays, [signal_after(weeks - lag) for lag in range(len(delays))], 1)

    counted, due = smoothed(examples.counts, newest_share), smoothed(due_after(0), newest_share)
    # Two counts' worth of the share in all locations steadies that of a small one.
    overall = ((counted * current).sum(axis=0) + 1e-9) / ((due * current).sum(axis=0) + 1e-9)
    share = (counted + 2) / (due + 2 / overall)
    return np.stack([logged(share * due_after(step)) - examples.level for step in steps])


METHOD = ForecastMethod(
    name="signal",
    description="A delayed share of the leading signal, with the delay learnt from the data.",
    predict=predict,
    weight=1.5,
    learns=True,
)
