"""The shape of a posterior near a mode, which NUTS takes as its metric."""

import numpy as np

from pycovid.arrays import Floats
from pycovid.inference.engines.embedded import Density

_WIDEST = 1.5  # standard deviation allowed along a direction that looks flat


def covariance_at_mode(density: Density, point: Floats) -> Floats:
    """The inverse Hessian, measured across the posterior's own width.

    A mode often sits on a kink, where the Hessian proper says nothing of the spread around it.
    """
    root = _inverse_root(density.curvature(point), _WIDEST)
    for _ in range(2):
        slopes = np.array([_secant(density, point, axis) for axis in root.T]) @ root
        root = root @ _inverse_root((slopes + slopes.T) / 2, 3.0)
        root = _inverse_root(np.linalg.inv(root @ root.T), _WIDEST)
    return root @ root.T


def covariance_from_draws(guess: Floats, draws: Floats) -> Floats:
    """The draws' covariance, shrunk towards `guess` the more dimensions there are to learn."""
    count, size = draws.shape
    trust = count / (count + size**2 / 8)
    return trust * np.atleast_2d(np.cov(draws, rowvar=False)) + (1 - trust) * guess


def _inverse_root(curvature: Floats, widest: float) -> Floats:
    values, vectors = np.linalg.eigh(curvature)
    return vectors / np.sqrt(np.maximum(np.abs(values), widest**-2))


def _secant(density: Density, point: Floats, axis: Floats) -> Floats:
    """The change in the gradient along `axis`, over the longest step that stays in the bulk."""
    top = density.value_and_gradient(point)[0]
    for step in 0.7 * 0.4 ** np.arange(8):
        low, low_slope = density.value_and_gradient(point - step * axis)
        high, high_slope = density.value_and_gradient(point + step * axis)
        if top - min(low, high) < 1:
            break
    return (low_slope - high_slope) / (2 * step)
