"""One step of the deterministic epidemic, and one day of the random arm that reports it."""

import math

import numpy as np

from pycovid.arrays import Floats, Ints
from pycovid.models.seir import parameters as box
from pycovid.models.seir.compiled import compiled
from pycovid.models.seir.parameters import (
    DYING_RATE,
    DYING_STAGES,
    FATALITY,
    LATENCY_RATE,
    RECOVERY_RATE,
    SETTLED_DAYS,
    STEPS_PER_DAY,
    Parameters,
)

STEP = 1 / STEPS_PER_DAY
STAGE_EXIT = -math.expm1(-DYING_RATE * STEP)
QUEUES = DYING_STAGES + 1  # the stages of dying, then those waiting to be counted

Latent = tuple[float, float, float]  # susceptible, exposed, infectious


@compiled
def decode(point: Floats, days: int) -> Parameters:
    """The parameters at `point`, for a series of `days` days."""
    settled = float(max(days - SETTLED_DAYS, 0))
    ramp_start = ramp_end = detection_start = 0.0
    detection = final_detection = math.exp(point[box.DETECTION])
    if len(point) > box.RAMP_END:
        ramp_end = settled * point[box.RAMP_END]
        ramp_start = ramp_end * point[box.RAMP_START]
    if len(point) > box.DETECTION_START:
        final_detection = math.exp(point[box.FINAL_DETECTION])
        detection_start = settled * point[box.DETECTION_START]
    return Parameters(
        math.exp(point[box.SEED]),
        point[box.INITIAL_RATE],
        point[box.FINAL_RATE],
        ramp_start,
        ramp_end,
        detection,
        final_detection,
        detection_start,
        settled,
        math.exp(point[box.DELAY]),
        math.exp(point[box.CASE_DISPERSION]),
        math.exp(point[box.DEATH_DISPERSION]),
    )


@compiled
def ramp(time: float, start: float, end: float, initial: float, final: float) -> float:
    """The mean, over the step that begins at `time`, of a constant, a line and a constant.

    The mean is continuous in `start` and `end` even where the ramp is shorter than a step.
    """
    if time + STEP <= start:
        return initial
    if time >= end:
        return final
    left, right = max(time, start), min(time + STEP, end)
    area = time + STEP - right
    if right > left:
        area += (right - left) * ((left + right) / 2 - start) / (end - start)
    return initial + (final - initial) * area / STEP


@compiled
def detection_at(time: float, p: Parameters) -> float:
    return ramp(
        time, p.detection_ramp_start, p.detection_ramp_end, p.initial_detection, p.final_detection
    )


@compiled
def step_epidemic(
    latent: Latent, time: float, p: Parameters, population: float
) -> tuple[Latent, float]:
    """A midpoint step of the SEIR equations, and the number who became infectious in it."""
    susceptible, exposed, infectious = latent
    rate = ramp(time, p.rate_ramp_start, p.rate_ramp_end, p.initial_rate, p.final_rate)
    contact = STEP * rate / population
    infections, onsets = contact * susceptible * infectious, STEP * LATENCY_RATE * exposed
    middle_infectious = infectious + (onsets - STEP * RECOVERY_RATE * infectious) / 2
    onsets = STEP * LATENCY_RATE * (exposed + (infections - onsets) / 2)
    infections = contact * (susceptible - infections / 2) * middle_infectious
    recoveries = STEP * RECOVERY_RATE * middle_infectious
    return (
        susceptible - infections,
        exposed + infections - onsets,
        infectious + onsets - recoveries,
    ), onsets


@compiled
def initial_latent(p: Parameters, population: float) -> Latent:
    infectious = min(p.initial_infectious, population)
    return population - infectious, 0.0, infectious


@compiled
def advance_day(
    latent: Floats,
    queues: Ints,
    day: int,
    p: Parameters,
    population: float,
    rng: np.random.Generator,
) -> tuple[int, int]:
    """Move one particle through `day`, in place. Returns the day's cases and deaths."""
    state = (latent[0], latent[1], latent[2])
    counting_exit = -math.expm1(-STEP / p.counting_delay)
    cases = deaths = 0
    for step in range(STEPS_PER_DAY):
        time = day + step * STEP
        state, onsets = step_epidemic(state, time, p, population)
        entrants = int(onsets + rng.random())  # rounds up with probability onsets mod 1
        # Being counted and dying are independent, so the paper's multinomial is two binomials.
        counted = rng.binomial(queues[-1], counting_exit)
        queues[-1] += rng.binomial(entrants, min(detection_at(time, p), 1.0)) - counted
        arriving = rng.binomial(entrants, FATALITY)
        for stage in range(DYING_STAGES):
            leaving = rng.binomial(queues[stage], STAGE_EXIT)
            queues[stage] += arriving - leaving
            arriving = leaving
        cases += counted
        deaths += arriving
    latent[0], latent[1], latent[2] = state
    return cases, deaths


@compiled
def log_negative_binomial(count: float, mean: float, dispersion: float) -> float:
    """The variance is mean + mean² / dispersion. An unknown count says nothing."""
    if math.isnan(count):
        return 0.0
    return (
        math.lgamma(count + dispersion)
        - math.lgamma(dispersion)
        - math.lgamma(count + 1)
        - dispersion * math.log1p(mean / dispersion)
        - count * math.log1p(dispersion / mean)
    )
