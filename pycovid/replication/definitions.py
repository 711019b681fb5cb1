"""The sets of locations that `pycovid facts` knows by name."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from pycovid.errors import InputError
from pycovid.reading.sources.published import load_dataset
from pycovid.series.combine import total
from pycovid.series.counts import CountSeries, DateLike
from pycovid.series.dataset import Dataset
from pycovid.series.names import find_location
from pycovid.simulation.simulate import simulate

EXAMPLE = "example"  # simulated epidemics in place of a study

_PUBLISHED = Path(__file__).with_name("published")
_REST = "Rest of US"
_SIMULATED_LOCATIONS, _SIMULATED_DAYS = 6, 80


@dataclass(frozen=True)
class Study:
    """A published study: its model, its last day, and figures that it states only in its text."""

    name: str
    model: str
    end: str
    stated: dict[str, float] = field(default_factory=dict)

    def components(self) -> dict[str, tuple[int, ...]]:
        """Its locations, each with the one or two numbers of waves that it lists."""
        table = pd.read_csv(_PUBLISHED / f"components_{self.name}.csv", dtype=str)
        return {name: tuple(map(int, listed.split())) for name, listed in table.to_numpy()}

    def growth_quantiles(self) -> pd.DataFrame | None:
        path = _PUBLISHED / f"growth_quantiles_{self.name}.csv"
        return pd.read_csv(path, index_col="day") if path.is_file() else None

    def select(
        self, dataset: Dataset, only: list[str] | None = None
    ) -> tuple[list[CountSeries], dict[str, str]]:
        """Its series, or those named in `only`, and the reason for each that `dataset` lacks."""
        names = list(self.components())
        wanted = dict.fromkeys(find_location(name, names, {}) for name in only or names)
        found, missing = [], {}
        for name in wanted:
            try:
                found.append(replace(self._series(name, dataset, names), name=name))
            except InputError as error:
                missing[name] = str(error)
        return found, missing

    def _series(self, name: str, dataset: Dataset, listed: list[str]) -> CountSeries:
        if name != _REST:
            series = dataset[name]
            # Lookup is forgiving, and would take the state for a missing country of Georgia.
            if _is_state(series.name) != _is_state(name):
                raise InputError(f"The data have {series.name}, but not {name}.")
            return series.between(end=self.end)
        rest = [dataset[other] for other in dataset if _is_state(other) and other not in listed]
        # One more place, and no total: its parts are not among the others.
        return replace(total(rest, _REST).between(end=self.end), is_aggregate=False)


STUDIES = {
    "2020": Study(
        "2020",
        "weibull",
        "2020-07-22",
        {"day_0": 40, "day_30": 0, "half_life": 2.7, "half_life_q5": 1.3, "half_life_q95": 7.1},
    ),
    "2021": Study("2021", "mll", "2021-02-02"),
}


def find_study(name: str | int) -> Study:
    if str(name) not in STUDIES:
        raise InputError(f"`study` must be {' or '.join(STUDIES)}, not {name!r}.")
    return STUDIES[str(name)]


def study_model(name: str | int) -> str:
    return "mll" if name == EXAMPLE else find_study(name).model


def load_study(
    name: str | int, only: Iterable[str] | None = None, seed: int = 1, as_of: DateLike | None = None
) -> Dataset:
    """The study's locations from the default data, or those of them that `only` names."""
    if name == EXAMPLE:
        chosen = Dataset(simulated_panel(seed))
    else:
        study, dataset = find_study(name), load_dataset()
        series, missing = study.select(
            dataset, [only] if isinstance(only, str) else list(only or ())
        )
        chosen = Dataset(series, dataset.readings, missing)
    return chosen if as_of is None else chosen.as_of(as_of)


def simulated_panel(seed: int) -> list[CountSeries]:
    """A few short epidemics with random waves, each named as simulated."""
    return [
        simulate("seihrd", days=_SIMULATED_DAYS, seed=seed + offset).series
        for offset in range(_SIMULATED_LOCATIONS)
    ]


def _is_state(name: str) -> bool:
    return name.endswith(", US")
