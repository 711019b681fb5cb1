"""Worker processes that can be stopped in the middle of a job.

A sampler in C++ cannot be interrupted, so a time limit needs a process to kill. These are plain
subprocesses: `multiprocessing` would re-run a user's script, and cannot start in a Dask worker.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from pycovid.runs.worker import Reply, Request

_START = "import sys; from pycovid.runs.worker import serve; serve(sys.argv[1])"
_ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)
_IDLE_SECONDS = 30


class _Worker:
    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="pycovid-"))
        self.overdue = False
        search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        with (self.scratch / "log").open("wb") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(self.scratch)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": search_path},
                start_new_session=True,  # a group of its own, to kill along with its children
            )

    def ask(self, request: Request, progress: Callable[[str], None] | None) -> Reply:
        assert self.process.stdin and self.process.stdout
        alarm = _timer(request.time_limit, self._expire)
        if request.time_limit:
            alarm.start()
        try:
            self.process.stdin.write(pickle.dumps(request))
            self.process.stdin.flush()
            while isinstance(message := pickle.load(self.process.stdout), str):
                if progress:
                    progress(message)
            return message
        except (EOFError, OSError, pickle.UnpicklingError):
            self.kill()
            return Reply("failed", self._cause_of_death(request.time_limit))
        finally:
            alarm.cancel()

    def is_usable(self) -> bool:
        return not self.overdue and self.process.poll() is None

    def kill(self) -> None:
        if self.process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                if hasattr(os, "killpg"):
                    os.killpg(self.process.pid, signal.SIGKILL)
                else:
                    tree = ["taskkill", "/F", "/T", "/PID", str(self.process.pid)]
                    subprocess.run(tree, capture_output=True, check=False)
        self.process.wait()

    def discard(self) -> None:
        self.kill()
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()
        shutil.rmtree(self.scratch, ignore_errors=True)

    def _expire(self) -> None:
        self.overdue = True
        self.kill()

    def _cause_of_death(self, time_limit: float) -> str:
        if self.overdue:
            return f"Stopped at the time limit of {time_limit:g} seconds. Raise `time_limit`."
        last_words = (self.scratch / "log").read_text(errors="replace").strip().splitlines()[-1:]
        return (
            f"Its process ended unexpectedly (exit code {self.process.returncode}), perhaps for "
            "lack of memory. Run again, with fewer `jobs` if it recurs."
            + "".join(f" Its last output was: {line}" for line in last_words)
        )


class Pool:
    """Starts a worker for each request in flight, and reuses it to save its imports."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._busy: set[_Worker] = set()
        self._idle: dict[_Worker, threading.Timer] = {}
        self._closed = False

    def run(self, request: Request, progress: Callable[[str], None] | None = None) -> Reply:
        with self._lock:
            if self._closed:
                return Reply("failed", "The run was stopped.")
            if self._idle:
                worker, retirement = self._idle.popitem()
                retirement.cancel()
            else:
                worker = _Worker()
            self._busy.add(worker)
        try:
            return worker.ask(request, progress)
        finally:
            with self._lock:
                self._busy.remove(worker)
                if worker.is_usable() and not self._closed:
                    # A Dask client that is killed never closes its pools.
                    self._idle[worker] = _timer(_IDLE_SECONDS, lambda: self._retire(worker))
                    self._idle[worker].start()
                else:
                    worker.discard()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                worker, retirement = self._idle.popitem()
                retirement.cancel()
                worker.discard()

    def _retire(self, worker: _Worker) -> None:
        with self._lock:
            if self._idle.pop(worker, None):
                worker.discard()


def _timer(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), action)
    timer.daemon = True
    return timer
