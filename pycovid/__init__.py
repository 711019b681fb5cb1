"""Trend, growth rate and reproduction number from noisy daily counts."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that `pycovid --help` does not wait for pandas.
_HOMES = {
    "Facts": "studies.facts.result",
    "Fits": "studies.many.fits",
    "facts": "studies.facts.result",
    "fit_many": "studies.many.fitting",
    "load_fits": "studies.many.fits",
    "Assumptions": "epidemic.assumptions",
    "CountSeries": "data.series",
    "Fit": "results.fit",
    "FitWarning": "errors",
    "fit": "results.fitting",
    "load_fit": "results.storage",
    "Dataset": "data.dataset",
    "InputError": "errors",
    "PycovidError": "errors",
    "Comparison": "studies.compare.comparison",
    "Simulation": "epidemic.simulate",
    "compare_methods": "studies.compare.run",
    "simulate": "epidemic.simulate",
    "example": "data.example",
    "load": "data.sources",
    "read": "data.read",
    "transmission": "studies.transmission.api",
    "forecast_cases": "studies.case_forecast.api",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pycovid' has no attribute {name!r}")
    return getattr(import_module(f"pycovid.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
