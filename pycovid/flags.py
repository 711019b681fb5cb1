"""Doubts about an estimate, in words that a non-statistician can act on."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

from pycovid.errors import FitWarning


@dataclass(frozen=True)
class Flag:
    """One remark on a result. `code` is stable and listed in docs/warnings.md."""

    code: str
    message: str
    is_warning: bool = True


def note(code: str, message: str) -> Flag:
    """A flag that says what was done, and casts no doubt."""
    return Flag(code, message, is_warning=False)


def status_of(flags: Iterable[Flag]) -> str:
    return "warning" if any(flag.is_warning for flag in flags) else "ok"


def warn_of(location: str, flags: Iterable[Flag]) -> None:
    """Raise each warning at the line that called the library."""
    for flag in flags:
        if flag.is_warning:
            warnings.warn(f"{location}: {flag.message}", FitWarning, stacklevel=3)
