"""Fit the locations of a published study, and test the four facts on them."""

from collections.abc import Iterable
from os import PathLike
from typing import Any

from pycovid.epidemic.assumptions import Assumptions
from pycovid.models.registry import fit_options
from pycovid.replication.definitions import EXAMPLE, load_study, study_model
from pycovid.replication.result import Facts, facts
from pycovid.runs.folder import OutputFolder
from pycovid.runs.job import DEFAULT_TIME_LIMIT, RunSettings
from pycovid.series.counts import DateLike
from pycovid.workflows.fit_many import fit_locations


def replicate(
    study: str | int,
    *,
    location: Iterable[str] | None = None,
    as_of: DateLike | None = None,
    out: str | PathLike[str] | None = None,
    assumptions: Assumptions | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    figures: bool = True,
    progress: bool = True,
    **options: Any,
) -> Facts:
    """Fit a published study's locations and test the four facts, as `pycovid facts` does."""
    checked = fit_options(**{"model": study_model(study), **options})
    settings = RunSettings(jobs=jobs, scheduler=scheduler, time_limit=time_limit, progress=progress)
    fits = fit_locations(
        load_study(study, location, checked.seed, as_of),
        OutputFolder(out, settings),
        checked,
        assumptions=assumptions,
        figures=figures and out is not None,
        report=False,
    )
    result = facts(fits, study=None if study == EXAMPLE else study)
    if out is not None:
        result.save(out)
    return result
