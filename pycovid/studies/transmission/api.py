"""The library call."""

from pycovid.data.convert import as_series
from pycovid.studies.case_checks import warn_of, with_population
from pycovid.studies.transmission.observations import observe
from pycovid.studies.transmission.options import TransmissionOptions
from pycovid.studies.transmission.result import Transmission


def transmission(
    cases: object,
    deaths: object,
    *,
    population: float | None = None,
    model: int | None = None,
    smoothing: bool = True,
    horizon: int = TransmissionOptions.horizon,
    particles: int = TransmissionOptions.particles,
    iterations: int = TransmissionOptions.iterations,
    seed: int = TransmissionOptions.seed,
) -> Transmission:
    """Estimate the current transmission rate from one location's cases and deaths.

    `cases` and `deaths` come from `pycovid.read` or `pycovid.load`, or are dated pandas Series.
    `population` is needed unless they carry one. `model` is 1 (constant transmission), 2 (it
    changes) or 3 (detection changes too); by default likelihood ratio tests choose. Deaths are
    projected `horizon` days ahead. `particles` and `iterations` set the effort of iterated
    filtering. The paper's `smoothing` removes data dumps; the tests and interval allow for it.
    Needs the `transmission` extra.
    """
    # Imported late, so that `from pycovid import *` works without Numba.
    from pycovid.studies.transmission.fitting import fit_transmission

    options = TransmissionOptions(
        model=model,
        smoothing=smoothing,
        horizon=horizon,
        particles=particles,
        iterations=iterations,
        seed=seed,
    )
    data = observe(
        with_population(as_series(cases), population), as_series(deaths), smoothing=smoothing
    )
    result = fit_transmission(data, options)
    warn_of(result.location, result.flags)
    return result
