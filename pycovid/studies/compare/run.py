"""Comparing methods: here for a notebook, or resumably and in parallel for a command."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pycovid.data.convert import as_series
from pycovid.data.series import CountSeries
from pycovid.data.window import find_day_zero
from pycovid.epidemic.simulate import Simulation
from pycovid.errors import FitWarning
from pycovid.inference.engines.choose import choose_engine
from pycovid.inference.engines.sources import model_texts
from pycovid.inference.options import FitOptions
from pycovid.studies.batch.jobs import Context, Job, Outcome, RunSettings, fingerprint
from pycovid.studies.batch.names import safe_name
from pycovid.studies.batch.runner import run_batch
from pycovid.studies.batch.store import PRIVATE
from pycovid.studies.compare.comparison import Comparison
from pycovid.studies.compare.holdout import DEFAULT_FOLDS, Holdout
from pycovid.studies.compare.methods import (
    Method,
    MethodResult,
    choose_methods,
    explain,
    run_method,
)
from pycovid.studies.compare.truth import checked_truth


def compare_methods(
    data: object,
    *,
    methods: str | Iterable[str] | None = None,
    truth: pd.DataFrame | None = None,
    holdout: int | None = None,
    **options: Any,
) -> Comparison:
    """Estimate trend and growth by every method, and score each.

    `data` is what `pycovid.fit` takes, or a simulation. `methods` picks some by name; a baseline's
    settings follow colons, as in "hp:smoothing=1600:log=true". `truth` has the true `growth` by
    date, and a simulation brings its own. `holdout` is the number of final fortnights to predict:
    3 without a truth, else 0. `options` go to the models: `seed`, `engine`, `threshold`, `quick`
    and so on. A method that fails gives a warning and a row in `scores`; the others still run.
    """
    fit_options = FitOptions(**options)
    chosen = choose_methods(methods, fit_options)
    choose_engine(fit_options.engine)  # a missing engine is one error, not one a method
    comparison = begin(data, truth, fit_options.threshold)
    hidden = _holdout(holdout, comparison)
    results = []
    for method in chosen:
        try:
            result = run_method(method, comparison.series, hidden)
        except Exception as error:  # one method's failure leaves the rest
            result = MethodResult(method.name, None, _failure(explain(error)))
        if result.record["status"] != "ok":
            warnings.warn(f"{method.name}: {result.record['message']}", FitWarning, stacklevel=2)
        results.append(result)
    return replace(comparison, results=tuple(results))


def begin(data: object, truth: pd.DataFrame | None, threshold: float) -> Comparison:
    """A comparison with no results yet, or the reason why no method could give one."""
    if isinstance(data, Simulation):
        return begin(data.series, data.truth if truth is None else truth, threshold)
    series = as_series(data)
    dates = series.dates[find_day_zero(series, threshold) :]
    return Comparison(series, dates[0], (), None if truth is None else checked_truth(truth, dates))


def complete(
    comparisons: Sequence[Comparison],
    methods: Sequence[Method],
    folder: Path,
    settings: RunSettings,
    *,
    holdout: int | None = None,
) -> tuple[list[Comparison], list[Outcome]]:
    """Run each method on each series as a job of its own, reusing what `folder` already holds."""
    engine = choose_engine(methods[0].options.engine).label
    jobs = [
        _job(comparison, method, _holdout(holdout, comparison), engine)
        for comparison in comparisons
        for method in methods
    ]
    outcomes = run_batch(jobs, folder, settings, kind="compare")
    waiting = iter(outcomes)
    finished = [
        replace(comparison, results=tuple(_result(one, next(waiting), folder) for one in methods))
        for comparison in comparisons
    ]
    return finished, outcomes


def _holdout(folds: int | None, comparison: Comparison) -> Holdout:
    default = DEFAULT_FOLDS if comparison.truth is None else 0
    return Holdout(default if folds is None else folds)


def _job(comparison: Comparison, method: Method, holdout: Holdout, engine: str) -> Job:
    series = comparison.series
    label = f"{series.name}, {method.name}"
    programs = model_texts(method.name.partition(":")[0].partition("-")[0])
    digest = fingerprint(series, method, holdout, programs, engine if programs else "")
    file = f"{PRIVATE}/compare/{safe_name(label)}.csv"
    return Job(label, digest, partial(_task, method, series, holdout, file))


def _task(
    method: Method, series: CountSeries, holdout: Holdout, file: str, context: Context
) -> dict[str, Any]:
    result = run_method(method, series, holdout)
    assert result.table is not None
    result.table.to_csv(context.path(file))
    return result.record


def _result(method: Method, outcome: Outcome, folder: Path) -> MethodResult:
    if not outcome.has_result:
        return MethodResult(method.name, None, _failure(outcome.message))
    table = pd.read_csv(folder / outcome.files[0], index_col=0, parse_dates=True)
    return MethodResult(method.name, table, outcome.record)


def _failure(message: str) -> dict[str, Any]:
    return {"status": "failed", "message": message}
