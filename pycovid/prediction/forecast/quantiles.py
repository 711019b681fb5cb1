"""Going from a distribution's quantiles to other quantiles, to chances and to draws."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import ndtr, ndtri

from pycovid.arrays import BANDS, Floats
from pycovid.prediction.hub import LEVELS

_SCORES = ndtri(LEVELS)


def at_scores(quantiles: Floats, scores: Floats) -> Floats:
    """The values at these normal scores. The last axis of `quantiles` is the levels."""
    return np.maximum(make_interp_spline(_SCORES, quantiles, k=1, axis=-1)(scores), 0)


def as_bands(quantiles: Floats) -> dict[str, Floats]:
    """The bands of every table, from whole-number quantiles as (date, level)."""
    values = at_scores(quantiles, ndtri(list(BANDS.values()))).round()
    return dict(zip(BANDS, values.T, strict=True))


def chance_above(quantiles: Floats, count: float) -> float:
    """The chance of a whole number above `count`. It is never taken beyond 1% or 99%."""
    rising = quantiles + 1e-9 * np.arange(len(LEVELS))
    return float(1 - ndtr(np.interp(round(count) + 0.5, rising, _SCORES)))
