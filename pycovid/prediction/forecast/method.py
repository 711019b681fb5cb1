"""What a forecast method provides, and the list of those that there are."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from pycovid.arrays import Floats
from pycovid.prediction.forecast import methods
from pycovid.prediction.forecast.features import Examples

ENSEMBLE = "ensemble"
BASELINE = "baseline"


@dataclass(frozen=True, kw_only=True)
class ForecastMethod:
    """One way to forecast.

    `predict` gives quantiles of weekly totals as (location, step, level), with NaN wherever the
    method cannot serve. `weight` is its say in the ensemble. A method that `is_stopgap` has a
    say only where none that `learns` from the file's history can serve.
    """

    name: str
    description: str
    predict: Callable[[Examples], Floats]
    weight: float = 1.0
    learns: bool = False
    is_stopgap: bool = False


@cache
def all_methods() -> dict[str, ForecastMethod]:
    """Every method, by name, gathered from the files in `methods`."""
    modules = pkgutil.iter_modules(methods.__path__, f"{methods.__name__}.")
    found = [import_module(module.name).METHOD for module in modules]
    return {method.name: method for method in found}
