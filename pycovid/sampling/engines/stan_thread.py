"""The one thread on which the embedded engine may run.

Stan's memory for gradients belongs to the thread that loads the library, and a call from any other
crashes Python. A web server's threads come and go, so there the engine gets a thread of its own.
"""

import functools
import importlib
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from pycovid.errors import EngineError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_lock = threading.Lock()
_own_thread = ThreadPoolExecutor(1, thread_name_prefix="stan")  # started by its first task


def _load() -> threading.Thread:
    importlib.import_module("stanli")
    return threading.current_thread()


@functools.cache
def _loader() -> threading.Thread:
    if "stanli" in sys.modules:  # by the user's own import
        return threading.main_thread()
    if threading.current_thread() is threading.main_thread():
        return _load()  # where Ctrl-C reaches the sampler, and a call needs no handing over
    return _own_thread.submit(_load).result()


def on_stan_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Run `function` where stanli is loaded. Nothing else may import stanli."""

    @functools.wraps(function)
    def moved(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with _lock:
            loader = _loader()
        if loader is threading.current_thread():
            return function(*args, **kwargs)
        if loader is threading.main_thread() or not loader.is_alive():
            raise EngineError(
                "Stan has already run on another thread of this program, and cannot run on this "
                "one. Make every fit on the main thread or none of them, or use "
                "`pycovid.fit_many`, which works from any thread."
            )
        return _own_thread.submit(function, *args, **kwargs).result()

    return moved
