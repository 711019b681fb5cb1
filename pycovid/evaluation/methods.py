"""The models and the baselines behind one interface, and running one of them."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from pycovid.arrays import BANDS
from pycovid.errors import InputError, PycovidError
from pycovid.evaluation.holdout import Holdout
from pycovid.models.baselines.base import Baseline, Smoothed
from pycovid.models.baselines.registry import baselines, configure
from pycovid.models.options import FitOptions
from pycovid.models.registry import trend_models
from pycovid.results.fitting import fit_series
from pycovid.series.counts import CountSeries
from pycovid.threads import cpu_seconds


@dataclass(frozen=True)
class Method:
    """A model, or a baseline with its settings, under the name that the user gave it."""

    name: str
    options: FitOptions
    baseline: Baseline | None = None

    @property
    def program(self) -> str | None:
        """The Stan program that it runs, if any."""
        return self.options.model if self.baseline is None else self.baseline.program

    def estimate(self, series: CountSeries, *, quick: bool = False) -> Smoothed:
        options = replace(self.options, quick=True) if quick else self.options
        if self.baseline is not None:
            return self.baseline.estimate(series, options)
        fit = fit_series(series, options)
        details = {"components": fit.components, **asdict(fit.diagnostics)}
        return Smoothed(fit.daily(), fit.growth(), tuple(fit.flags), details)


@dataclass(frozen=True, eq=False)
class MethodResult:
    """One method's work on one series.

    `table` is by date: `daily`, `growth`, their bands as `growth_q2.5` and so on, and `predicted`
    on held-out days. It is None if the method failed. `record` has at least status and message.
    """

    name: str
    table: pd.DataFrame | None
    record: dict[str, Any]


def choose_methods(names: str | Iterable[str] | None, options: FitOptions) -> list[Method]:
    """The named methods, or all of them. A string may hold several names, between commas."""
    known = [*trend_models(), *baselines()]
    if names is None:
        names = known
    texts = [names] if isinstance(names, str) else names
    wanted = [name.strip().lower() for text in texts for name in str(text).split(",")]
    methods = []
    for name in dict.fromkeys(filter(None, wanted)):
        stem = name.partition(":")[0]
        if stem not in known:
            raise InputError(f"Unknown method {stem!r}. Choose from {', '.join(known)}.")
        if stem in trend_models() and stem != name:
            raise InputError(f"{stem} takes options such as `components`, not settings: {name!r}.")
        baseline = None if stem in trend_models() else configure(name)
        methods.append(Method(name, _options_for(name, options), baseline))
    if not methods:
        raise InputError(f"`methods` names no method. Choose from {', '.join(known)}.")
    return methods


def names_with_model(names: list[str] | None, model: str | None) -> list[str] | None:
    """`model`, if there is one, beside the named methods or else beside every baseline."""
    return names if model is None else [model, *(names or baselines())]


def _options_for(name: str, options: FitOptions) -> FitOptions:
    """Priors and the penalty belong to `options.model` alone, and a baseline needs fewer still."""
    if name == options.model:
        return options
    if name in trend_models():
        return replace(options, model=name, priors={}, penalty=None)
    return FitOptions(
        threshold=options.threshold, engine=options.engine, seed=options.seed, quick=options.quick
    )


def run_method(method: Method, series: CountSeries, holdout: Holdout) -> MethodResult:
    """Smoothed from the whole series, then predict the held-out days from shorter ones."""
    started = cpu_seconds()
    estimate = method.estimate(series)
    seconds = cpu_seconds() - started
    table = pd.concat(
        [
            bands.filter(BANDS).add_prefix(f"{name}_").rename(columns={f"{name}_median": name})
            for name, bands in (("daily", estimate.daily), ("growth", estimate.growth))
        ],
        axis=1,
    )
    warnings = [flag.message for flag in estimate.flags if flag.is_warning]
    try:
        table["predicted"] = holdout.predict(series, partial(method.estimate, quick=True))
    except Exception as error:  # the estimate above is still good
        warnings.append(f"It could not predict the held-out days. {explain(error)}")
    status = "warning" if warnings else "ok"
    record = {"status": status, "message": " ".join(warnings), "seconds": seconds}
    return MethodResult(method.name, table, record | estimate.details)


def explain(error: Exception) -> str:
    return str(error) if isinstance(error, PycovidError) else f"{type(error).__name__}: {error}"
