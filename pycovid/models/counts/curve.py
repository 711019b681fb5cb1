"""The count model's trend, on the log scale: an opening slowdown, a spline and a recent turn."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import expit

from pycovid.arrays import Floats
from pycovid.models.protocol import Arrays

DEGREE = 4  # the lowest whose third derivative, which SEIHRD needs, is continuous
_TURN_WIDTH = 0.7  # days
_MOMENTUM, _PULL = 0.5, 0.1  # as in stan/counts.stan
_TURN_FADES = 21  # days


def spline(coefficients: Floats, spacing: float) -> BSpline:
    """The spline whose first piece starts at 0. The coefficients run along the first axis."""
    knots = spacing * np.arange(-DEGREE, len(coefficients) + 1)
    return BSpline(knots, coefficients, DEGREE)


def turn_shape(elapsed: Floats) -> Floats:
    """The effect on the log trend, `elapsed` days on, of growth rising by one."""
    return _hinge(elapsed, _TURN_WIDTH, 0)[0]


def spline_trend(
    values: Arrays, days: Floats, origin: float, spacing: float, order: int
) -> list[Floats]:
    """The trend and its first `order` derivatives on `days`, as (draw, day) arrays.

    `origin` is the day on which the spline's first piece starts.
    """
    drop, size = values["drop"][:, None], values["turn_size"][:, None]
    ahead = values["slowdown_day"][:, None] - days
    opening = _hinge(ahead, values["slowdown_duration"][:, None], order)
    curve = spline(values["coefficient"].T, spacing)
    log = [
        curve(days - origin, rank).T - (-1) ** rank * drop * opening[rank]
        for rank in range(order + 1)
    ]
    turned = np.flatnonzero(size)
    turn = _hinge(days - values["turn_day"][turned, None], _TURN_WIDTH, order)
    for rank in range(order + 1):
        log[rank][turned] += size[turned] * turn[rank]

    trend = [np.exp(log[0])]
    if order >= 1:
        trend.append(trend[0] * log[1])
    if order >= 2:
        trend.append(trend[0] * (log[1] ** 2 + log[2]))
    if order >= 3:
        trend.append(trend[0] * (log[1] * (log[1] ** 2 + 3 * log[2]) + log[3]))
    return trend


def future_trend(
    values: Arrays, days: Floats, origin: float, spacing: float, rng: np.random.Generator
) -> Floats:
    """The trend on `days` after the fit, with the spline's next pieces drawn from the prior.

    The prior draws the spline's growth back to zero, and a recent turn fades likewise.
    """
    coefficients = list(values["coefficient"].T)
    for _ in range(int(len(days) // spacing) + 1):
        before, growth = np.diff(coefficients[-3:], axis=0) / spacing
        shock = values["roughness"] * rng.standard_t(3, len(growth))
        growth = growth + _MOMENTUM * (growth - before) - _PULL * growth + shock
        coefficients.append(coefficients[-1] + spacing * growth)
    longer = values | {"coefficient": np.column_stack(coefficients)}
    ahead = days - days[0] + 1
    faded = values["turn_size"][:, None] * (ahead + _TURN_FADES * np.expm1(-ahead / _TURN_FADES))
    with np.errstate(over="ignore"):
        return spline_trend(longer, days, origin, spacing, 0)[0] * np.exp(-faded)


def _hinge(x: Floats, width: Floats | float, order: int) -> list[Floats]:
    """max(x, 0) with its corner rounded, and its first `order` derivatives."""
    curves = [width * np.logaddexp(0, x / width)]
    if order >= 1:
        curves.append(slope := expit(x / width))
    if order >= 2:
        curves.append(bend := slope * (1 - slope) / width)
    if order >= 3:
        curves.append(bend * (1 - 2 * slope) / width)
    return curves
