"""An outbreak's course: R, the cases to come and the chance that it is over."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats
from pycovid.epidemic.intervals import plausible_means
from pycovid.epidemic.rates import Rates
from pycovid.flags import Flag
from pycovid.models.outbreak.branching import chance_over, simulate_onsets
from pycovid.models.outbreak.transmission import BranchingFit, Curve, fit_transmission
from pycovid.sampling.engines.base import Engine

DAYS_AHEAD = 14
_LONGEST_WAIT = 365  # days for which the chance of being over is followed
_OFF_KNOT = 0.7  # of the distance between knots
_LIKELY = 0.85


@dataclass(frozen=True, eq=False)
class Reproduction:
    """R by day of infection, or by day of onset where the time between them is unknown."""

    dates: pd.DatetimeIndex
    r: Floats  # [draw, day]
    mostly_prior: Bools  # the last days, of which the reported cases say little
    k: Floats

    @property
    def last_seen(self) -> int:
        """The last day whose R rests on reported cases."""
        return int(np.flatnonzero(~self.mostly_prior).max(initial=0))

    def fall_below_one(self) -> pd.DatetimeIndex | None:
        """The 2.5%, 50% and 97.5% dates of its last fall from likely above 1 to likely below."""
        r = self.r[:, : self.last_seen + 1]
        above = (r > 1).mean(axis=0)
        high, low = np.flatnonzero(above >= _LIKELY), np.flatnonzero(above <= 1 - _LIKELY)
        if not (len(high) and len(low) and high[-1] < low[-1]):
            return None
        middle = high[-1] + np.argmax(above[high[-1] :] < 0.5)
        falls = np.pad((r[:, :-1] > 1) & (r[:, 1:] <= 1), ((0, 0), (1, 0)))
        distance = np.where(falls, abs(np.arange(len(above)) - middle), np.inf)
        nearest = distance.argmin(axis=1)[falls.any(axis=1)]
        return self.dates[np.quantile(nearest, [0.025, 0.5, 0.975]).round().astype(int)]


@dataclass(frozen=True, eq=False)
class Course:
    onsets: Floats  # [draw, day], to `DAYS_AHEAD` days after today
    reproduction: Reproduction | None  # unless too few cases have had time to infect others
    chance_over: Floats  # today, and on each later day if no case is reported by then
    flags: tuple[Flag, ...]


def estimate_course(
    curve: Curve, dates: pd.DatetimeIndex, rates: Rates, engine: Engine, seed: int
) -> Course:
    """`rates` must have a generation interval."""
    fitted = fit_transmission(curve, rates.generation_by_day(1e-3), engine, seed)
    rng = np.random.default_rng(seed)
    return Course(
        onsets=simulate_onsets(curve, fitted, DAYS_AHEAD, rng),
        reproduction=_dated(fitted, dates[-1], rates, rng) if fitted.days_revealed else None,
        chance_over=chance_over(curve, fitted, _LONGEST_WAIT, rng),
        flags=fitted.flags,
    )


def _dated(
    fitted: BranchingFit, today: pd.Timestamp, rates: Rates, rng: np.random.Generator
) -> Reproduction:
    """From R by day of onset, each draw under intervals of its own.

    The last days' infections lead to onsets after today, so their R is that of the forecast.
    """
    assert rates.generation is not None
    draws, days = fitted.r.shape
    # The log of R is about the growth rate times the mean generation interval.
    means = plausible_means(rates.generation.mean, rates.generation.uncertainty, draws)
    stretch = rng.permutation(means / rates.generation.mean)[:, None]
    # A sudden change can have come anywhere between two knots.
    shift = rng.permutation(np.linspace(-_OFF_KNOT, _OFF_KNOT, draws) * fitted.spacing)
    if rates.delay is not None:
        shift += rng.permutation(plausible_means(rates.delay.mean, rates.delay.uncertainty, draws))
    usual = round(rates.delay.mean) if rates.delay else 0
    infected = np.arange(np.argmax(fitted.revealing.cumsum() >= 1) - usual, days)
    onset = (infected + shift.round().astype(int)[:, None]).clip(0, None if usual else days - 1)
    ahead = fitted.future_r(max(onset.max() + 1 - days, 1), rng)
    r = np.hstack([fitted.r, ahead]) ** stretch
    return Reproduction(
        dates=pd.date_range(end=today, periods=len(infected), name="date"),
        r=np.take_along_axis(r, onset, axis=1),
        mostly_prior=infected + usual >= fitted.days_revealed,
        k=fitted.k,
    )
