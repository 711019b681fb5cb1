"""The model's constants, and its parameters as a point in a box."""

from typing import NamedTuple

import numpy as np

from pycovid.arrays import Floats, Ints

LATENCY_RATE = 1 / 3
RECOVERY_RATE = 1 / 10
FATALITY = 0.01
DYING_STAGES = 4
DYING_RATE = DYING_STAGES / 21
LEAD_DAYS = 21  # the epidemic runs for this long before the first observed day
SETTLED_DAYS = 20  # both ramps end at least this long before the last day
STEPS_PER_DAY = 4
# Added to each day's expected reports. Without it, one death that no particle produced makes the
# likelihood zero.
BACKGROUND = 0.1

NESTED_MODELS = (1, 2, 3)


class Parameters(NamedTuple):
    """Rates are per day. Times are days since the start of the first observed day."""

    initial_infectious: float
    initial_rate: float
    final_rate: float
    rate_ramp_start: float
    rate_ramp_end: float
    initial_detection: float
    final_detection: float
    detection_ramp_start: float
    detection_ramp_end: float
    counting_delay: float
    case_dispersion: float
    death_dispersion: float


# A point's coordinates. Each ramp time is a share of the latest it may be, so that the
# constraints are a box.
_BOX = (
    (0.0, np.log(1000)),  # log initial_infectious
    (0.0, 3.0),  # initial_rate
    (0.0, 3.0),  # final_rate
    (np.log(1e-4), 0.0),  # log initial_detection
    (np.log(5), np.log(21)),  # log counting_delay
    (np.log(0.05), np.log(1000)),  # log case_dispersion
    (np.log(0.05), np.log(1000)),  # log death_dispersion
    (0.0, 1.0),  # rate_ramp_start
    (0.0, 1.0),  # rate_ramp_end
    (np.log(1e-4), 0.0),  # log final_detection
    (0.0, 1.0),  # detection_ramp_start
)
LOWER, UPPER = np.array(_BOX).T.copy()
(
    SEED,
    INITIAL_RATE,
    FINAL_RATE,
    DETECTION,
    DELAY,
    CASE_DISPERSION,
    DEATH_DISPERSION,
    RAMP_START,
    RAMP_END,
    FINAL_DETECTION,
    DETECTION_START,
) = range(len(_BOX))
# A model's point is the leading coordinates, so its length says which model it is.
SIZES = {1: RAMP_START, 2: FINAL_DETECTION, 3: len(_BOX)}


def widen(point: Floats) -> Floats:
    """The same epidemic, as a point of the next model."""
    added = [0.5, 0.0] if len(point) == SIZES[1] else [point[DETECTION], 0.5]
    return np.concatenate([point, added])


def free_coordinates(point: Floats, *, hold_final_rate: bool) -> Ints:
    everything = np.arange(len(point))
    return np.delete(everything, FINAL_RATE) if hold_final_rate else everything


def seir_growth(transmission_rate: float) -> float:
    """The SEIR model's exponential growth per day, while nearly everyone is susceptible."""
    root = np.sqrt((LATENCY_RATE - RECOVERY_RATE) ** 2 + 4 * LATENCY_RATE * transmission_rate)
    return float(root - LATENCY_RATE - RECOVERY_RATE) / 2
