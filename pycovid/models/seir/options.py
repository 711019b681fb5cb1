"""What a user may choose."""

from dataclasses import dataclass

from pycovid.checks import check_seed, check_whole
from pycovid.errors import InputError

TESTS = ("stop", "both")  # the two readings of the paper's "sequence of likelihood ratio tests"


@dataclass(frozen=True, kw_only=True)
class TransmissionOptions:
    model: int | None = None  # chosen by likelihood ratio tests unless given
    tests: str = "stop"
    smoothing: bool = True
    horizon: int = 60
    particles: int = 500
    iterations: int = 10
    seed: int = 1

    def __post_init__(self) -> None:
        if self.model is not None:
            check_whole(self.model, "model", 1, 3)
        if self.tests not in TESTS:
            raise InputError(f"`tests` must be 'stop' or 'both', not {self.tests!r}.")
        check_whole(self.horizon, "horizon", 1, 365)
        check_whole(self.particles, "particles", 50, 100_000)
        check_whole(self.iterations, "iterations", 0, 10_000)
        check_seed(self.seed)
