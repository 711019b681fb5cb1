"""Giving a posterior's modes their true weights, which NUTS finds only slowly or never.

The draws are grouped into regions along the directions in which the chains move most slowly. Each
region's mass is estimated by bridge sampling, and the draws are dealt out again in proportion.
Every new chain has its own part of each region's draws, and its own estimate of the masses from
those. So R-hat still shows a region that is poorly explored, and also masses that are uncertain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, softmax

from pycovid.arrays import Floats, Ints
from pycovid.sampling.engines.embedded import Density
from pycovid.sampling.metric import geometric_mean

# Chosen for effective draws on the slowest locations of the 2021 study.
_REGIONS = 5
_FEWEST_DRAWS = 24  # in a region
_SLOW_DIRECTIONS, _LAG = 4, 4
_SLOWEST = 0.03  # so that a gap that is never crossed does not hide the other directions
_PROPOSALS = 2  # for each draw
_POOLED_DRAWS = 8  # the weight of the pooled covariances in a region's
_WORTH = 0.5  # of a draw, as a share of an independent one


def reweighted(density: Density, points: Floats, rng: np.random.Generator) -> Floats:
    """(chain, draw, parameter) `points`, resampled so that each region has its share."""
    chains, length, _ = points.shape
    regions, flat = _Regions.among(points, rng), points.reshape(-1, density.size)
    labels, (heights, gradients) = regions.of(flat), density.values_and_gradients(flat)
    count = len(regions.centres)
    parts = [np.array_split(np.flatnonzero(labels == one), chains) for one in range(count)]
    dealt = np.empty((chains, length), int)
    for chain, own in zip(dealt, zip(*parts, strict=True), strict=True):
        # A normal that was fitted to these same draws would flatter them, and bias the mass.
        rest = np.delete(np.arange(len(flat)), np.concatenate(own))
        normals = _fit_normals(flat[rest], gradients[rest], labels[rest])
        log_masses = []
        for region, (normal, draws) in enumerate(zip(normals, own, strict=True)):
            offered = normal.draw(_PROPOSALS * length // count, rng)
            offered_heights = np.full(len(offered), -np.inf)
            is_inside = regions.of(offered) == region
            offered_heights[is_inside] = density.values_and_gradients(offered[is_inside])[0]
            ratios = heights[draws] - normal.log_density(flat[draws])
            log_masses.append(_log_mass(ratios, offered_heights - normal.log_density(offered)))
        chosen = rng.choice(count, length, p=softmax(log_masses))
        for region, draws in enumerate(own):
            places = np.flatnonzero(chosen == region)
            # In their order, so that a chain's memory and any repeats count against its ESS.
            chain[places] = draws[np.arange(len(places)) * len(draws) // max(len(places), 1)]
    return flat[dealt]


def _log_mass(at_draws: Floats, at_proposals: Floats) -> float:
    """By the optimal bridge, from the logs of the posterior's density over the proposal's."""
    log_mass, log_odds = np.median(at_draws), np.log(len(at_proposals) / (_WORTH * len(at_draws)))
    for _ in range(30):
        inward = expit(at_proposals - log_mass - log_odds).mean() + 1e-12
        outward = expit(log_mass + log_odds - at_draws).mean() + 1e-12
        log_mass += log_odds + np.log(inward / outward)
    return float(log_mass)


@dataclass(frozen=True, eq=False)
class _Regions:
    """Every point belongs to the nearest of `centres`, in the space of `directions`."""

    directions: Floats
    centres: Floats

    @classmethod
    def among(cls, points: Floats, rng: np.random.Generator) -> "_Regions":
        from scipy.cluster.vq import kmeans  # slow to import

        flat, directions = points.reshape(-1, points.shape[-1]), _slow_directions(points)
        directions /= (flat @ directions[:, 0]).std()
        centres = kmeans(flat @ directions, _REGIONS, iter=3, thresh=1e-3, seed=rng)[0]
        while True:
            counts = np.bincount(cls(directions, centres).of(flat), minlength=len(centres))
            if counts.min() >= _FEWEST_DRAWS or len(centres) == 1:
                return cls(directions, centres)
            centres = np.delete(centres, counts.argmin(), axis=0)

    def of(self, points: Floats) -> Ints:
        return np.square((points @ self.directions)[:, None] - self.centres).sum(-1).argmin(-1)


def _slow_directions(points: Floats) -> Floats:
    """Those with the highest autocorrelation, each the longer the slower it is."""
    whiten = _power(np.cov(points.reshape(-1, points.shape[-1]).T), -0.5)
    moves = (points[:, _LAG:] - points[:, :-_LAG]).reshape(-1, len(whiten)) @ whiten
    speeds, directions = np.linalg.eigh(moves.T @ moves / (2 * len(moves)))
    return np.asarray(whiten @ directions / np.sqrt(speeds.clip(_SLOWEST)))[:, :_SLOW_DIRECTIONS]


@dataclass(frozen=True, eq=False)
class _Normal:
    mean: Floats
    root: Floats  # of the covariance

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return self.mean + rng.standard_normal((count, len(self.mean))) @ self.root.T

    def log_density(self, points: Floats) -> Floats:
        """Up to a constant that all share."""
        standard = np.linalg.solve(self.root, (points - self.mean).T)
        return np.asarray(-0.5 * np.square(standard).sum(axis=0) - np.linalg.slogdet(self.root)[1])


def _fit_normals(points: Floats, gradients: Floats, labels: Ints) -> list[_Normal]:
    """One a region. Gradients show its shape from far fewer draws: see `metric_from_draws`."""
    members = [labels == one for one in np.unique(labels)]

    def covariances(values: Floats) -> Floats:
        centred = [values[some] - values[some].mean(axis=0) for some in members]
        scatters = np.array([one.T @ one for one in centred])
        pooled = _POOLED_DRAWS * scatters.sum(axis=0) / len(values)
        counts = np.sum(members, axis=1) + _POOLED_DRAWS
        return np.asarray((scatters + pooled) / counts[:, None, None])

    unit = _power(np.cov(points.T), 0.5)  # in the draws' own units, the sums keep their precision
    spreads = covariances(points @ np.linalg.inv(unit))
    shapes = map(geometric_mean, spreads, covariances(gradients @ unit))
    return [
        _Normal(points[some].mean(axis=0), unit @ _power(shape, 0.5))
        for some, shape in zip(members, shapes, strict=True)
    ]


def _power(covariance: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.maximum(values, 1e-14 * values[-1]) ** exponent @ vectors.T)
