"""Everything besides the data that decides a fit."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from pycovid.errors import InputError
from pycovid.sampling.engines.base import ENGINES
from pycovid.series.counts import parse_date

D_METHODS = ("joint", "alternate")
ZEROS = ("auto", "real", "unreported")
MOST_COMPONENTS = 20


@dataclass(frozen=True, kw_only=True)
class FitOptions:
    """The options of `pycovid.fit`, which describes them. See also `registry.fit_options`."""

    model: str = "mll"
    components: int | None = None
    max_components: int | None = None
    threshold: float = 25.0
    engine: str = "auto"
    seed: int = 1
    quick: bool = False
    priors: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    paper_priors: bool = False
    penalty: float | None = None
    d_method: str = "joint"
    incomplete_days: int = 0
    zeros: str = "auto"
    backlog: tuple[str, ...] = ()  # dates
    face_value: bool = False
    nowcast: bool = True
    report_delay: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name, choices in (("engine", ENGINES), ("d_method", D_METHODS), ("zeros", ZEROS)):
            self._require(name, getattr(self, name) in choices, f"one of {', '.join(choices)}")
        for name, low, high in (
            ("components", 1, MOST_COMPONENTS),
            ("max_components", 1, MOST_COMPONENTS),
            ("seed", 0, 2**32 - 1),
            ("incomplete_days", 0, 365),
        ):
            if (value := getattr(self, name)) is not None:
                fits = _is_number(value) and value == int(value) and low <= value <= high
                self._require(name, fits, f"a whole number from {low} to {high}")
                object.__setattr__(self, name, int(value))
        self._require("threshold", _is_number(self.threshold) and self.threshold > 0, "above 0")
        object.__setattr__(self, "threshold", float(self.threshold))
        if self.penalty is not None:
            self._require("penalty", _is_number(self.penalty) and self.penalty >= 0, "0 or more")
            object.__setattr__(self, "penalty", float(self.penalty))
        priors = {name: _as_pair(f"The prior {name!r}", pair) for name, pair in self.priors.items()}
        object.__setattr__(self, "priors", priors)
        is_many = isinstance(self.backlog, Iterable) and not isinstance(self.backlog, str)
        given: Iterable[Any] = self.backlog if is_many else [self.backlog]
        dates = [parse_date(one, "`backlog`") for one in given]
        object.__setattr__(self, "backlog", tuple(sorted({str(one.date()) for one in dates})))
        if self.report_delay is not None:
            object.__setattr__(self, "report_delay", _as_pair("`report_delay`", self.report_delay))

    def to_json(self) -> str:
        return json.dumps(asdict(self), sort_keys=True)

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise InputError(f"`{name}` must be {wanted}, not {getattr(self, name)!r}.")


def _is_number(value: float) -> bool:
    try:
        return math.isfinite(value)
    except TypeError:
        return False


def _as_pair(what: str, pair: tuple[float, float]) -> tuple[float, float]:
    try:
        first, second = map(float, pair)
    except (TypeError, ValueError):
        raise InputError(f"{what} takes two numbers, not {pair!r}.") from None
    return first, second
