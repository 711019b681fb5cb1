"""The transmission model for many locations."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pycovid.data.dataset import Dataset
from pycovid.data.series import CountSeries
from pycovid.errors import InputError
from pycovid.studies.batch.jobs import Context, Job, Outcome, RunSettings, fingerprint
from pycovid.studies.batch.names import safe_name
from pycovid.studies.batch.runner import run_batch
from pycovid.studies.case_checks import check_one_population, with_population
from pycovid.studies.case_records import pack
from pycovid.studies.transmission.fitting import fit_transmission
from pycovid.studies.transmission.observations import (
    STUDY_CASES,
    STUDY_DEATHS,
    is_large_enough,
    observe,
)
from pycovid.studies.transmission.options import TransmissionOptions

Pair = tuple[CountSeries, CountSeries]  # cases, deaths


def with_deaths(cases: CountSeries, deaths: Dataset, *, is_alone: bool = False) -> Pair:
    """Two files that hold one location each (`is_alone`) need not call it the same."""
    own = deaths[next(iter(deaths)) if is_alone and len(deaths) == 1 else cases.name]
    if own.first_date > cases.dates[-1] or own.dates[-1] < cases.first_date:
        raise InputError(f"The cases and deaths of {cases.name} have no dates in common.")
    return cases, own.between(None, cases.dates[-1])


def study_pairs(
    cases: Sequence[CountSeries], deaths: Dataset, *, countries_only: bool
) -> list[Pair]:
    """The locations that are large enough for the paper's study."""
    pairs = []
    for series in cases:
        if not (countries_only and series.name.endswith(", US")):
            with suppress(InputError):  # without deaths on these dates it is not large enough
                pairs.append(with_deaths(series, deaths))
    pairs = [one for one in pairs if is_large_enough(one[0].total, one[1].total)]
    if not pairs:
        raise InputError(
            f"No {'country' if countries_only else 'location'} in the data has over "
            f"{STUDY_CASES:,} cases and {STUDY_DEATHS} deaths on these dates. "
            "Name the ones you want with --location."
        )
    return pairs


def run_transmission(
    pairs: Sequence[Pair],
    options: TransmissionOptions,
    folder: Path,
    settings: RunSettings,
    *,
    population: float | None = None,
    figures: bool = True,
) -> list[Outcome]:
    check_one_population(population, len(pairs))
    pairs = [(with_population(cases, population), deaths) for cases, deaths in pairs]
    if len(pairs) == 1:
        observe(*pairs[0], smoothing=options.smoothing)  # bad input, rather than a failed job
    jobs = [
        Job(
            pair[0].name,
            fingerprint(pair, options, figures),
            partial(_task, pair, options, figures),
        )
        for pair in pairs
    ]
    return run_batch(jobs, folder, settings, kind="transmission")


def _task(
    pair: Pair, options: TransmissionOptions, figure: bool, context: Context
) -> dict[str, Any]:
    data = observe(*pair, smoothing=options.smoothing)
    result = fit_transmission(data, options, context.progress)
    if figure:
        path = context.path(f"figures/transmission/{safe_name(result.location)}.png")
        result.plot().savefig(path, dpi=90)
    return result.record() | {
        "summary": result.summary(),
        "models": pack(result.models),
        "fitted": pack(result.fitted),
        "projection": pack(result.projection),
    }
