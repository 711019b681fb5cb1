"""What must be assumed about a disease to read a trend as an epidemic."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from numbers import Real
from typing import Any

from pycovid.epidemic.diseases import check_disease
from pycovid.epidemic.intervals import check_interval
from pycovid.errors import InputError

_LARGEST_UNCERTAINTY = 30  # days


class _Default(float):
    """A number that nobody chose, so that choosing the same number can be told from it."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Assumptions:
    """What you assume about the disease. Whatever you leave out comes from `disease`.

    The defaults are for COVID-19 in 2020, and apply to no other disease that is named. Only the
    renewal model's trend depends on any of them: on its generation interval and its delay.

    Parameters
    ----------
    ifr : float
        The share of infections that end up in the series: for deaths, the infection fatality rate.
        The default of 0.004 applies to deaths alone.
    recovery_rate : float, optional
        1 / days infectious. By default 0.4 in the models with a latent stage and 0.2 in the others.
    latency_rate : float
        1 / days from infection until infectious.
    hospital_exit_rate : float
        1 / days in hospital.
    hospitalised_share : float
        The share of infections that reach hospital. It affects that compartment alone.
    generation_interval : sequence of float, optional
        Days from one infection to the next: a gamma distribution's (mean, sd), or three or more
        probabilities, for 0, 1, 2, ... days, of which the first is 0. It adds `r_renewal`.
    delay : sequence of float, optional
        Days from infection to being counted, in the same forms, for the renewal model.
    generation_interval_uncertainty, delay_uncertainty : float, optional
        The standard deviation of each one's mean, in days. It widens the bands.
    disease : str, optional
        "covid-19", "influenza", "measles", "ebola", "mpox" or "cholera".

    Examples
    --------
    >>> import pycovid
    >>> pycovid.Assumptions(disease="Measles", delay=(14, 4))
    Assumptions(delay=(14.0, 4.0), disease='measles')
    """

    ifr: float = _Default(0.004)
    recovery_rate: float | None = None
    latency_rate: float = _Default(0.5)
    hospital_exit_rate: float = _Default(1 / 7)
    hospitalised_share: float = _Default(0.04)
    generation_interval: Sequence[float] | None = None
    delay: Sequence[float] | None = None
    generation_interval_uncertainty: float | None = None
    delay_uncertainty: float | None = None
    disease: str | None = None

    def __post_init__(self) -> None:
        for name in ("recovery_rate", "latency_rate", "hospital_exit_rate"):
            self._require(name, 0, math.inf, "must be above 0")
        for name in ("ifr", "hospitalised_share"):
            self._require(name, 0, 1, "is a share above 0 and at most 1 (0.004 for 0.4%)")
        for name in ("generation_interval", "delay"):
            if (given := getattr(self, name)) is not None:
                checked = check_interval(name, given, same_day=name == "delay")
                object.__setattr__(self, name, checked)
            if getattr(self, f"{name}_uncertainty") != 0:
                wanted = f"is a number of days from 0 to {_LARGEST_UNCERTAINTY}"
                self._require(f"{name}_uncertainty", 0, _LARGEST_UNCERTAINTY, wanted)
        if self.disease is not None:
            object.__setattr__(self, "disease", check_disease(self.disease))

    def changed(self, **changes: Any) -> "Assumptions":
        """These assumptions with some replaced.

        Parameters
        ----------
        **changes
            New values, by the names that `Assumptions` takes.

        Returns
        -------
        Assumptions
        """
        known = [field.name for field in fields(self)]
        if unknown := sorted(changes.keys() - set(known)):
            raise InputError(f"There is no rate {unknown[0]!r}. Choose from {', '.join(known)}.")
        return replace(self, **changes)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in stated(self).items())
        return f"Assumptions({listed})"

    def _require(self, name: str, above: float, most: float, wanted: str) -> None:
        value = getattr(self, name)
        if value is None and getattr(Assumptions, name) is None:
            return
        if not (isinstance(value, Real) and above < float(value) <= most and math.isfinite(value)):
            raise InputError(f"`{name}` {wanted}, not {value}.")


def stated(assumptions: Assumptions) -> dict[str, Any]:
    """The values that were given, even where they equal a default."""
    values = {field.name: getattr(assumptions, field.name) for field in fields(assumptions)}
    return {
        name: value
        for name, value in values.items()
        if value is not None and not isinstance(value, _Default)
    }


def assumptions_to_json(assumptions: Assumptions) -> str:
    return json.dumps({"stated": stated(assumptions)}, default=float)


def assumptions_from_json(text: str) -> Assumptions:
    values = json.loads(text)
    if "stated" in values:
        return Assumptions(**values["stated"])
    # The first format wrote every value, and took one that equals its default as not given.
    defaults = Assumptions()
    return Assumptions(**{k: v for k, v in values.items() if v != getattr(defaults, k, None)})
