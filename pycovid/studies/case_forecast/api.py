"""The library call."""

from pycovid.data.combine import total
from pycovid.data.convert import as_series
from pycovid.studies.case_checks import warn_of, with_population
from pycovid.studies.case_forecast.backtest import forecast_and_test
from pycovid.studies.case_forecast.options import ForecastOptions
from pycovid.studies.case_forecast.result import CaseForecast


def forecast_cases(
    cases: object,
    *,
    name: str | None = None,
    population: float | None = None,
    horizon: int = ForecastOptions.horizon,
    threshold: float | None = None,
    backtest: bool = False,
    origins: int = ForecastOptions.origins,
    engine: str = ForecastOptions.engine,
    seed: int = ForecastOptions.seed,
) -> CaseForecast:
    """Forecast daily and cumulative cases `horizon` days ahead.

    `cases` comes from `pycovid.read` or `pycovid.load(..., quantity="cases")`, or is a dated
    pandas Series. A list of them is added up, as one location called `name`. `population` is needed
    unless they carry one. The sample starts above `threshold` cases: by default 15, or 300 for
    over 100 million people. `backtest` also forecasts from each of the last `origins` weeks, and
    scores those forecasts against one of no change.
    """
    options = ForecastOptions(
        horizon=horizon,
        threshold=threshold,
        backtest=backtest,
        origins=origins,
        engine=engine,
        seed=seed,
    )
    if isinstance(cases, list | tuple):
        parts = [as_series(part) for part in cases]
        series = total(parts, name or " + ".join(part.name for part in parts) or "The list")
    else:
        series = as_series(cases, name)
    result = forecast_and_test(with_population(series, population), options)
    warn_of(result.location, result.flags)
    return result
