"""Fit many locations, redoing only what has changed since the folder's last run."""

import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from pycovid.data.convert import as_series
from pycovid.data.dataset import Dataset
from pycovid.data.names import listed
from pycovid.data.read import read
from pycovid.data.series import CountSeries
from pycovid.data.window import find_day_zero
from pycovid.epidemic.assumptions import Assumptions
from pycovid.errors import InputError, NothingToFit
from pycovid.inference.engines.choose import choose_engine
from pycovid.inference.engines.cmdstan import CmdStanEngine
from pycovid.inference.engines.sources import model_texts
from pycovid.inference.options import FitOptions
from pycovid.studies.batch.jobs import DEFAULT_TIME_LIMIT, Job, Outcome, RunSettings, fingerprint
from pycovid.studies.batch.progress import Display
from pycovid.studies.batch.runner import run_batch
from pycovid.studies.batch.store import Store
from pycovid.studies.many.fits import ROSTER, Fits
from pycovid.studies.many.task import KIND, FitTask, figure_file, fit_file


@dataclass(frozen=True, kw_only=True)
class Plan:
    options: FitOptions
    assumptions: Assumptions = field(default_factory=Assumptions)
    settings: RunSettings = field(default_factory=RunSettings)
    figures: bool = True
    warm_start: bool = False


def fit_many(
    data: Mapping[str, Any] | Iterable[Any] | pd.DataFrame,
    *,
    out: str | PathLike[str] | None = None,
    assumptions: Assumptions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    figures: bool = True,
    warm_start: bool = False,
    progress: bool = True,
    **options: Any,
) -> Fits:
    """Fit every location in `data`, in parallel, as the command `pycovid fit` does.

    `data` is what `pycovid.read` returns, a DataFrame that it can read, or a list or dict of
    series. `options` are the model's, as in `pycovid.fit`: `model="counts"`, `threshold=50`.
    With `out`, results are kept there and a second call resumes. Without it they last
    as long as the returned object. A location that cannot be fitted raises nothing: look at
    `.locations()`.
    """
    known = [option.name for option in fields(FitOptions)]
    if unknown := [name for name in options if name not in known]:
        raise InputError(
            f"fit_many has no option {unknown[0]!r}. The model's options are {listed(known, 20)}."
        )
    plan = Plan(
        options=FitOptions(**options),
        assumptions=assumptions or Assumptions(),
        settings=RunSettings(
            jobs=jobs, scheduler=scheduler, time_limit=time_limit, progress=progress
        ),
        figures=figures and out is not None,
        warm_start=warm_start,
    )
    series, unreadable = _as_many(data)
    if out is not None:
        return fit_locations(series, Path(out), plan, unreadable=unreadable)
    folder = Path(tempfile.mkdtemp(prefix="pycovid-"))
    try:
        fits = fit_locations(series, folder, plan, unreadable=unreadable, report=False)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(fits, shutil.rmtree, folder, ignore_errors=True)
    return fits


def fit_locations(
    series: Sequence[CountSeries],
    folder: Path,
    plan: Plan,
    *,
    unreadable: Mapping[str, str] | None = None,
    report: bool = True,
) -> Fits:
    """Fit `series` into `folder`. `unreadable` gives the reason for each location without data."""
    plan, runtime = _with_engine(plan)
    method = fingerprint(plan.options, runtime, model_texts(plan.options.model))
    store = Store(folder, KIND)
    with store.locked():
        jobs, skipped = [], {}
        for one in series:
            try:
                find_day_zero(one, plan.options.threshold)
            except NothingToFit as reason:
                skipped[one.name] = Outcome(one.name, "skipped", str(reason))
            else:
                jobs.append(_job(one, plan, method, store))
        if jobs:
            (folder / ROSTER).unlink(missing_ok=True)
        done = run_batch(jobs, folder, plan.settings, kind=KIND)
        by_name = skipped | {outcome.location: outcome for outcome in done}
        outcomes = [by_name[one.name] for one in series]
        outcomes += [Outcome(name, "skipped", why) for name, why in (unreadable or {}).items()]
        fits = Fits(folder, outcomes)
        _remove_outdated_figures(fits)
        fits.save(report=report)
    return fits


def _with_engine(plan: Plan) -> tuple[Plan, str]:
    """Settle "auto" here, so that every worker uses the same engine. Also gives its version."""
    is_remote = plan.settings.scheduler is not None
    if is_remote and plan.options.engine == "cmdstan":
        return plan, "cmdstan"  # only the workers need it
    engine = choose_engine(plan.options.engine)
    if isinstance(engine, CmdStanEngine) and not is_remote:
        engine.prepare(plan.options.model, Display(0, shown=plan.settings.progress).say)
    return replace(plan, options=replace(plan.options, engine=engine.name)), engine.label


def _job(series: CountSeries, plan: Plan, method: str, store: Store) -> Job:
    """A fit, a redoing of the saved fit's tables, or a job that the runner will find done."""
    name = series.name
    cold = fingerprint(replace(series, population=None), method)
    # A warm start can reach another mode, so its result never stands in for a cold one.
    warm = fingerprint(cold, "warm start")
    earlier = store.find(name, needing=[fit_file(name)])
    saved = earlier.record["posterior"] if earlier else None
    has_posterior = saved == cold or (plan.warm_start and saved == warm)
    starts_warm = bool(
        plan.warm_start and earlier and earlier.record["row"]["model"] == plan.options.model
    )
    posterior = str(saved) if has_posterior else warm if starts_warm else cold

    def identity(with_figure: bool) -> str:
        return fingerprint(posterior, series.population, plan.assumptions, with_figure)

    draws_figure = plan.figures or store.find(name, identity(True)) is not None
    task = FitTask(series, plan.options, plan.assumptions, draws_figure, posterior, has_posterior)
    inputs = (fit_file(name),) if has_posterior or starts_warm else ()
    return Job(name, identity(draws_figure), task, inputs)


def _remove_outdated_figures(fits: Fits) -> None:
    for location in fits:
        if fits.figure_path(location) is None:
            (fits.folder / figure_file(location)).unlink(missing_ok=True)


def _as_many(data: Any) -> tuple[list[CountSeries], Mapping[str, str]]:
    if isinstance(data, pd.DataFrame | pd.Series | str | PathLike):
        data = read(data)
    if isinstance(data, Dataset):
        series, unreadable = list(data.values()), data.problems
    elif isinstance(data, Mapping):
        series, unreadable = [as_series(one, str(name)) for name, one in data.items()], {}
    else:
        each = data if isinstance(data, Iterable) else [data]
        series, unreadable = [as_series(one) for one in each], {}
    if not series and not unreadable:
        raise InputError("There are no locations to fit.")
    return series, unreadable
