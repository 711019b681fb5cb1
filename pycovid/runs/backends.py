"""The two places a request can run. Either way a thread hands it to a `Pool`."""

import logging
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import pycovid
from pycovid.errors import InputError
from pycovid.runs.pool import Pool
from pycovid.runs.worker import Reply, Request

_CONNECT_SECONDS = 10
_DASK_LOGS = ("distributed", "distributed.client")
_pools: dict[str, Pool] = {}  # on a Dask worker, one for each run that it serves


@dataclass(frozen=True)
class Backend:
    submit: Callable[[Request, Callable[[str], None]], Future[Reply]]
    slots: Callable[[], int]  # how many requests can run at once, now


@contextmanager
def local_backend(processes: int) -> Iterator[Backend]:
    pool = Pool()
    with ThreadPoolExecutor(processes) as threads:
        try:
            yield Backend(
                lambda request, progress: threads.submit(pool.run, request, progress),
                lambda: processes,
            )
        finally:
            pool.close()


@contextmanager
def dask_backend(address: str) -> Iterator[Backend]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "`scheduler` needs Dask. Install pycovid with its 'dask' extra, "
            "or run: pip install 'dask[distributed]'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address} ({error}). Start one with "
            "`dask scheduler`, and give the address it prints, such as tcp://127.0.0.1:8786."
        ) from None
    run = uuid.uuid4().hex

    def slots() -> int:
        if client.status != "running":
            raise OSError("the connection is closed")
        return sum(client.nthreads().values())

    with _quiet_dask(), client:
        executor = client.get_executor(pure=False)
        try:
            yield Backend(
                lambda request, _: executor.submit(_run_there, run, pycovid.__version__, request),
                slots,
            )
        finally:
            with suppress(Exception):  # the scheduler may be what went wrong
                if client.status == "running":
                    executor.shutdown(wait=False)
                    client.run(_close_there, run, on_error="ignore")


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs tracebacks when a connection drops. The runner says so in one line."""
    levels = {log: log.level for log in map(logging.getLogger, _DASK_LOGS)}
    for log in levels:
        log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for log, level in levels.items():
            log.setLevel(level)


def _run_there(run: str, version: str, request: Request) -> Reply:
    if version != pycovid.__version__:
        return Reply(
            "failed",
            f"A Dask worker has pycovid {pycovid.__version__} and this machine has {version}. "
            "Install the same version everywhere.",
        )
    return _pools.setdefault(run, Pool()).run(request)


def _close_there(run: str) -> None:
    # The closed pool stays, to turn away requests that were already on their way.
    _pools.setdefault(run, Pool()).close()
