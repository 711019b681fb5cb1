"""What a family of waves provides, and the trend that a mixture of them makes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from pycovid.arrays import Floats
from pycovid.models.priors import Priors

Values = Mapping[str, Floats]

_SHARED_PRIORS: Priors = {
    "remaining": (1, 3),
    "noise": (0, 0.1),
    "stay": (2, 2),
    "weight": (2, 2),
    "first_day": (1, 0.5),
    "earlier": (1, 0.4),
}
MIN_WIDTH = 2.0  # days, of scale / shape; a narrower wave would be spent on one day's data dump


@dataclass(frozen=True)
class Family:
    """A shape of wave. Its Stan program is stan/<name>.stan."""

    name: str
    parameters: tuple[str, ...]
    wave_priors: Priors
    penalty: float
    # (age, one wave's parameters, order) -> [1 - F, f, f', ...], `order` + 1 long
    curve: Callable[[Floats, Values, int], list[Floats]]
    # (middle, width, shape) -> (spare width, shape, position in days, *own coordinates)
    place: Callable[[float, float, float], tuple[float, ...]]

    @property
    def priors(self) -> Priors:
        return {**self.wave_priors, **_SHARED_PRIORS}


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
            curves = _rounded_at_onset(family, edges - wave["onset"], wave, order)
        for rank, curve in enumerate(curves):
            trend[rank] += np.diff(curve) * (sizes[:, j, None] * (1 if rank else -1))
    return trend


def _rounded_at_onset(family: Family, elapsed: Floats, wave: Values, order: int) -> list[Floats]:
    """A wave's curves at the age that `wave_age` gives in Stan, by the chain rule."""
    age = np.maximum(elapsed, 0) + 0.5 * np.log1p(np.exp(-2 * np.minimum(np.abs(elapsed), 100)))
    f = family.curve(age, wave, order)
    curves = f[:1]
    if order >= 1:
        pace = expit(2 * elapsed)
        curves.append(f[1] * pace)
    if order >= 2:
        bend = 2 * (1 - pace)
        curves.append(pace * (f[2] * pace + f[1] * bend))
    if order >= 3:
        curves.append(
            pace * (pace * (f[3] * pace + 3 * f[2] * bend) + f[1] * bend * (2 - 4 * pace))
        )
    return curves
