"""What a fit holds, and the tables that follow from it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from pycovid.arrays import BANDS, RATE_COLUMNS, Floats, bands
from pycovid.epidemic.assumptions import Assumptions
from pycovid.epidemic.rates import keeping_intervals
from pycovid.errors import InputError
from pycovid.flags import Flag, status_of
from pycovid.models.estimate import Estimate
from pycovid.models.registry import find_model
from pycovid.options.fit import FitOptions
from pycovid.results.curves import quantities_of
from pycovid.results.quantities import Quantities
from pycovid.sampling.diagnostics import Diagnostics
from pycovid.series.counts import CountSeries
from pycovid.series.signals import days_beyond
from pycovid.series.wording import TimeUnit

_IN_PEOPLE = ("daily", "cumulative", "infections")  # so that a population makes them rates


@dataclass(frozen=True, eq=False, repr=False)
class FitTables:
    """The part of `pycovid.Fit` that its summary, figure and file are made from."""

    series: CountSeries
    options: FitOptions
    assumptions: Assumptions
    seconds: float  # of CPU
    _estimate: Estimate
    signals: tuple[CountSeries, ...] = ()

    @property
    def location(self) -> str:
        """The name of the series."""
        return self.series.name

    @property
    def model(self) -> str:
        """The name of the model that was fitted."""
        return str(self.options.model)

    @property
    def dates(self) -> pd.DatetimeIndex:
        """The days that are estimated, from day 0."""
        days = len(self.series) + days_beyond(self.series, self.signals)
        return pd.date_range(self.series.first_date, periods=days, name="date")[
            self._estimate.day_zero :
        ]

    @property
    def components(self) -> int:
        """J for a mixture; for the count model, the number of waves that its trend shows."""
        return self._estimate.components

    @property
    def bic(self) -> pd.DataFrame:
        """BIC by number of waves, the count model's evidence by roughness, or the renewal knots."""
        return self._estimate.selection.copy()

    @property
    def engine(self) -> str:
        """The Stan runtime that sampled it, with its version."""
        return self._estimate.engine

    @property
    def diagnostics(self) -> Diagnostics:
        """How well the sampler converged."""
        return self._estimate.diagnostics

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        """Warnings and notes on this fit."""
        return (*self._estimate.flags, *self._quantities.check(self.dates))

    @property
    def status(self) -> str:
        """Either "ok", or "warning" if any flag is a warning."""
        return status_of(self.flags)

    @property
    def quantities(self) -> list[str]:
        """The names that `draws` and `table` take."""
        return self._quantities.names

    def draws(self, quantity: str) -> Floats:
        """A quantity's posterior draws.

        Parameters
        ----------
        quantity : str
            One of `quantities`.

        Returns
        -------
        numpy.ndarray
            By (draw, day). NaN where a draw is outside the epidemic model.
        """
        return self._quantities.draws(quantity)

    def table(self, quantity: str) -> pd.DataFrame:
        """A quantity's median and bands, by date.

        Parameters
        ----------
        quantity : str
            One of `quantities`.

        Returns
        -------
        pandas.DataFrame
        """
        return pd.DataFrame(self._quantities.bands(quantity), self.dates)

    def daily(self) -> pd.DataFrame:
        """The trend: the value to expect each day, free of weekdays and noise.

        Returns
        -------
        pandas.DataFrame
        """
        return self.table("daily")

    def cumulative(self) -> pd.DataFrame:
        """The running total of the trend, and of any counts that were set aside.

        A proportion or a concentration has none.

        Returns
        -------
        pandas.DataFrame
        """
        return self.table("cumulative")

    def growth(self) -> pd.DataFrame:
        """The growth rate of the trend: the daily change in its log, about 0.05 for 5%.

        Returns
        -------
        pandas.DataFrame
        """
        return self.table("growth")

    def doubling_time(self) -> pd.DataFrame:
        """Days to double at each quantile of growth. A negative value is a halving time.

        Returns
        -------
        pandas.DataFrame
        """
        return self.table("doubling_time")

    def probability_growing(self) -> pd.Series:
        """The chance that the trend is rising, by date.

        Returns
        -------
        pandas.Series
        """
        return self.table("probability_growing")["median"].rename("probability_growing")

    def renewal_r(self, mean: float, sd: float) -> pd.DataFrame:
        """R of the trend from the renewal equation, dated by the reports.

        Parameters
        ----------
        mean, sd : float
            Of a gamma generation interval, in days.

        Returns
        -------
        pandas.DataFrame
        """
        assumptions = replace(self.assumptions, generation_interval=(mean, sd))
        return replace(self, assumptions=assumptions).table("r_renewal")

    def invert(
        self, model: str = "sir", *, population: float | None = None, **rates: float
    ) -> pd.DataFrame:
        """R and, with a population, the transmission rate β/γ and the compartments' shares.

        Parameters
        ----------
        model : str
            "sir", "seird", "sihrd" or "seihrd".
        population : float, optional
            In place of the series' own.
        **rates
            Fields of `Assumptions` to change.

        Returns
        -------
        pandas.DataFrame
            Columns are (quantity, band), so `fit.invert("sir")["r"]` is a table like the others.
        """
        fit = self.assuming(self.assumptions.changed(**rates), population)
        inverted = fit._quantities.inversion(model.lower())
        tables = {name: pd.DataFrame(bands(draws), self.dates) for name, draws in inverted.items()}
        return pd.concat(tables, axis=1, names=["quantity", "band"])

    def assuming(
        self, assumptions: Assumptions | None = None, population: float | None = None
    ) -> Self:
        """The same fit under other disease assumptions or another population.

        Parameters
        ----------
        assumptions : Assumptions, optional
            They replace the fit's, but its disease stays unless they name another. A fit of the
            renewal model also keeps its generation interval and delay, and refuses others.
        population : float, optional
            In place of the series' own.

        Returns
        -------
        Fit
        """
        series = self.series.with_population(population)
        model, assumptions = find_model(self.model), assumptions or self.assumptions
        assumptions = replace(assumptions, disease=assumptions.disease or self.assumptions.disease)
        if (fitted := model.assumed(self.assumptions, series, self.signals)) is not None:
            assumptions = keeping_intervals(assumptions, self.assumptions)
            if model.assumed(assumptions, series, self.signals) != fitted:
                raise InputError(
                    f"The {self.model} model's fit of {self.location} depends on its generation "
                    "interval and its delay. To change either, or the disease, fit it again."
                )
        return replace(self, series=series, assumptions=assumptions)

    def reports(self) -> pd.DataFrame:
        """The data as the model took them.

        Returns
        -------
        pandas.DataFrame
            By date: `count` (or other value), the `days` it covers, and if it was `set_aside`.
        """
        reading = self._estimate.reading
        table = pd.DataFrame(
            {"count": reading.counts, "days": reading.spans, "set_aside": reading.set_aside != 0},
            self.dates[: len(reading.counts)],
        )
        return table[table["days"] > 0]

    def estimates(self) -> pd.DataFrame:
        """Every quantity in one tidy table, as in estimates.csv.

        Returns
        -------
        pandas.DataFrame
        """
        names, days = self.quantities, len(self.dates)
        tables = [self._quantities.bands(name) for name in names]
        day = np.tile(np.arange(days), len(names))
        labels = {"location": self.series.location, "date": self.dates[day], "day": day}
        columns = {band: np.concatenate([table[band] for table in tables]) for band in BANDS}
        quantity = pd.Index(names).repeat(days)
        if has_rates(self.series):
            factor = np.where(
                quantity.isin(_IN_PEOPLE), 1e5 / (self.series.population or 1), np.nan
            )
            columns |= {name: factor * columns[band] for name, band in RATE_COLUMNS.items()}
        table = pd.DataFrame(labels | {"quantity": quantity} | columns)
        return table.assign(**stratum_columns(self.series))

    def record(self) -> dict[str, Any]:
        """This fit's row of locations.csv.

        Returns
        -------
        dict
        """
        flags = sorted(self.flags, key=lambda flag: not flag.is_warning)
        return {
            "location": self.series.location,
            "status": self.status,
            "model": self.model,
            "components": self.components,
            "start": self.dates[0].date().isoformat(),
            "days": len(self.dates),
            "rhat_max": self.diagnostics.rhat_max,
            "ess_min": self.diagnostics.ess_min,
            "divergences": self.diagnostics.divergences,
            "seconds": round(self.seconds, 2),
            "message": " ".join(flag.message for flag in flags),
            "engine": self.engine,
            "flags": " ".join(flag.code for flag in flags),
            **stratum_columns(self.series),
        }

    def __getstate__(self) -> dict[str, Any]:
        # The cached curves are a hundred times the size of the draws behind them.
        return {name: value for name, value in vars(self).items() if name != "_quantities"}

    @property
    def _shows_opening(self) -> bool:
        """Whether day 0 is when an epidemic reached the threshold, and not just the first day."""
        return self.series.measure.is_count and self.series.before < self.options.threshold

    @property
    def _time_unit(self) -> TimeUnit:
        return TimeUnit.of(self._estimate.reading.spans)

    @cached_property
    def _quantities(self) -> Quantities:
        model, days = find_model(self.model), len(self.dates)
        return quantities_of(
            model, self._estimate, self.series, self.signals, self.assumptions, days
        )


def has_rates(series: CountSeries) -> bool:
    """Whether its tables also give rates per 100,000."""
    return bool(series.population) and series.measure.is_count


def stratum_columns(series: CountSeries) -> dict[str, str]:
    """The last columns of its rows. None takes the name of a column that the tables have."""
    taken = ("location", "date", "day", "quantity", "status", "model", "start", "days", "message")
    return {name + "_" * (name in taken): value for name, value in series.stratum}
