"""The priors that a user can set. Each is a pair of numbers; docs/methods.md gives the laws."""

import math
from collections.abc import Mapping

from pycovid.errors import InputError

Priors = Mapping[str, tuple[float, float]]


def check_prior(name: str, first: float, second: float) -> None:
    """Refuse numbers that make no proper prior."""
    normal = (second > 0, "a mean and a positive standard deviation")
    holds, wanted = {
        "onset": normal,
        "drop": normal,
        "early_growth": normal,
        "noise": (0 <= first < second, "a low and a higher bound, from 0 up"),
        "weight": (0 < first == second, "the same positive number twice"),
    }.get(name, (first > 0 and second > 0, "two positive numbers"))
    if not (holds and math.isfinite(first + second)):
        raise InputError(f"The prior {name!r} takes {wanted}, not {first:g},{second:g}.")
