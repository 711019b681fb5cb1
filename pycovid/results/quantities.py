"""Everything that follows from the draws of a trend, by name."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, in_blocks
from pycovid.epidemic.assumptions import Assumptions
from pycovid.epidemic.inversion import EPIDEMIC_MODELS, invert
from pycovid.epidemic.renewal import renewal_r
from pycovid.errors import InputError
from pycovid.flags import Flag
from pycovid.models.protocol import growth_rate
from pycovid.series.counts import CountSeries


class Quantities:
    def __init__(
        self, trend: list[Floats], cumulative: Floats, assumptions: Assumptions, series: CountSeries
    ) -> None:
        self._trend, self._assumptions = trend, assumptions
        self._basic = {"daily": trend[0], "cumulative": cumulative, "growth": growth_rate(trend)}
        for draws in self._basic.values():
            draws.flags.writeable = False
        # The default fatality rate says nothing of how many infections become cases.
        self._unscaled = series.quantity != "deaths" and assumptions.ifr == Assumptions().ifr
        self._population = None if self._unscaled else series.population
        self._series = series
        self._kinds = ["r", "transmission", "susceptible"] if self._population else ["r"]
        self._inverted: dict[str, Floats] = {}

    @property
    def names(self) -> list[str]:
        return [
            *self._basic,
            *(f"{kind}_{model}" for kind in self._kinds for model in EPIDEMIC_MODELS),
            *(["r_renewal"] if self._assumptions.generation_interval else []),
            "doubling_time",
            "probability_growing",
        ]

    def draws(self, name: str) -> Floats:
        if name not in self.names:
            raise InputError(
                f"This fit has no quantity {name!r}. It has: {', '.join(self.names)}. "
                "Transmission needs a population, and r_renewal a generation interval."
            )
        if name in self._basic:
            return self._basic[name]
        growth = self._basic["growth"]
        if name == "doubling_time":
            return _doubling_time(growth)
        if name == "probability_growing":
            return (growth > 0).astype(float)
        if name == "r_renewal" and (interval := self._assumptions.generation_interval):
            return renewal_r(self._basic["daily"], growth, *interval)
        model = name.partition("_")[2]
        if name not in self._inverted:

            def block(rows: slice) -> list[Floats]:
                inverted = self.inversion(model, rows)
                return [inverted[kind] for kind in self._kinds]

            for kind, draws in zip(self._kinds, in_blocks(block, len(growth)), strict=True):
                draws.flags.writeable = False
                self._inverted[f"{kind}_{model}"] = draws
        return self._inverted[name]

    def inversion(self, model: str, rows: slice = slice(None)) -> dict[str, Floats]:
        trend, cumulative = [part[rows] for part in self._trend], self._basic["cumulative"][rows]
        return invert(model, trend, cumulative, self._assumptions, self._population)

    def check(self, dates: pd.DatetimeIndex) -> Iterator[Flag]:
        """Say where R or the transmission rate is left blank, and why."""
        blank = {
            model: np.isnan(self.draws(f"r_{model}")).mean(axis=0) >= 0.5
            for model in EPIDEMIC_MODELS
        }
        if (days := np.any(list(blank.values()), axis=0)).any():
            models = ", ".join(model.upper() for model, where in blank.items() if where.any())
            yield Flag(
                "outside-model",
                f"On {days.sum()} day(s), the first {dates[days][0].date()}, the trend falls or "
                f"turns faster than {models} can produce, so their R is left blank there. "
                "Use the growth rate on those days.",
                is_warning=False,
            )
        total = np.median(self._basic["cumulative"][:, -1])
        if self._population and total > 0.9 * self._assumptions.ifr * self._population:
            yield Flag(
                "population-exhausted",
                f"With `ifr={self._assumptions.ifr:g}`, {total:,.0f} {self._series.quantity} would "
                f"have infected nearly all of {self._population:,.0f} people, or more. The "
                "transmission rate is unreliable, and blank once nobody is left. Check `ifr` and "
                "`population`. Growth and R are unaffected.",
            )
        if self._unscaled and self._series.population:
            yield Flag(
                "no-ifr",
                f"For a transmission rate from {self._series.quantity}, give `ifr`: the share of "
                "infections that this series counts.",
                is_warning=False,
            )


def doubling_times(growth_bands: dict[str, Floats]) -> dict[str, Floats]:
    """The doubling time at each quantile of growth, as its own quantiles break at zero growth.

    The columns are reversed, so that they rise from left to right where growth keeps one sign.
    """
    times = [_doubling_time(band) for band in growth_bands.values()]
    return dict(zip(growth_bands, reversed(times), strict=True))


def _doubling_time(growth: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(2) / growth
