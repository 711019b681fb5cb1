"""The priors that a user can set. Each is a pair of numbers; docs/methods.md gives the laws."""

import math

from pycovid.curves.families import FAMILIES
from pycovid.errors import InputError

Priors = dict[str, tuple[float, float]]

_MIXTURE: Priors = {
    "remaining": (1, 3),
    "noise": (0, 0.1),
    "stay": (2, 2),
    "weight": (2, 2),
    "first_day": (1, 0.5),
    "earlier": (1, 0.4),
}
_COUNTS: Priors = {"roughness": (0.008, 0.5), "outlier": (1, 50), "drop": (0.15, 0.15)}


def default_priors(model: str) -> Priors:
    return {**FAMILIES[model].priors, **_MIXTURE} if model in FAMILIES else dict(_COUNTS)


def check_prior(model: str, name: str, pair: tuple[float, float]) -> tuple[float, float]:
    """`pair` as two floats, if it makes a proper prior for `name`."""
    known = default_priors(model)
    if name not in known:
        raise InputError(f"The {model} model has no prior {name!r}. It has: {', '.join(known)}.")
    try:
        first, second = map(float, pair)
    except (TypeError, ValueError):
        raise InputError(f"The prior {name!r} takes two numbers, not {pair!r}.") from None
    normal = (second > 0, "a mean and a positive standard deviation")
    holds, wanted = {
        "onset": normal,
        "drop": normal,
        "noise": (0 <= first < second, "a low and a higher bound, from 0 up"),
        "weight": (0 < first == second, "the same positive number twice"),
    }.get(name, (first > 0 and second > 0, "two positive numbers"))
    if not (holds and math.isfinite(first + second)):
        raise InputError(f"The prior {name!r} takes {wanted}, not {first:g},{second:g}.")
    return first, second
