"""Laplace's approximation around a mode, over some coordinates while the rest are held."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pycovid.arrays import Floats, Ints
from pycovid.sampling.engines.embedded import Density

_FLATTEST = 0.1  # curvature allowed along a direction that looks flat
_STEP = 1e-5
_MOST_ITERATIONS = 300
_LENGTHS = 0.3 ** np.arange(12)  # of a step, tried in turn


@dataclass(frozen=True, eq=False)
class Peak:
    point: Floats
    free: Ints
    log_density: float
    curvature: Floats  # over the free coordinates

    @cached_property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self.curvature), float)

    @property
    def log_evidence(self) -> float:
        return self.log_density - 0.5 * float(np.linalg.slogdet(self.curvature / (2 * np.pi))[1])

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        points = np.tile(self.point, (count, 1))
        root = np.linalg.inv(np.linalg.cholesky(self.curvature))
        points[:, self.free] += rng.standard_normal((count, len(self.free))) @ root
        return points


def curvature_at(density: Density, point: Floats, free: Ints) -> Floats:
    """Minus the Hessian over the `free` coordinates, made positive definite."""
    slope = density.value_and_gradient(point)[1]
    moved = np.tile(point, (len(free), 1))
    moved[np.arange(len(free)), free] += _STEP
    change = (slope - np.array([density.value_and_gradient(row)[1] for row in moved]))[:, free]
    values, vectors = np.linalg.eigh((change + change.T) / (2 * _STEP))
    return vectors * np.maximum(np.abs(values), _FLATTEST) @ vectors.T


def find_peak(density: Density, start: Floats, free: Ints, like: Peak | None = None) -> Peak:
    """Climb from `start`. `like` is a similar peak, whose free coordinates begin with these."""
    guess = like.curvature[: len(free), : len(free)] if like else curvature_at(density, start, free)
    point, height = climb(density, start, free, guess)
    return Peak(point, free, height, curvature_at(density, point, free))


def climb(density: Density, start: Floats, free: Ints, curvature: Floats) -> tuple[Floats, float]:
    """The mode near `start` and its height, by BFGS. With a good `curvature` it takes few steps.

    Stan's own optimiser can neither hold coordinates nor take such a guess.
    """
    point, inverse = start, np.linalg.inv(curvature)
    height, slope = density.value_and_gradient(point)
    for _ in range(_MOST_ITERATIONS):
        direction = inverse @ slope[free]
        gain = direction @ slope[free]
        if not gain > 2e-3:
            break
        for length in _LENGTHS:
            trial = point.copy()
            trial[free] += length * direction
            higher, new_slope = density.value_and_gradient(trial)
            if higher > height + 0.1 * length * gain:
                break
        else:
            break
        step, change = length * direction, (slope - new_slope)[free]
        if (bend := step @ change) > 1e-12:
            pulled = inverse @ change
            cross = np.outer(pulled, step / bend)
            inverse += (bend + change @ pulled) / bend**2 * np.outer(step, step) - cross - cross.T
        point, height, slope = trial, higher, new_slope
    return point, height
