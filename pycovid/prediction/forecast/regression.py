"""The pooled model: stan/forecast.stan for each week ahead, by Laplace's approximation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pycovid.arrays import Floats, Ints
from pycovid.prediction.forecast.examples import Examples
from pycovid.prediction.forecast.predictors import Predictors, Reach, Term
from pycovid.sampling.engines.base import Target
from pycovid.sampling.engines.embedded import Density
from pycovid.sampling.laplace import Peak, find_peak

PROGRAM = "forecast"
DEGREES_OF_FREEDOM = 4
_CORRELATION = 0.12  # between examples of the same week; chosen on the hubs' archives
# Of a record rise is expected to go on, and all of it in a series' first fortnight. Chosen on the
# first weeks of COVID-19 in 2020.
_OF_A_RECORD = 2 / 3
_DIGITS = 6  # data reach Stan as text


@dataclass(frozen=True, eq=False)
class Step:
    """What the model says of one week ahead, by series, in the units of `Examples.level`."""

    change: Floats
    scale: Floats  # of the Student-t error
    loadings: Floats  # (series, coefficient): of the change's posterior, on standard normals
    causes: Mapping[str, Floats]  # the parts of `change` that can be put in words
    residuals: Floats  # of each example over its scale, or NaN if its outcome is not known yet


def fit_steps(examples: Examples, steps: int) -> list[Step]:
    predictors, fitted, peak = Predictors(examples), [], None
    for step in range(1, steps + 1):
        terms, scale_terms = predictors.of_change(step), predictors.of_scale(step)
        target = target_of(examples, step, terms, scale_terms)
        peak = _posterior(target, like=peak)
        predicted = _predicted(examples, step, terms, scale_terms, peak)
        fitted.append(_beyond_examples(predicted, examples, Reach(step)))
    return fitted


def _beyond_examples(step: Step, examples: Examples, reach: Reach) -> Step:
    """After a record rise, the band holds both its going on and its end."""
    rise = examples.record_rise * reach.growth
    expected = rise * np.where(examples.is_known.sum(axis=1) > 2, _OF_A_RECORD, 1)
    change = np.where(rise > 0, np.maximum(step.change, expected), step.change)
    return replace(step, change=change, scale=np.maximum(step.scale, rise / 2))


def target_of(
    examples: Examples, step: int, terms: Mapping[str, Term], scale_terms: Mapping[str, Term]
) -> Target:
    (rows, weeks), weights = examples.sample
    change = examples.change(step)[rows, weeks]
    is_known = ~np.isnan(change)
    rows, weeks, weights = rows[is_known], weeks[is_known], weights[is_known]
    every = [*terms.values(), *scale_terms.values()]
    data = {
        "N": len(rows),
        "K": len(terms),
        "J": len(scale_terms),
        "change": change[is_known].round(_DIGITS),
        "weight": _effective(weights, weeks, step),
        "predictors": _matrix(examples, terms, rows, weeks).round(_DIGITS),
        "scale_predictors": _matrix(examples, scale_terms, rows, weeks).round(_DIGITS),
        "prior_mean": np.array([term.mean for term in every]),
        "prior_sd": np.array([term.sd for term in every]),
        "degrees_of_freedom": DEGREES_OF_FREEDOM,
    }
    return Target(PROGRAM, data)


def _effective(weights: Floats, weeks: Ints, step: int) -> Floats:
    """`weights`, scaled to add up to the number of independent examples that they are worth.

    That is Kish's effective sample size for clustered weeks, less for outcomes that overlap.
    """
    variance = _CORRELATION * (np.bincount(weeks, weights) ** 2).sum()
    variance += (1 - _CORRELATION) * (weights**2).sum()
    return weights * weights.sum() / max(variance, 1e-300) / np.sqrt(step)


def _posterior(target: Target, like: Peak | None) -> Peak:
    every = np.arange(len(target.data["prior_mean"]))
    if not target.data["N"]:
        return Peak(np.zeros(len(every)), every, 0.0, np.eye(len(every)))
    return find_peak(Density(target), like.point if like else np.zeros(len(every)), every, like)


def _predicted(
    examples: Examples,
    step: int,
    terms: Mapping[str, Term],
    scale_terms: Mapping[str, Term],
    peak: Peak,
) -> Step:
    every = [*terms.values(), *scale_terms.values()]
    sds = np.array([term.sd for term in every])
    coefficients = np.array([term.mean for term in every]) + sds * peak.point
    # The data can only narrow the prior, but at a Student-t's mode the curvature need not show it.
    variances, axes = np.linalg.eigh(peak.covariance)
    root = sds[:, None] * (axes * np.sqrt(variances.clip(0, 1)) @ axes.T)
    of_change, of_scale = slice(len(terms)), slice(len(terms), None)

    past = examples.sample[0]
    errors = examples.change(step)[past] - _matrix(examples, terms, *past) @ coefficients[of_change]
    scales = np.exp(_matrix(examples, scale_terms, *past) @ coefficients[of_scale])

    today = np.arange(len(examples.level)), examples.history.now
    predictors, scale_predictors = (_matrix(examples, one, *today) for one in (terms, scale_terms))
    parts = predictors * coefficients[of_change]
    causes = np.array([term.cause for term in terms.values()])
    # The root mean square of a scale whose log is uncertain.
    variance = ((scale_predictors @ root[of_scale]) ** 2).sum(axis=1)
    return Step(
        change=parts.sum(axis=1),
        scale=np.exp(scale_predictors @ coefficients[of_scale] + variance),
        loadings=predictors @ root[of_change],
        causes={
            str(name): parts[:, causes == name].sum(axis=1) for name in np.unique(causes) if name
        },
        residuals=errors / scales,
    )


def _matrix(examples: Examples, terms: Mapping[str, Term], rows: Ints, weeks: Ints) -> Floats:
    shape = examples.level.shape
    return np.column_stack(
        [np.broadcast_to(one.values, shape)[rows, weeks] for one in terms.values()]
    )
