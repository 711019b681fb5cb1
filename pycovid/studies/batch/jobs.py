"""What the runner is given, and what it gives back."""

import hashlib
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pycovid import __version__
from pycovid.errors import InputError

DEFAULT_TIME_LIMIT = 900.0


@dataclass(frozen=True)
class Context:
    """What a running task may use."""

    folder: Path  # private; every file left here is copied to the same place in the output folder
    cores: int
    progress: Callable[[str], None]

    def path(self, name: str) -> Path:
        """Where to write the file that should end up as `name` in the output folder."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path


Task = Callable[[Context], dict[str, Any]]


@dataclass(frozen=True)
class Job:
    """One location's work.

    `task` runs in another process, perhaps on another machine, so it must pickle: use
    `functools.partial` of a module-level function. It returns a small JSON-ready record, whose
    "status" ("ok" or "warning") and "message" become the outcome's. It raises `NothingToFit` to
    be skipped. `inputs` names files of the output folder to copy into its own folder first.
    """

    location: str
    fingerprint: str
    task: Task
    inputs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """How a job ended."""

    location: str
    status: str  # "ok", "warning", "skipped" or "failed"
    message: str = ""
    record: dict[str, Any] = field(default_factory=dict)
    files: tuple[str, ...] = ()  # relative to the output folder
    reused: bool = False

    @property
    def has_result(self) -> bool:
        return self.status in ("ok", "warning")


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """Where jobs run and for how long. None of it changes a result."""

    jobs: int | None = None  # cores to use; all of them by default
    scheduler: str | None = None
    time_limit: float = DEFAULT_TIME_LIMIT  # seconds on the clock per location; 0 for none
    progress: bool = True

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs must be 1 or more, not {self.jobs}.")
        if not 0 <= self.time_limit < math.inf:
            raise InputError(
                f"--time-limit must be a number of seconds, or 0 for none, not {self.time_limit:g}."
            )
        if self.scheduler is not None and self.jobs is not None:
            raise InputError(
                "--jobs counts this machine's cores, and --scheduler runs elsewhere: give only "
                "one. Each Dask worker takes as many locations at once as it has threads."
            )

    @property
    def cores(self) -> int:
        return self.jobs or available_cores()


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def fingerprint(*parts: Any) -> str:
    """A digest of the package version and of `parts`: dataclasses, arrays and plain values."""
    return hashlib.sha256(repr(_plain([__version__, parts])).encode()).hexdigest()


def _plain(value: Any) -> Any:
    """`value` in a form whose repr is complete, and the same for equal values."""
    if is_dataclass(value):
        return [(item.name, _plain(getattr(value, item.name))) for item in fields(value)]
    if isinstance(value, Mapping):
        return [(key, _plain(value[key])) for key in sorted(value)]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value
