"""The epidemic that would produce a given trend of deaths, in closed form.

Each stage between infection and death, left at rate λ, is undone by the factor (1 + ∂/λ).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pycovid.arrays import Floats
from pycovid.epidemic.assumptions import Assumptions
from pycovid.errors import InputError


@dataclass(frozen=True)
class Stages:
    latent: bool
    hospital: bool


EPIDEMIC_MODELS = {
    "sir": Stages(latent=False, hospital=False),
    "seird": Stages(latent=True, hospital=False),
    "sihrd": Stages(latent=False, hospital=True),
    "seihrd": Stages(latent=True, hospital=True),
}


def invert(
    model: str,
    trend: Sequence[Floats],
    cumulative: Floats,
    assumptions: Assumptions,
    population: float | None = None,
) -> dict[str, Floats]:
    """R and, given a population, the transmission rate and compartments (as shares).

    `trend` holds daily deaths and their first three derivatives. `transmission` is β/γ. Where a
    result needs a negative flow or compartment it is outside the model, and NaN.
    """
    if model not in EPIDEMIC_MODELS:
        raise InputError(
            f"There is no epidemic model {model!r}. Choose from {', '.join(EPIDEMIC_MODELS)}."
        )
    stages = EPIDEMIC_MODELS[model]
    recovery_rate = assumptions.recovery_rate or (0.4 if stages.latent else 0.2)
    # Flows are in deaths a day: those of the people moving who will die.
    deaths = list(trend[: 2 + stages.latent + stages.hospital])
    removals = _inflow(deaths, assumptions.hospital_exit_rate) if stages.hospital else deaths
    onsets = _inflow(removals, recovery_rate)
    infections = _inflow(onsets, assumptions.latency_rate) if stages.latent else onsets

    possible = (removals[0] > 0) & (onsets[0] >= 0) & (infections[0] >= 0)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        r = np.where(possible, infections[0] / removals[0], np.nan)
    if population is None:
        return {"r": r}

    per_death = 1 / (assumptions.ifr * population)
    dead = cumulative / population
    shares = {"infectious": removals[0] * (per_death / recovery_rate)}
    ever_infected = cumulative * per_death + shares["infectious"]
    if stages.latent:
        shares["exposed"] = onsets[0] * (per_death / assumptions.latency_rate)
        ever_infected += shares["exposed"]
    if stages.hospital:
        past_infectious = deaths[0] * (per_death / assumptions.hospital_exit_rate)
        # Everyone who dies passes through hospital, so its share is at least the fatality rate.
        admitted = max(assumptions.hospitalised_share, assumptions.ifr)
        shares["hospitalised"] = admitted * past_infectious
        ever_infected += past_infectious
    shares["recovered"] = ever_infected - sum(shares.values()) - dead
    shares |= {"susceptible": 1 - ever_infected, "dead": dead}

    outside = np.where(possible & (ever_infected < 1), 0.0, np.nan)
    shares = {name: share + outside for name, share in shares.items()}
    return {"r": r, "transmission": r * (1 - dead) / shares["susceptible"], **shares}


def _inflow(outflow: Sequence[Floats], rate: float) -> list[Floats]:
    """A stage's inflow and its derivatives, from its outflow's: one derivative fewer."""
    return [level + slope / rate for level, slope in zip(outflow, outflow[1:], strict=False)]
