"""The particle filter and the simulator."""

import math

import numpy as np

from pycovid.arrays import Floats, Ints
from pycovid.models.seir.compiled import compiled
from pycovid.models.seir.dynamics import (
    QUEUES,
    advance_day,
    decode,
    initial_latent,
    log_negative_binomial,
)
from pycovid.models.seir.parameters import (
    BACKGROUND,
    LEAD_DAYS,
    LOWER,
    SEED,
    UPPER,
    Parameters,
)


@compiled
def _run_lead_days(
    latent: Floats, queues: Ints, p: Parameters, population: float, rng: np.random.Generator
) -> None:
    latent[0], latent[1], latent[2] = initial_latent(p, population)
    for day in range(-LEAD_DAYS, 0):
        advance_day(latent, queues, day, p, population, rng)


@compiled
def _perturb(point: Floats, walk: Floats, first: int, rng: np.random.Generator) -> None:
    for coordinate in range(first, len(point)):
        if walk[coordinate] > 0:
            moved = point[coordinate] + walk[coordinate] * rng.standard_normal()
            point[coordinate] = min(max(moved, LOWER[coordinate]), UPPER[coordinate])


@compiled
def _systematic_resample(weights: Floats, rng: np.random.Generator) -> Ints:
    size = len(weights)
    parents = np.empty(size, np.int64)
    offset, parent, reached = rng.random(), 0, weights[0]
    for child in range(size):
        while reached < (child + offset) / size and parent < size - 1:
            parent += 1
            reached += weights[parent]
        parents[child] = parent
    return parents


@compiled
def run_filter(
    swarm: Floats, walk: Floats, counts: Floats, population: float, rng: np.random.Generator
) -> tuple[float, Floats, Floats, Ints]:
    """One pass of the bootstrap filter, with a particle for each point of `swarm`.

    Each day the points take a normal step of sd `walk`; with zeros, this estimates the likelihood.
    Returns the log likelihood, and the last day's points, latent states and queues.
    """
    size, days = len(swarm), len(counts)
    swarm = swarm.copy()
    latent, queues = np.empty((size, 3)), np.zeros((size, QUEUES), np.int64)
    for i in range(size):
        _perturb(swarm[i], walk, SEED, rng)
        _run_lead_days(latent[i], queues[i], decode(swarm[i], days), population, rng)

    log_likelihood, weights = 0.0, np.empty(size)
    for day in range(days):
        for i in range(size):
            _perturb(swarm[i], walk, SEED + 1, rng)  # the seed acts only at the start
            p = decode(swarm[i], days)
            cases, deaths = advance_day(latent[i], queues[i], day, p, population, rng)
            weights[i] = log_negative_binomial(
                counts[day, 0], cases + BACKGROUND, p.case_dispersion
            ) + log_negative_binomial(counts[day, 1], deaths + BACKGROUND, p.death_dispersion)
        largest, total = weights.max(), 0.0
        for i in range(size):
            weights[i] = math.exp(weights[i] - largest)
            total += weights[i]
        log_likelihood += largest + math.log(total / size)
        parents = _systematic_resample(weights / total, rng)
        swarm, latent, queues = swarm[parents], latent[parents], queues[parents]
    return log_likelihood, swarm, latent, queues


@compiled
def _report(output: int, dispersion: float, rng: np.random.Generator) -> int:
    return rng.poisson(rng.gamma(dispersion, (output + BACKGROUND) / dispersion))


@compiled
def simulate_onward(
    latent: Floats,
    queues: Ints,
    first_day: int,
    days: int,
    p: Parameters,
    population: float,
    rng: np.random.Generator,
) -> Floats:
    """Reported cases and deaths, as (particle, day, 2). Moves the particles in place."""
    reports = np.empty((len(latent), days, 2))
    for i in range(len(latent)):
        for day in range(days):
            cases, deaths = advance_day(latent[i], queues[i], first_day + day, p, population, rng)
            reports[i, day, 0] = _report(cases, p.case_dispersion, rng)
            reports[i, day, 1] = _report(deaths, p.death_dispersion, rng)
    return reports


def simulate(
    p: Parameters, population: float, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """Reported cases and deaths from the first observed day on, as (path, day, 2)."""
    latent = np.tile(initial_latent(p, population), (paths, 1))
    queues = np.zeros((paths, QUEUES), np.int64)
    reports = simulate_onward(latent, queues, -LEAD_DAYS, LEAD_DAYS + days, p, population, rng)
    return reports[:, LEAD_DAYS:]
