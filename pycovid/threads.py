"""Use of the processor: results that do not depend on the number of cores, and time spent."""

import functools
import gc
import os
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from threadpoolctl import threadpool_limits

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def on_one_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Our matrices are small, and threaded sums round differently on each number of cores."""

    @functools.wraps(function)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with threadpool_limits(1):
            return function(*args, **kwargs)

    return limited


def collect_garbage_seldom() -> None:
    """For our own processes. At Python's usual rate, it takes a tenth of a short run."""
    gc.set_threshold(50_000, 1, 3)  # the older generations in step, to free figures


def cpu_seconds() -> float:
    """The CPU time of this process and of its finished children, such as CmdStan's chains."""
    return sum(os.times()[:4])


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
