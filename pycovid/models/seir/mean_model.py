"""The deterministic mean of the model, and a quick, smooth stand-in for its likelihood."""

import math

import numpy as np

from pycovid.arrays import Floats, Ints
from pycovid.models.seir.compiled import compiled
from pycovid.models.seir.dynamics import (
    STAGE_EXIT,
    STEP,
    decode,
    detection_at,
    initial_latent,
    log_negative_binomial,
    step_epidemic,
)
from pycovid.models.seir.parameters import (
    BACKGROUND,
    DYING_STAGES,
    FATALITY,
    LEAD_DAYS,
    STEPS_PER_DAY,
    Parameters,
)


@compiled
def mean_path(p: Parameters, population: float, days: int) -> Floats:
    """By day: the arm's expected cases and deaths, and the share still susceptible."""
    path = np.zeros((days, 3))
    latent = initial_latent(p, population)
    counting_exit = -math.expm1(-STEP / p.counting_delay)
    waiting, dying = 0.0, np.zeros(DYING_STAGES)
    for day in range(-LEAD_DAYS, days):
        cases = deaths = 0.0
        for step in range(STEPS_PER_DAY):
            time = day + step * STEP
            latent, onsets = step_epidemic(latent, time, p, population)
            cases += waiting * counting_exit
            waiting += onsets * detection_at(time, p) - waiting * counting_exit
            arriving = onsets * FATALITY
            for stage in range(DYING_STAGES):
                leaving = dying[stage] * STAGE_EXIT
                dying[stage] += arriving - leaving
                arriving = leaving
            deaths += arriving
        if day >= 0:
            path[day, 0], path[day, 1], path[day, 2] = cases, deaths, latent[0] / population
    return path


@compiled
def _log_report(count: float, output: float, dispersion: float) -> float:
    # The arm's daily output is close to Poisson and independent between days. This negative
    # binomial has the mean and variance of a report drawn around such an output.
    mean = output + BACKGROUND
    excess_variance = output + (output + mean**2) / dispersion
    return log_negative_binomial(count, mean, mean**2 / excess_variance)


@compiled
def approximate_log_likelihood(point: Floats, counts: Floats, population: float) -> float:
    """`counts` holds each day's cases and deaths."""
    p = decode(point, len(counts))
    path = mean_path(p, population, len(counts))
    total = 0.0
    for day in range(len(counts)):
        total += _log_report(counts[day, 0], path[day, 0], p.case_dispersion)
        total += _log_report(counts[day, 1], path[day, 1], p.death_dispersion)
    return total


@compiled
def likelihood_steps(
    point: Floats, free: Ints, steps: Floats, counts: Floats, population: float
) -> Floats:
    """The approximate log likelihood after moving each free coordinate, alone, by its step."""
    values = np.empty(len(free))
    for position, coordinate in enumerate(free):
        moved = point.copy()
        moved[coordinate] += steps[position]
        values[position] = approximate_log_likelihood(moved, counts, population)
    return values
