"""Numba, which is an optional extra."""

from collections.abc import Callable
from typing import TypeVar, cast

from pycovid.errors import EngineError

try:
    import numba
except ImportError as error:
    raise EngineError(
        f"The transmission model needs Numba, which could not be imported ({error}). "
        "Install it with: pip install numba"
    ) from None

Function = TypeVar("Function", bound=Callable)


def compiled(function: Function) -> Function:
    """Compile on first use. Numba caches beside the source, or else in the user's cache."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # neither place is writable
        return cast(Function, numba.njit(error_model="numpy")(function))
