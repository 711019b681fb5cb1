"""Nowcasts for one location or many."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any

import pandas as pd

from pycovid.flags import status_of, warn_of_each
from pycovid.prediction.nowcast.estimate import estimate_nowcast
from pycovid.prediction.nowcast.location import LocationNowcast
from pycovid.prediction.nowcast.result import Nowcast, parts_of
from pycovid.reading.convert import as_dataset
from pycovid.runs.folder import OutputFolder
from pycovid.runs.job import DEFAULT_TIME_LIMIT, Context, Job, Outcome, RunSettings, digest
from pycovid.runs.names import safe_name
from pycovid.runs.records import skipped
from pycovid.series.counts import DateLike, parse_date


def nowcast(
    data: Any,
    *,
    window: int | None = None,
    as_of: DateLike | None = None,
    location: str | Iterable[str] | None = None,
    report_delay: tuple[float, float] | None = None,
    seed: int = 1,
    out: str | PathLike[str] | None = None,
    target: str | None = None,
    location_codes: bool = False,
    figures: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: bool = True,
) -> Nowcast:
    """Estimate what the last 29 days' counts will be once the late reports have arrived.

    Parameters
    ----------
    data
        Daily or weekly counts with their vintages: what `pycovid.read` returns or takes, or one or
        several of its series. The locations help each other, so give them all.
    window
        Estimate sums over this many days, and not single days or weeks.
    as_of
        Use only what was known on this day. By default it is the day of the last vintage, or
        without vintages the last date.
    location
        Give results for these locations only. The delay is still learnt from all.
    report_delay
        The mean and standard deviation of the delay in days, for data without vintages.
    seed
        The same seed gives the same result.
    out
        A folder for the tables, figures and report that `pycovid nowcast` writes.
    target, location_codes
        For hub.csv in `out`, as in `Nowcast.to_hub`.
    figures, jobs, scheduler, time_limit, progress
        Whether to draw each location's figure in `out`, and how, as in `pycovid.fit_many`.

    Returns
    -------
    Nowcast

    Raises
    ------
    InputError
        If no location has vintages to learn from, and `report_delay` is not given.

    Examples
    --------
    >>> import pycovid
    >>> so_far = pycovid.example().between(end="1849-08-15")
    >>> result = pycovid.nowcast(so_far, report_delay=(3, 2), window=7)
    >>> bool(result.table()["median"].iloc[-1] > result.reported()["value"].iloc[-1])
    True
    """
    settings = RunSettings(jobs=jobs, scheduler=scheduler, time_limit=time_limit, progress=progress)
    day = None if as_of is None else parse_date(as_of, "`as_of`")
    known = as_dataset(data) if day is None else as_dataset(data).as_of(day)
    chosen = None if location is None else list(known.select(location))
    result = estimate_nowcast(
        known, window=window, as_of=day, report_delay=report_delay, seed=seed, locations=chosen
    )
    warn_of_each({part.location: part.flags for part in parts_of(result)[0]})
    if out is not None:
        hub = result.to_hub(target, location_codes=location_codes)
        save_nowcast(result, hub, OutputFolder(out, settings), figures)
    return result


def save_nowcast(
    result: Nowcast, hub: pd.DataFrame, folder: OutputFolder, figures: bool
) -> list[Outcome]:
    """Draw the figures, and write the tables and the page. Gives each location's outcome."""
    from pycovid.report.nowcast_page import write_nowcast

    parts, problems = parts_of(result)
    outcomes = list(map(_outcome, parts))
    with folder.locked():
        if figures:
            drawn = folder.run([NowcastFigureJob(part) for part in parts])
            outcomes = list(map(_with_figure, outcomes, drawn))
        outcomes += skipped(problems)
        write = partial(write_nowcast, result, hub, outcomes, folder.path)
        folder.publish(NowcastFigureJob.kind, outcomes, write)
    return outcomes


@dataclass(frozen=True)
class NowcastFigureJob(Job):
    """Only the drawing is a job: the estimates are quick, and need all locations at once."""

    kind = "nowcast"

    part: LocationNowcast

    @property
    def name(self) -> str:
        return self.part.location

    def fingerprint(self) -> str:
        part = self.part
        tables = (part.sums, part.earlier, part.complete, part.delays)
        return digest(part.summary(), part.as_of, [table.to_csv() for table in tables])

    def run(self, context: Context) -> dict[str, Any]:
        from pycovid.report.nowcast_figure import nowcast_figure

        path = context.path(f"figures/nowcast/{safe_name(self.name)}.png")
        nowcast_figure(self.part).savefig(path, dpi=90)
        return {"status": status_of(self.part.flags)}


def _outcome(part: LocationNowcast) -> Outcome:
    record = part.record()
    return Outcome(part.location, record["status"], record["message"], {"summary": part.summary()})


def _with_figure(outcome: Outcome, drawn: Outcome) -> Outcome:
    if drawn.has_result:
        return replace(outcome, files=drawn.files)
    reason = f"The tables hold its nowcast, but its figure was not drawn. {drawn.message}"
    return replace(outcome, status="failed", message=reason)
