"""What a family of waves provides, and the trend that a mixture of them makes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from pycovid.arrays import Floats

Values = Mapping[str, Floats]


@dataclass(frozen=True)
class Family:
    """A shape of wave. Its Stan program is stan/<name>.stan."""

    name: str
    parameters: tuple[str, ...]
    priors: Mapping[str, tuple[float, float]]
    penalty: float
    # (time since onset, one wave's parameters, order) -> [1 - F, f, f', ...], `order` + 1 long
    curve: Callable[[Floats, Values, int], list[Floats]]
    # (middle, width, shape) -> (width, shape, position in days, *the family's own coordinates)
    place: Callable[[float, float, float], tuple[float, ...]]


def mixture_trend(family: Family, values: Values, days: int, order: int) -> list[Floats]:
    """Each day's share of the deaths, then its first `order` derivatives, as (draw, day) arrays.

    A day's share is the mass within half a day of it, so each derivative is a difference too.
    """
    edges = np.arange(days + 1) - 0.5
    sizes = (1 + values["remaining"][:, None]) * values["weight"]
    trend = [np.zeros((len(sizes), days)) for _ in range(order + 1)]
    for j in range(sizes.shape[1]):
        wave = {name: values[name][:, j, None] for name in family.parameters}
        with np.errstate(over="ignore", under="ignore"):
            curves = family.curve(edges - wave["onset"], wave, order)
        for rank, curve in enumerate(curves):
            trend[rank] += np.diff(curve) * (sizes[:, j, None] * (1 if rank else -1))
    return trend
