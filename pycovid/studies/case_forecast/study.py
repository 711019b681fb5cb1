"""Forecasts of cases for many locations."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from pycovid.data.combine import total
from pycovid.data.dataset import Dataset
from pycovid.data.series import CountSeries
from pycovid.inference.engines.choose import choose_engine
from pycovid.inference.engines.sources import model_texts
from pycovid.studies.batch.jobs import Context, Job, Outcome, RunSettings, fingerprint
from pycovid.studies.batch.names import safe_name
from pycovid.studies.batch.runner import run_batch
from pycovid.studies.case_checks import check_one_population, with_population
from pycovid.studies.case_forecast.backtest import forecast_and_test
from pycovid.studies.case_forecast.model import PROGRAM
from pycovid.studies.case_forecast.options import ForecastOptions
from pycovid.studies.case_forecast.sample import growth_sample
from pycovid.studies.case_records import pack

FIFTH_DISTRICT = "Fifth District"
_ITS_STATES = {
    "DC": "District of Columbia",
    "MD": "Maryland",
    "NC": "North Carolina",
    "SC": "South Carolina",
    "VA": "Virginia",
    "WV": "West Virginia",
}


def find_series(dataset: Dataset, name: str) -> CountSeries:
    """A location in `dataset`, or the Fifth District as the sum of its states."""
    if name.casefold() == FIFTH_DISTRICT.casefold() and name not in dataset:
        states = _ITS_STATES.keys() if _ITS_STATES.keys() <= set(dataset) else _ITS_STATES.values()
        return total([dataset[state] for state in states], FIFTH_DISTRICT)
    return dataset[name]


def run_forecasts(
    chosen: Sequence[CountSeries],
    options: ForecastOptions,
    folder: Path,
    settings: RunSettings,
    *,
    population: float | None = None,
    figures: bool = True,
) -> list[Outcome]:
    check_one_population(population, len(chosen))
    chosen = [with_population(series, population) for series in chosen]
    if len(chosen) == 1:
        growth_sample(chosen[0], options.threshold)  # bad input, rather than a failed job
    shared = (options, figures, choose_engine(options.engine).label, model_texts(PROGRAM))
    jobs = [
        Job(series.name, fingerprint(series, shared), partial(_task, series, options, figures))
        for series in chosen
    ]
    return run_batch(jobs, folder, settings, kind="forecast-cases")


def _task(
    series: CountSeries, options: ForecastOptions, figure: bool, context: Context
) -> dict[str, Any]:
    result = forecast_and_test(series, options, context.cores, context.progress)
    if figure:
        path = context.path(f"figures/forecast/{safe_name(result.location)}.png")
        result.plot().savefig(path, dpi=90)
    record = result.record() | {
        "summary": result.summary(),
        "forecast": pack(result.forecast),
        "parameters": pack(result.parameters),
    }
    if result.backtest is not None:
        record["backtest"] = pack(result.backtest.set_index("origin"))
    return record
