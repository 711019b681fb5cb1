"""Whether numbers are running totals or new counts."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pycovid.arrays import Floats
from pycovid.errors import InputError

# Real daily counts wobble by at least this share from one day to the next.
_REPORTING_NOISE = 0.1
_MIN_EXPECTED_FALLS = 2.5
_AMPLE_EXPECTED_FALLS = 12


@dataclass(frozen=True)
class Shape:
    """How a set of series rises and falls from one report to the next."""

    rises: int
    falls: int
    risen: float
    fallen: float
    expected_falls: float
    slowdowns: int
    final_falls: int

    @classmethod
    def of(cls, series: Iterable[Floats]) -> "Shape":
        # A NaN between series keeps steps from crossing from one to the next.
        joined = np.concatenate([np.append(v[~np.isnan(v)], np.nan) for v in series])
        steps = np.diff(joined)
        up, down = steps > 0, steps < 0
        level = np.abs(joined[1:][up | down]) + 1
        noise = np.sqrt(2 * (level + (_REPORTING_NOISE * level) ** 2))
        # The logistic form of the chance that noise outweighs a step of this size.
        chances = 1 / (1 + np.exp(np.minimum(1.7 * np.abs(steps[up | down]) / noise, 50)))
        return cls(
            rises=int(up.sum()),
            falls=int(down.sum()),
            risen=float(steps[up].sum()),
            fallen=float(-steps[down].sum()),
            expected_falls=float(chances.sum()),
            slowdowns=int((np.diff(steps) < -1).sum() + (up[:-1] & (steps[1:] == 0)).sum()),
            final_falls=int((down[:-3] & down[1:-2] & down[2:-1] & np.isnan(steps[3:])).sum()),
        )

    @property
    def is_cumulative(self) -> bool:
        """Whether it falls far less than daily counts of this size would."""
        if self.expected_falls < _MIN_EXPECTED_FALLS or not self.slowdowns:
            return False  # a short or ever steeper climb could be either
        if self.final_falls and self.falls < 10 * self.final_falls:
            return False  # a smooth wave just past its peak
        is_rare = self.falls <= 0.3 * (self.expected_falls - _MIN_EXPECTED_FALLS)
        is_slight = (
            self.fallen <= 0.05 * self.risen and self.expected_falls >= _AMPLE_EXPECTED_FALLS
        )
        return is_rare or is_slight

    @property
    def is_daily(self) -> bool:
        is_often = self.falls >= 3 and 5 * self.falls >= self.rises + self.falls
        return is_often and self.fallen >= 0.25 * self.risen


def judge(series: list[Floats]) -> bool | None:
    """True for running totals, False for new counts, None if the numbers could be either."""
    shape = Shape.of(series)
    if shape.is_cumulative:
        return True
    if not shape.is_daily:
        return None
    # Some files write 0 for a total that was not reported.
    rest = Shape.of(values[values != 0] for values in series)
    return rest.is_cumulative and rest.expected_falls >= _AMPLE_EXPECTED_FALLS


def choose_meaning(
    series: list[Floats], name: str, hint: str | None, given: bool | None
) -> tuple[bool, str, str | None]:
    """Whether `series` are running totals, on what grounds, and a doubt to pass on.

    `hint` is what names suggest: 'cumulative', 'new', or the weaker 'total'.
    """
    seen = judge(series)
    looks = "almost never fall, like running totals" if seen else "rise and fall, like new counts"
    if given is not None:
        option = f"`cumulative={given}`"
        doubt = (
            f"The numbers {looks}, but were read with {option}." if seen is (not given) else None
        )
        return given, f"as {option} says", doubt
    named = None if hint is None else hint != "new"
    if seen is None and named is not None:
        return named, "going by the names", None
    if seen is None:
        if not any(np.nan_to_num(values).any() for values in series):
            return False, "as they are all zero", None
        raise InputError(
            "The numbers could be running totals or new counts: they hardly fall, but are too few "
            "or rise too steadily to tell. Give `cumulative=True` or `cumulative=False`."
        )
    if named is (not seen):
        is_clear = Shape.of(series).expected_falls >= _AMPLE_EXPECTED_FALLS
        if seen and not is_clear:
            return False, "going by the names", None
    if named is (not seen) and not (hint == "total" and is_clear):
        raise InputError(
            f"The names suggest that {name or 'this'!r} holds "
            f"{'running totals' if named else 'new counts'}, but the numbers {looks}. "
            "Give `cumulative=True` or `cumulative=False`."
        )
    return seen, "as they almost never fall" if seen else "as they rise and fall", None
