"""The count model's trend: an opening slowdown plus a spline, on the log scale."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import expit

from pycovid.arrays import Floats
from pycovid.models.protocol import Arrays

DEGREE = 4  # the lowest whose third derivative, which SEIHRD needs, is continuous
_MOMENTUM, _PULL = 0.5, 0.1  # as in stan/counts.stan


def spline(coefficients: Floats, spacing: float) -> BSpline:
    """The spline whose first piece starts at 0. The coefficients run along the first axis."""
    knots = spacing * np.arange(-DEGREE, len(coefficients) + 1)
    return BSpline(knots, coefficients, DEGREE)


def spline_trend(
    values: Arrays, days: Floats, origin: float, spacing: float, order: int
) -> list[Floats]:
    """The trend and its first `order` derivatives on `days`, as (draw, day) arrays.

    `origin` is the day on which the spline's first piece starts.
    """
    drop, duration = values["drop"][:, None], values["slowdown_duration"][:, None]
    ahead = (values["slowdown_day"][:, None] - days) / duration
    left = expit(ahead)  # the share of the drop still to come
    turn = drop * left * (1 - left) / duration
    opening = [-drop * duration * np.logaddexp(0, ahead), drop * left, -turn]
    opening.append(turn * (1 - 2 * left) / duration)

    curve = spline(values["coefficient"].T, spacing)
    log = [opening[rank] + curve(days - origin, rank).T for rank in range(order + 1)]
    trend = [np.exp(log[0])]
    if order >= 1:
        trend.append(trend[0] * log[1])
    if order >= 2:
        trend.append(trend[0] * (log[1] ** 2 + log[2]))
    if order >= 3:
        trend.append(trend[0] * (log[1] * (log[1] ** 2 + 3 * log[2]) + log[3]))
    return trend


def extended(values: Arrays, pieces: int, spacing: float, rng: np.random.Generator) -> Arrays:
    """`values` with the spline's next `pieces` drawn from the prior."""
    coefficients = list(values["coefficient"].T)
    for _ in range(pieces):
        before, growth = np.diff(coefficients[-3:], axis=0) / spacing
        shock = values["roughness"] * rng.standard_t(4, len(growth))
        growth = growth + _MOMENTUM * (growth - before) - _PULL * growth + shock
        coefficients.append(coefficients[-1] + spacing * growth)
    return values | {"coefficient": np.column_stack(coefficients)}
