"""Run jobs, keeping each result as it arrives and reusing those that are already there."""

import pickle
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from pathlib import Path

from pycovid.errors import InputError, PycovidError
from pycovid.studies.batch.backends import Backend, dask_backend, local_backend
from pycovid.studies.batch.jobs import Job, Outcome, RunSettings
from pycovid.studies.batch.progress import Display
from pycovid.studies.batch.store import Store
from pycovid.studies.batch.worker import Reply, Request

_LOST_SCHEDULER = (
    "Lost the Dask scheduler. Finished locations are saved: run the same command to resume."
)


def run_batch(
    jobs: Sequence[Job], folder: Path, settings: RunSettings, *, kind: str
) -> list[Outcome]:
    """One outcome for each job, in order, with its files in `folder`.

    A job whose fingerprint already has a result of this `kind` there is not run again. One that
    failed or was skipped is. No job's failure stops another.
    """
    for location, count in Counter(job.location for job in jobs).items():
        if count > 1:
            raise InputError(f"{location!r} is given {count} times. Locations need distinct names.")
    store = Store(folder, kind)
    with store.locked():
        found = (store.find(job.location, job.fingerprint) for job in jobs)
        outcomes = {outcome.location: outcome for outcome in found if outcome}
        pending = [job for job in jobs if job.location not in outcomes]
        display = Display(len(pending), shown=settings.progress)
        if outcomes:
            display.say(f"Reusing {len(outcomes)} of {len(jobs)} results already in {folder}.")
        try:
            if pending:
                _run(pending, store, settings, display, outcomes)
        except KeyboardInterrupt:
            saved = sum(outcome.has_result for outcome in outcomes.values())
            display.say(f"Interrupted with {saved} of {len(jobs)} saved. Run it again to resume.")
            raise
    return [outcomes[job.location] for job in jobs]


def _run(
    jobs: list[Job],
    store: Store,
    settings: RunSettings,
    display: Display,
    outcomes: dict[str, Outcome],
) -> None:
    if settings.scheduler is not None:
        place, cores = dask_backend(settings.scheduler), 1
    else:
        processes = min(settings.cores, len(jobs))
        place, cores = local_backend(processes), settings.cores // processes

    def requests() -> Iterator[tuple[Job, Request]]:
        for job in jobs:
            files = {name: (store.folder / name).read_bytes() for name in job.inputs}
            yield job, Request(pickle.dumps(job.task), files, cores, settings.time_limit)

    with place as backend, display.showing():
        for job, reply in _replies(requests(), backend, display):
            if reply.status == "done":
                outcome = store.keep(job.location, job.fingerprint, reply.record, reply.files)
            else:
                outcome = Outcome(job.location, reply.status, reply.message)
            outcomes[job.location] = outcome
            display.finish(outcome)


def _replies(
    requests: Iterator[tuple[Job, Request]], backend: Backend, display: Display
) -> Iterator[tuple[Job, Reply]]:
    """Replies as they come. Few requests are out at once, so memory stays flat."""
    running: dict[Future[Reply], Job] = {}
    waiting = next(requests, None)
    had_slots = True
    while waiting or running:
        try:
            slots = backend.slots()
        except OSError:
            raise PycovidError(_LOST_SCHEDULER) from None
        if had_slots and not slots:
            display.say("The scheduler has no workers. Waiting for one: `dask worker ADDRESS`.")
        had_slots = slots > 0
        while waiting and len(running) <= slots:
            job, request = waiting
            running[backend.submit(request, partial(display.stage, job.location))] = job
            waiting = next(requests, None)
        for future in wait(running, timeout=2, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), _reply_of(future)


def _reply_of(future: Future[Reply]) -> Reply:
    if future.cancelled():
        raise PycovidError(_LOST_SCHEDULER)
    if error := future.exception():
        return Reply("failed", f"Its worker could not run it. {type(error).__name__}: {error}")
    return future.result()
