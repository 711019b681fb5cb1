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
    """Fit a published study's locations and test the four facts, as `pycovid facts` does.

    Parameters
    ----------
    study
        2020 or 2021, which use the default data, or "example" for six simulated epidemics.
    location
        Fit only these of the study's locations.
    as_of
        Use only the dates up to this one.
    assumptions
        The rates behind R.
    out
        A folder for the results. A second call resumes from it. Without one, nothing is kept.
    jobs
        The cores to use; all of them by default. It does not change the results.
    scheduler
        The address of a Dask cluster to run on instead.
    time_limit
        The seconds after which a location is given up; 0 for never.
    figures
        Whether to draw each location's figure in `out`.
    progress
        Whether to show progress.
    **options
        The model's, as in `pycovid.fit`. The model is the study's unless one is given.

    Returns
    -------
    Facts

    Examples
    --------
    >>> found = pycovid.replicate("example", model="counts", quick=True, as_of="2020-04-20", jobs=1)
    >>> found.statements[0].verdict
    'supported'
    """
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
