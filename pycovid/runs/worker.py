"""The process in which jobs run. It talks to its parent in pickles, over its own pipes."""

import errno
import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from pycovid.errors import NothingToFit, PycovidError
from pycovid.runs.job import Context
from pycovid.threads import collect_garbage_seldom


@dataclass(frozen=True)
class Request:
    job: bytes  # pickled, so that only the process that runs it imports its libraries
    files: dict[str, bytes]
    cores: int
    time_limit: float


@dataclass(frozen=True)
class Reply:
    status: str  # "done", "skipped" or "failed"
    message: str = ""
    record: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)


def answer(request: Request, progress: Callable[[str], None]) -> Reply:
    """Run one job. Its files travel as bytes, so the caller needs no shared disk."""
    try:
        with tempfile.TemporaryDirectory() as name:
            context = Context(Path(name), request.cores, progress)
            for file, content in request.files.items():
                context.path(file).write_bytes(content)
            record = pickle.loads(request.job).run(context)
            files = {
                path.relative_to(name).as_posix(): path.read_bytes()
                for path in sorted(context.folder.rglob("*"))
                if path.is_file()
            }
        return Reply("done", record=record, files=files)
    except NothingToFit as error:
        return Reply("skipped", str(error))
    except PycovidError as error:
        return Reply("failed", str(error))
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            return Reply(
                "failed",
                "The disk for temporary files is full. Free some space and run this again.",
            )
        where = traceback.extract_tb(error.__traceback__)[-1]
        return Reply(
            "failed",
            f"Unexpected {type(error).__name__} in {Path(where.filename).name}, "
            f"line {where.lineno}: {error}",
        )


def _listen(pipe: BinaryIO, requests: queue.SimpleQueue[Request], scratch: str) -> None:
    """Queue requests. The pipe closes when the parent ends, however it ends; so do we."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)  # with any CmdStan chains
        os._exit(1)


def serve(scratch: str) -> None:
    collect_garbage_seldom()
    # Move the pipes aside, so that nothing a job prints or reads can disturb them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    tempfile.tempdir = scratch
    requests: queue.SimpleQueue[Request] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests, scratch), daemon=True).start()
    sending = threading.Lock()

    def send(message: str | Reply) -> None:
        with sending:
            outgoing.write(pickle.dumps(message))
            outgoing.flush()

    try:
        while True:
            send(answer(requests.get(), send))
    except BrokenPipeError:
        shutil.rmtree(scratch, ignore_errors=True)
        sys.exit(1)
