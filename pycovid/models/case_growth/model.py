"""The case-growth model in NumPy, and the data that stan/case_growth.stan takes."""

from collections.abc import Mapping

import numpy as np

from pycovid.arrays import Floats
from pycovid.models.case_growth.sample import GrowthSample
from pycovid.sampling.engines.base import Target

PROGRAM = "case_growth"
PARAMETERS = ("initial_growth", "takeoff", "slowdown", "ceiling", "noise")
REFERENCE = 1e-5  # the share of the population at which growth is `initial_growth`

Draws = Mapping[str, Floats]


def stan_target(sample: GrowthSample) -> Target:
    return Target(
        PROGRAM,
        {
            "N": len(sample.level),
            "level": sample.level,
            "days": sample.days,
            "log_growth": np.log(sample.growth),
            "reference": REFERENCE,
            "highest": max(sample.highest_level, REFERENCE),
        },
    )


def typical_growth(draws: Draws, level: Floats | float) -> Floats:
    """Each draw's Δ log C without a shock, where C is `level`. It is zero from the ceiling on."""

    def log_phi(share: Floats | float) -> Floats:
        room = np.maximum(draws["ceiling"] - share, 0)
        return -(share ** -draws["takeoff"]) - room ** -draws["slowdown"]

    with np.errstate(divide="ignore", over="ignore"):
        return np.log1p(draws["initial_growth"]) * np.exp(log_phi(level) - log_phi(REFERENCE))


def simulate_levels(draws: Draws, level: float, days: int, rng: np.random.Generator) -> Floats:
    """One path of C for each draw, as (draw, day), beginning with `level` itself."""
    paths = np.full((len(draws["noise"]), days + 1), level)
    for day in range(days):
        now = paths[:, day]
        growth = typical_growth(draws, now) * rng.lognormal(0, draws["noise"])
        paths[:, day + 1] = now * np.exp(np.clip(np.log(draws["ceiling"] / now), 0, growth))
    return paths
