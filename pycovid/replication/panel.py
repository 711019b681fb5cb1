"""One pass over the fits, keeping of each only what the facts need."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, bands
from pycovid.epidemic.inversion import EPIDEMIC_MODELS
from pycovid.epidemic.rates import rates_for
from pycovid.errors import InputError
from pycovid.replication.pooling import PooledDraws
from pycovid.results.fit import Fit

EARLY_DAYS = 30


@dataclass
class Panel:
    """`daily[measure][location]` is a value for each day from day 0, NaN where there is none."""

    growth: PooledDraws = field(default_factory=lambda: PooledDraws(unit=0.01))
    half_life: PooledDraws = field(default_factory=lambda: PooledDraws(unit=1.0))
    daily: dict[str, dict[str, Floats]] = field(default_factory=dict)
    rows: dict[str, dict[str, object]] = field(default_factory=dict)

    def by_day(self, measure: str) -> pd.DataFrame:
        """Days down, locations across."""
        values = self.daily.get(measure, {})
        table = pd.DataFrame({name: pd.Series(row) for name, row in values.items()}, dtype=float)
        days = max(map(len, self.daily["median"].values()))
        return table.reindex(pd.RangeIndex(days, name="day"))

    def locations(self) -> pd.DataFrame:
        return pd.DataFrame(list(self.rows.values()))


def gather_panel(fits: Iterable[Fit]) -> Panel:
    panel = Panel()
    for fit in fits:
        if not isinstance(fit, Fit):
            raise InputError(
                f"Expected fits, not {type(fit).__name__}. Make them with pycovid.fit_many(data)."
            )
        if fit.location in panel.rows:
            raise InputError(f"{fit.location!r} is given twice. Locations need distinct names.")
        _add(panel, fit)
    if not panel.rows:
        raise InputError("The facts need fitted locations, and there are none.")
    return panel


def half_lives(growth: Floats) -> Floats:
    """For each draw, the days until growth first falls to half its value on day 0.

    NaN unless growth starts above zero; infinite if it does not halve within the series.
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        share = growth / growth[:, :1]
        has_halved = share <= 0.5
        day = np.maximum(has_halved.argmax(axis=1), 1)
        before, after = (share[np.arange(len(share)), day - back] for back in (1, 0))
        crossing = day - np.nan_to_num((0.5 - after) / (before - after))
    return np.where(growth[:, 0] > 0, np.where(has_halved.any(axis=1), crossing, np.inf), np.nan)


def _add(panel: Panel, fit: Fit) -> None:
    growth = _estimated(fit.draws("growth"))
    panel.growth.add(growth)
    known = np.ma.masked_invalid(growth)
    measures = bands(growth) | {
        "mean": known.mean(axis=0).filled(np.nan),
        "variance": known.var(axis=0).filled(np.nan),
    }
    for model in EPIDEMIC_MODELS:
        if f"r_{model}" not in fit.quantities:
            continue  # the disease has no rates for its stages
        reproduction = fit.draws(f"r_{model}")
        measures[f"r_{model}"] = _median(reproduction)
        if f"transmission_{model}" in fit.quantities:
            transmission = fit.draws(f"transmission_{model}")
            measures[f"transmission_{model}"] = _median(transmission)
            with np.errstate(invalid="ignore", divide="ignore"):
                # R = β/γ · S / (1 − D), so this is the susceptible share of the living.
                measures[f"susceptible_{model}"] = _median(reproduction / transmission)
    for measure, values in measures.items():
        panel.daily.setdefault(measure, {})[fit.location] = values

    halving = half_lives(growth)
    rising = halving[~np.isnan(halving)]
    panel.half_life.add(halving[:, None], weight=len(rising) / len(halving))
    is_rising = 2 * len(rising) > len(halving)
    panel.rows[fit.location] = {
        "location": fit.location,
        "status": fit.status,
        "message": " ".join(flag.message for flag in fit.flags if flag.is_warning),
        "model": fit.model,
        "components": fit.components,
        "threshold": fit.options.threshold,
        "engine": fit.engine,
        "rates": rates_for(fit.assumptions, fit.series).describe(),
        "days": growth.shape[1],
        "last_date": fit.dates[-1],
        "starts_late": fit.series.before >= fit.options.threshold,
        "initial_growth": measures["median"][0],
        "half_life": np.quantile(rising, 0.5, method="lower") if is_rising else np.nan,
    }


def _estimated(draws: Floats) -> Floats:
    """`draws`, with nothing on a day for which most are missing: `bands` gives that day none."""
    is_known = np.isfinite(draws)
    return np.where(is_known & (2 * is_known.sum(axis=0) > len(draws)), draws, np.nan)


def _median(draws: Floats) -> Floats:
    return bands(draws)["median"]
