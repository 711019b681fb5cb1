"""What a user may choose."""

import math
from dataclasses import dataclass
from numbers import Real

from pycovid.checks import check_seed, check_whole
from pycovid.errors import InputError


@dataclass(frozen=True, kw_only=True)
class CaseForecastOptions:
    horizon: int = 28
    threshold: float | None = None  # the sample starts above this many cases
    backtest: bool = False
    origins: int = 12
    engine: str = "auto"
    seed: int = 1

    def __post_init__(self) -> None:
        check_whole(self.horizon, "horizon", 1, 365)
        check_whole(self.origins, "origins", 1, 1000)
        check_seed(self.seed)
        threshold = self.threshold
        if threshold is not None and not (
            isinstance(threshold, Real) and 0 <= threshold < math.inf
        ):
            raise InputError(f"`threshold` must be a number of cases, not {threshold!r}.")
