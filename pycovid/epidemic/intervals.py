"""Waiting times in whole days: from one infection to the next, and from infection to report."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincinv, ndtri

from pycovid.arrays import Floats
from pycovid.errors import InputError

_LONGEST_MEAN = 100
_LONGEST_LIST = 366
_ROUNDING = 0.02  # by which a published list of probabilities may miss 1
_LEVELS = 40  # of an uncertain mean: enough to reach the edges of a 95% band


@dataclass(frozen=True)
class Interval:
    """A waiting time as it was given: a gamma's (mean, sd), or probabilities from day 0.

    `uncertainty` is the standard deviation of its mean, in days.
    """

    given: tuple[float, ...]
    uncertainty: float = 0.0

    @property
    def is_gamma(self) -> bool:
        return len(self.given) == 2

    @property
    def mean(self) -> float:
        return self.given[0] if self.is_gamma else moments(self.by_day())[0]

    @property
    def sd(self) -> float:
        return self.given[1] if self.is_gamma else moments(self.by_day())[1]

    @property
    def without_uncertainty(self) -> "Interval":
        return Interval(self.given)

    def by_day(self, earliest: int = 0, tail: float = 1e-4) -> Floats:
        """The probability of each wait of 0, 1, 2, ... days.

        A gamma starts `earliest` days late and keeps its mean, as in Cori et al. (2013). It is cut
        where only `tail` of it remains.
        """
        if not self.is_gamma:
            return np.trim_zeros(np.array(self.given) / sum(self.given), "b")
        mean, sd = self.given
        return np.append(np.zeros(earliest), censored_gamma(mean - earliest, sd, tail))

    def __str__(self) -> str:
        known = f", its mean known to within {2 * self.uncertainty:.1f}" if self.uncertainty else ""
        return f"{round(self.mean, 1):g} ± {round(self.sd, 1):g} days{known}"


def censored_gamma(mean: float, sd: float, tail: float) -> Floats:
    """The number of midnights in a gamma wait that starts at a random time of day.

    That shares each wait between the two nearest whole days, and so keeps the mean.
    """
    if sd < 1e-3:
        return _shared_between_days(np.array([mean]), np.ones(1))
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    lags = np.arange(-1, np.ceil(gammaincinv(shape, 1 - tail) * scale) + 2)
    x = np.maximum(lags, 0) / scale
    integrated_cdf = lags * gammainc(shape, x) - mean * gammainc(shape + 1, x)
    weights = np.maximum(np.diff(integrated_cdf, 2), 0)
    return weights / weights.sum()


def moments(by_day: Floats) -> tuple[float, float]:
    """The mean and standard deviation of probabilities by day."""
    lags = np.arange(len(by_day))
    mean = by_day @ lags
    return float(mean), float(np.sqrt(by_day @ (lags - mean) ** 2))


def plausible(by_day: Floats, uncertainty: float, draws: int) -> Iterator[tuple[slice, Floats]]:
    """Equal groups of draws, each with the interval stretched to one quantile of its mean."""
    earliest = int(by_day[0] == 0)
    stretchable = moments(by_day)[0] - earliest
    if not uncertainty or stretchable <= 0:
        yield slice(None), by_day
        return
    lags = np.arange(earliest, len(by_day))
    levels = min(_LEVELS, draws)
    for level, mean in enumerate(plausible_means(stretchable, uncertainty, levels)):
        stretched = earliest + (lags - earliest) * mean / stretchable
        yield slice(level, None, levels), _shared_between_days(stretched, by_day[earliest:])


def plausible_means(mean: float, uncertainty: float, count: int) -> Floats:
    """Evenly spread quantiles of a lognormal with this median, so that none is negative."""
    spread = math.sqrt(math.log1p((uncertainty / mean) ** 2))
    return mean * np.exp(spread * ndtri((np.arange(count) + 0.5) / count))


def check_interval(option: str, given: Sequence[float], *, same_day: bool) -> tuple[float, ...]:
    """`given` as numbers, if they describe a wait. `same_day` allows one of 0 days."""
    try:
        if isinstance(given, str | dict | set):
            raise TypeError
        numbers = tuple(map(float, given))
    except (TypeError, ValueError):
        numbers = ()
    if len(numbers) < 2:
        raise InputError(
            f"`{option}` takes a mean and a standard deviation in days, or the probabilities of 0, "
            f"1, 2, ... days, not {given!r}."
        )
    if len(numbers) == 2:
        mean, sd = numbers
        is_fixed = same_day and sd == 0 and 0 <= mean <= _LONGEST_MEAN
        if not (is_fixed or all(0 < value <= _LONGEST_MEAN for value in numbers)):
            raise InputError(
                f"`{option}` takes a mean and a standard deviation in days, each above 0 and at "
                f"most {_LONGEST_MEAN}, not {mean:g},{sd:g}."
            )
    elif len(numbers) > _LONGEST_LIST:
        raise InputError(f"`{option}` takes at most {_LONGEST_LIST} probabilities.")
    elif not (min(numbers) >= 0 and abs(sum(numbers) - 1) <= _ROUNDING):
        raise InputError(
            f"`{option}` has {len(numbers)} numbers, so they are the probabilities of 0, 1, 2, ... "
            f"days. None may be negative and they must add up to 1, not {sum(numbers):g}. For an "
            f"uncertain mean, give the mean and standard deviation with `{option}_uncertainty`."
        )
    elif numbers[0] and not same_day:
        raise InputError(
            f"The probabilities of `{option}` start at 0 days, and nobody infects on the day of "
            "their own infection, so the first must be 0. If yours start at 1 day, put a 0 first."
        )
    return numbers


def _shared_between_days(waits: Floats, probabilities: Floats) -> Floats:
    whole, part = waits.astype(int), waits % 1
    days = np.append(whole, whole + 1)
    shares = np.append(probabilities * (1 - part), probabilities * part)
    return np.trim_zeros(np.bincount(days, shares).astype(float), "b")
