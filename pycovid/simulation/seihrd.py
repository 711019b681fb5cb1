"""The SEIHRD model: susceptible, exposed, infectious, in hospital, recovered, dead."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from pycovid.arrays import Floats
from pycovid.epidemic.assumptions import Assumptions

COMPARTMENTS = ("susceptible", "exposed", "infectious", "hospitalised", "recovered", "dead")
LATENCY_RATE = Assumptions.latency_rate
RECOVERY_RATE = 0.4
HOSPITAL_EXIT_RATE = Assumptions.hospital_exit_rate
HOSPITALISED_SHARE = Assumptions.hospitalised_share
IFR = Assumptions.ifr
EXTINCT = 1e-100  # deaths a day, below which the solver's error would show in the growth rate


def stages_in_turn(*rates: float) -> tuple[float, float]:
    """The mean and standard deviation of the days spent in stages that are left at these rates."""
    return sum(1 / rate for rate in rates), sum(rate**-2 for rate in rates) ** 0.5


SEIHRD_INTERVALS = Assumptions(
    generation_interval=stages_in_turn(LATENCY_RATE, RECOVERY_RATE),
    delay=stages_in_turn(LATENCY_RATE, RECOVERY_RATE, HOSPITAL_EXIT_RATE),
)


def reproduction_for(growth: Floats | float) -> Floats | float:
    """The reproduction number at which the model grows steadily at `growth` a day."""
    return (1 + growth / LATENCY_RATE) * (1 + growth / RECOVERY_RATE)


def steady_growth(reproduction: float) -> float:
    """The inverse of `reproduction_for`."""
    gap, total = LATENCY_RATE - RECOVERY_RATE, LATENCY_RATE + RECOVERY_RATE
    return float(np.sqrt(gap**2 + 4 * LATENCY_RATE * RECOVERY_RATE * reproduction) - total) / 2


@dataclass(frozen=True)
class Seihrd:
    """An epidemic whose `path` gives β/γ by day, or R itself if `path_is_effective`."""

    path: Callable[[float], float]
    population: float
    path_is_effective: bool = False

    def run(self, first_day: int, last_day: int, first_infections: float) -> pd.DataFrame:
        """Each day's deaths, their growth, and the state at the end of that day."""
        days = np.arange(first_day - 1, last_day + 1)
        states = solve_ivp(
            self._flows,
            (days[0], days[-1]),
            self._steady_start(days[0], first_infections),
            t_eval=days,
            method="LSODA",
            rtol=1e-9,
            atol=1e-200,
            max_step=1,  # never step over a short change in the path
        ).y
        susceptible, _, _, hospitalised, _, dead = states
        death_rate = IFR / HOSPITALISED_SHARE * HOSPITAL_EXIT_RATE * hospitalised
        # Differences of `dead` lose every digit once an epidemic has died down.
        daily = np.diff(dead)
        faded = daily < 1e-6 * dead[1:]
        daily[faded] = np.sqrt(np.abs(death_rate[1:] * death_rate[:-1]))[faded]
        growth = np.diff(death_rate) / np.where(daily > EXTINCT, daily, np.nan)
        share = susceptible / (self.population - dead)
        path = np.array([self.path(day) for day in days.tolist()])
        reproduction = path if self.path_is_effective else path * share
        state = {"r": reproduction, "transmission": reproduction / share}
        state |= dict(zip(COMPARTMENTS, states, strict=True))
        columns = {"daily": daily, "growth": growth, "cumulative": dead[1:]}
        return pd.DataFrame(columns | {name: row[1:] for name, row in state.items()}, days[1:])

    def _flows(self, day: float, state: Floats) -> list[float]:
        susceptible, exposed, infectious, hospitalised, _, dead = state
        reproduction = self.path(day)
        if not self.path_is_effective:
            reproduction *= susceptible / (self.population - dead)
        onsets, removals = LATENCY_RATE * exposed, RECOVERY_RATE * infectious
        infections = reproduction * removals
        admissions, exits = HOSPITALISED_SHARE * removals, HOSPITAL_EXIT_RATE * hospitalised
        deaths = IFR / HOSPITALISED_SHARE * exits
        return [
            -infections,
            infections - onsets,
            onsets - removals,
            admissions - exits,
            removals - admissions + exits - deaths,
            deaths,
        ]

    def _steady_start(self, day: float, infections: float) -> list[float]:
        """The state that steady exponential growth has led to, so that there is no transient."""
        growth = steady_growth(self.path(day))
        exposed = infections / (growth + LATENCY_RATE)
        infectious = LATENCY_RATE * exposed / (growth + RECOVERY_RATE)
        admissions = HOSPITALISED_SHARE * RECOVERY_RATE * infectious
        hospitalised = admissions / (growth + HOSPITAL_EXIT_RATE)
        dead = IFR / HOSPITALISED_SHARE * HOSPITAL_EXIT_RATE * hospitalised / growth
        ever = infections / growth
        recovered = ever - exposed - infectious - hospitalised - dead
        return [self.population - ever, exposed, infectious, hospitalised, recovered, dead]
