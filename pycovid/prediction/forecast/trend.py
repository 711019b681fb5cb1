"""A full fit of the model that the user chose, and its share in a location's forecast."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Any, Self

import numpy as np

from pycovid.arrays import Floats
from pycovid.errors import EngineError, PycovidError
from pycovid.flags import Flag
from pycovid.models.registry import find_model
from pycovid.prediction.forecast.options import ForecastSetup
from pycovid.sampling.nuts import join_chains
from pycovid.series.counts import CountSeries

_DRAWS = 400
_BEYOND_ANY = 1e12  # a day
# Alone, a trend carried forward does no better than no change over four weeks.
_SHARE, _FURTHEST_PULL = 0.2, 2.0


@dataclass(frozen=True, eq=False)
class Trend:
    level: Floats  # draws for the last day
    growth: Floats
    days: Floats  # (draw, day) after it, as they will be reported
    flags: tuple[Flag, ...]

    def record(self) -> dict[str, Any]:
        """In a form that JSON can hold."""
        draws = {name: getattr(self, name).tolist() for name in ("level", "growth", "days")}
        return {"draws": draws, "flags": [astuple(flag) for flag in self.flags]}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        draws = {name: np.array(values) for name, values in record["draws"].items()}
        return cls(**draws, flags=tuple(Flag(*flag) for flag in record["flags"]))


@dataclass(frozen=True, eq=False)
class TrendTask:
    series: CountSeries
    steps: int
    options: ForecastSetup

    def fit(self, cores: int = 1) -> Trend:
        from pycovid.results.fitting import fit_series  # a default forecast never needs it

        options = self.options
        fit = fit_series(
            self.series, options.for_fit(), assumptions=options.assumptions, cores=cores
        )
        values, random = join_chains(fit._estimate.values), np.random.default_rng(options.seed)
        days = find_model(fit.model).predict(
            values, fit._estimate.constants, fit.dates, 7 * self.steps, random
        )
        days = np.nan_to_num(days, nan=_BEYOND_ANY).clip(0, _BEYOND_ANY)
        kept = random.permutation(len(days))[:_DRAWS]
        level, growth = (fit.draws(name)[kept, -1] for name in ("daily", "growth"))
        return Trend(level, growth, days[kept], tuple(fit.flags))


def fit_in_turn(tasks: Mapping[str, TrendTask]) -> dict[str, Trend | str]:
    """Each location's trend, or the reason that it has none."""
    trends: dict[str, Trend | str] = {}
    for name, task in tasks.items():
        try:
            trends[name] = task.fit()
        except EngineError:
            raise
        except (PycovidError, ArithmeticError, ValueError, RuntimeError) as error:
            trends[name] = str(error)
    return trends


def blended(paths: Floats, trend: Floats, event: float) -> Floats:
    """(draw, step) `paths`, each moved towards the value of the same rank in the trend's draws."""
    ranks = paths.argsort(axis=0).argsort(axis=0)
    matched = np.take_along_axis(np.sort(trend, axis=0), ranks * len(trend) // len(paths), axis=0)
    pull = ((matched + event) / (paths + event)).clip(1 / _FURTHEST_PULL, _FURTHEST_PULL)
    return np.maximum((paths + event) * pull**_SHARE - event, 0)
