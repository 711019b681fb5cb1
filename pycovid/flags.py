"""Doubts about an estimate, in words that a non-statistician can act on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    """One remark on a result. `code` is stable and listed in docs/warnings.md."""

    code: str
    message: str
    is_warning: bool = True
