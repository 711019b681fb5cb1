"""What must be assumed about a disease to read a trend as an epidemic."""

import math
from dataclasses import dataclass, fields, replace
from typing import Any

from pycovid.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """Rates are per day. Changing them changes R and the compartments, never the trend.

    `ifr` is the share of infections that end up in the series: for deaths, the infection fatality
    rate. `recovery_rate` defaults to 0.4 in the models with a latent stage and 0.2 in the others.
    `hospitalised_share` affects the hospitalised compartment alone. `generation_interval` is the
    mean and standard deviation, in days, of a gamma distribution; it adds the renewal R.
    """

    ifr: float = 0.004
    recovery_rate: float | None = None
    latency_rate: float = 0.5
    hospital_exit_rate: float = 1 / 7
    hospitalised_share: float = 0.04
    generation_interval: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name in ("recovery_rate", "latency_rate", "hospital_exit_rate"):
            if (rate := getattr(self, name)) is not None and not 0 < rate < math.inf:
                raise InputError(f"`{name}` must be above 0, not {rate}.")
        for name in ("ifr", "hospitalised_share"):
            if not 0 < (share := getattr(self, name)) <= 1:
                raise InputError(
                    f"`{name}` is a share above 0 and at most 1 (0.004 for 0.4%), not {share}."
                )
        if self.generation_interval is not None:
            days = tuple(map(float, self.generation_interval))
            if len(days) != 2 or not all(0 < value <= 100 for value in days):
                raise InputError(
                    "`generation_interval` takes a mean and a standard deviation in days, each "
                    f"above 0 and at most 100, not {self.generation_interval}."
                )
            object.__setattr__(self, "generation_interval", days)

    def changed(self, **changes: Any) -> "Assumptions":
        known = [field.name for field in fields(self)]
        if unknown := sorted(changes.keys() - set(known)):
            raise InputError(f"There is no rate {unknown[0]!r}. Choose from {', '.join(known)}.")
        return replace(self, **changes)
