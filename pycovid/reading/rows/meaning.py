"""Whether numbers are running totals or new counts.

The new counts of a rising epidemic hardly fall either. What only a running total does is to level
off after a wave, and stay level without the ups and downs of counts.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pycovid.arrays import Bools, Floats
from pycovid.errors import InputError

_FEWEST_REPORTS = 10
_LONG_LULL = 40  # reports
_LONG_CLIMB = 180  # rises
_WAVE_OVER = 0.15  # of the fastest rise
_ASK = "Give `cumulative=True` or `cumulative=False`."


class Meaning(NamedTuple):
    """Whether the numbers are running totals, on what grounds, and a doubt to pass on."""

    is_cumulative: bool
    grounds: str
    doubt: str | None = None


class _Moves(NamedTuple):
    """How a set of series rises and falls from one report to the next."""

    moves: int
    falls: int
    real_falls: int
    risen: float
    fallen: float

    @classmethod
    def of(cls, series: Sequence[Floats]) -> "_Moves":
        # A NaN between series keeps steps from crossing from one to the next.
        joined = np.concatenate([np.append(v[~np.isnan(v)], np.nan) for v in series])
        steps = np.diff(joined)
        up, down = steps[steps > 0], steps[steps < 0]
        real_falls = int(_is_real_fall(joined).sum())
        return cls(len(up) + len(down), len(down), real_falls, up.sum(), -down.sum())

    @property
    def look_new(self) -> bool:
        is_often = self.falls >= 3 and 5 * self.falls >= self.moves
        is_noisy = self.real_falls >= 8 and 5 * self.real_falls >= self.moves
        return is_noisy or (is_often and self.fallen >= 0.25 * self.risen)


def judge(series: Sequence[Floats]) -> bool | None:
    """True for running totals, False for new counts, None if the numbers could be either."""
    # Some files write 0 for a total that was not reported.
    rest = [values[(values != 0) | (np.nancumsum(values) == 0)] for values in series]
    if not _Moves.of(rest).look_new and _are_running_totals(rest):
        return True
    return False if _Moves.of(series).look_new else None


def choose_meaning(
    series: Sequence[Floats], name: str, hint: str | None, given: bool | None
) -> Meaning:
    """`hint` is what names suggest: 'new', 'cumulative', or more weakly 'implied' or 'total'."""
    seen = judge(series)
    looks = "almost never fall, like running totals" if seen else "rise and fall, like new counts"
    if given is not None:
        option = f"`cumulative={given}`"
        doubt = f"The numbers {looks}, but were read with {option}."
        return Meaning(given, f"as {option} says", doubt if seen is (not given) else None)
    if seen is None:
        return _by_names(series, name, hint)
    moves = _Moves.of(series)
    if hint == "new" and seen and moves.moves < _LONG_LULL:
        return Meaning(
            False,
            "going by the names",
            f"The numbers {looks}. If they are, give `cumulative=True`.",
        )
    is_overruled = hint in ("implied", "total") and moves.falls >= 8
    if hint is not None and (hint == "new") == seen and not is_overruled:
        raise InputError(
            f"The names suggest that {name or 'this'!r} holds "
            f"{'new counts' if seen else 'running totals'}, but the numbers {looks}. {_ASK}"
        )
    return Meaning(seen, "as they almost never fall" if seen else "as they rise and fall")


def _by_names(series: Sequence[Floats], name: str, hint: str | None) -> Meaning:
    if hint in ("new", "cumulative", "implied"):
        return Meaning(hint != "new", "going by the names")
    if not any(np.nan_to_num(values).any() for values in series):
        return Meaning(False, "as they are all zero")
    moves = _Moves.of(series)
    if hint == "total" and 50 * moves.real_falls <= moves.moves:
        return Meaning(
            True,
            "going by the names",
            f"{name!r} was taken for a running total by its name alone. If it holds the new counts "
            "of each report, give `cumulative=False`.",
        )
    raise InputError(
        "The numbers could be running totals or new counts: they hardly fall, but neither do the "
        f"counts of a rising epidemic. {_ASK}"
    )


def _are_running_totals(series: Sequence[Floats]) -> bool:
    """Among many locations one could do so by chance, so a fair share must."""
    moves = _Moves.of(series)
    if moves.real_falls > 0.15 * moves.moves or moves.fallen > 0.3 * moves.risen:
        return False
    known = [values[~np.isnan(values)] for values in series]
    telling = [values for values in known if len(values) >= _FEWEST_REPORTS and values[-1] >= 5]
    telling = telling[:: len(telling) // 500 + 1]
    return bool(telling) and 3 * sum(map(_is_running_total, telling)) >= len(telling)


def _is_running_total(values: Floats) -> bool:
    steps = np.diff(values)
    width = 7 if len(steps) >= 42 else 3 if len(steps) >= 21 else 1
    pace = np.convolve(np.pad(steps, width // 2, "reflect"), np.ones(width) / width, "valid")
    fastest = np.maximum.accumulate(pace)
    if fastest[-1] < 1 or (steps[-3:] < 0).all():  # no wave, or a smooth one just past its peak
        return False
    is_slow = (pace <= fastest / 2) & (fastest >= 1) & (values[1:] >= max(5, values[-1] / 100))
    if np.count_nonzero(is_slow) >= _LONG_LULL:
        return _holds_through_lulls(values, is_slow)
    return _climbs_too_long(steps) or _ends_after_a_wave(values, pace)


def _climbs_too_long(steps: Floats) -> bool:
    """No epidemic's counts rise unevenly for half a year without ever falling."""
    is_uneven = (np.diff(steps) < -1).mean() > 0.2
    return bool(is_uneven and (steps > 0).sum() >= _LONG_CLIMB and (steps < 0).mean() <= 0.01)


def _holds_through_lulls(values: Floats, is_slow: Bools) -> bool:
    """New counts on a plateau would fall at nearly every other report."""
    steps, is_real_fall = np.diff(values), _is_real_fall(values)
    return bool(
        is_real_fall[is_slow].mean() <= 1 / 15
        and (steps[is_slow] < 0).mean() <= 1 / 5
        and 6 * is_real_fall.sum() <= np.count_nonzero(steps)
    )


def _ends_after_a_wave(values: Floats, pace: Floats) -> bool:
    """Counts that near their peak slow down too, but briefly, and they jitter as they do."""
    steps, fast = np.diff(values), np.flatnonzero(pace > pace.max() / 2)
    tail = steps[fast[-1] + 1 :]
    fewest = 4 if values[-1] >= 300 else 6 if values[-1] >= 30 else 12
    if len(tail) < max(fewest, 0.3 * len(fast)) or tail[-2:].mean() > _WAVE_OVER * pace.max():
        return False
    # In units of the least jitter that counts of this size have.
    jitter = np.diff(tail) / np.sqrt(6 * values[-1])
    falls = np.count_nonzero(tail < 0)
    if len(tail) >= 15 and jitter.std() < 0.2 and 5 * falls <= len(tail):
        return True
    return bool(
        jitter[len(jitter) // 2 :].max() < 0.5
        and 15 * falls <= len(tail)
        and 20 * _is_real_fall(values).sum() <= len(steps)
    )


def _is_real_fall(values: Floats) -> Bools:
    """Steps down of the size that counts take by chance. Corrections are mostly far smaller."""
    return np.diff(values) < -0.3 * np.sqrt(2 * np.abs(values[1:]))
