"""Quantiles over the draws of any number of locations, in memory that does not grow with them."""

import numpy as np

from pycovid.arrays import Floats

_BINS = 8192
_REACH = 10.0  # bins span ±sinh(10) = ±11,000 units; anything beyond falls in the outermost


class PooledDraws:
    """A histogram for each day, in which every location weighs the same however many its draws.

    Bins are 0.25% of `unit` wide near zero and 0.25% of the value far from it, which bounds the
    error of a quantile.
    """

    def __init__(self, unit: float) -> None:
        self._unit = unit
        self._edges = unit * np.sinh(np.linspace(-_REACH, _REACH, _BINS + 1))
        self._weights = np.zeros((0, _BINS))

    def add(self, draws: Floats, weight: float = 1.0) -> None:
        """Add one location's (draw, day) array. NaN draws are left out."""
        missing_days = draws.shape[1] - len(self._weights)
        if missing_days > 0:
            self._weights = np.pad(self._weights, ((0, missing_days), (0, 0)))
        is_known = ~np.isnan(draws)
        days = np.nonzero(is_known)[1]
        position = (np.arcsinh(draws[is_known] / self._unit) / _REACH + 1) * _BINS / 2
        bins = np.clip(position, 0, _BINS - 1).astype(int)
        np.add.at(self._weights, (days, bins), weight / is_known.sum(axis=0)[days])

    def quantile(self, level: float) -> Floats:
        """The quantile on each day, or NaN on a day with no draws."""
        quantiles = np.full(len(self._weights), np.nan)
        for day, weights in enumerate(self._weights):
            filled = np.flatnonzero(weights)
            if len(filled):
                edges = self._edges[np.column_stack([filled, filled + 1]).ravel()]
                below = np.repeat(np.cumsum(np.append(0, weights[filled])), 2)[1:-1]
                # A level can fall in the gap between two locations. Take the middle of the gap.
                either_side = below[-1] * (level + np.array([-1e-9, 1e-9]))
                quantiles[day] = np.interp(either_side, below, edges).mean()
        return quantiles
