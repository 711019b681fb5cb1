"""The transmission model for many locations."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from pycovid.data.dataset import Dataset
from pycovid.data.series import CountSeries, DateLike, parse_date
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


def choose_pairs(
    cases: Dataset,
    deaths: Dataset,
    names: Sequence[str],
    *,
    start: DateLike | None = None,
    end: DateLike | None = None,
    countries_only: bool = False,
) -> list[Pair]:
    """The named locations, or else those that are large enough for the paper's study."""

    def pair(name: str) -> Pair:
        series = cases[name]
        # Two files of one location each need not call it the same.
        other = next(iter(deaths)) if len(cases) == len(deaths) == 1 else series.name
        return series.between(start, end), deaths[other].between(start, end)

    if names or len(cases) + len(cases.problems) == 1:
        named = [pair(name) for name in names or [*cases, *cases.problems]]
        return list({one[0].name: one for one in named}.values())
    for value, option in ((start, "--start"), (end, "--end")):
        if value is not None:
            parse_date(value, option)
    pairs = []
    for name in cases:
        if not (countries_only and name.endswith(", US")):
            with suppress(InputError):  # no deaths, or no reports on these dates: not large enough
                pairs.append(pair(name))
    pairs = [one for one in pairs if is_large_enough(*(s.cumulative.iloc[-1] for s in one))]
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
        observe(*pairs[0])  # a fault in the only location is bad input, not a failed job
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
    result = fit_transmission(observe(*pair), options, context.progress)
    if figure:
        path = context.path(f"figures/transmission/{safe_name(result.location)}.png")
        result.plot().savefig(path, dpi=90)
    return result.record() | {
        "summary": result.summary(),
        "models": pack(result.models),
        "fitted": pack(result.fitted),
        "projection": pack(result.projection),
    }
