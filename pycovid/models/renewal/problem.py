"""One series, made ready for the renewal model's Stan program."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pycovid.arrays import Floats
from pycovid.epidemic.assumptions import Assumptions
from pycovid.epidemic.infections import IMPORTS
from pycovid.epidemic.intervals import moments
from pycovid.epidemic.rates import rates_for
from pycovid.errors import NothingToFit
from pycovid.models.observation.process import REPORTING_PRIORS, Reporting
from pycovid.models.priors import Priors
from pycovid.models.protocol import Arrays, Task
from pycovid.models.renewal.curve import LARGEST_SHOCK, TAILS, place_between_knots
from pycovid.series.counts import CountSeries

RENEWAL_PRIORS: Priors = {"roughness": (0.015, 0.5), **REPORTING_PRIORS}
LEAST_ROUGHNESS = 0.01

# Through a spread-out delay every change looks gradual. Left free, the roughness and the momentum
# would learn that from the reports, and turn steps in R into ramps.
_SHARP_PRIORS: Priors = {"momentum": (0.12, 1.5)}
_BLURRED_PRIORS: Priors = {"momentum": (0.03, 0.5), "roughness": (0.012, 0.25)}
_BLURRING_SPREAD = 2.5  # days

_TAIL = 1e-3  # of an interval, left off to save time
_BLOCK = 8
_MOST_KNOTS = 240  # the sampler's cost grows with their square
_WIDEST_USEFUL = 5  # days between knots
_LONGEST_SPAN = 14  # days


@dataclass(frozen=True, eq=False)
class RenewalProblem:
    reporting: Reporting
    constants: Arrays
    data: dict[str, Any]

    @classmethod
    def prepare(cls, task: Task) -> "RenewalProblem":
        reporting = Reporting.of(task)
        generation, delay = intervals_by_day(task.assumptions, task.series)
        days = reporting.length
        spacing = max(useful_spacing(reporting, delay), -(-days // _MOST_KNOTS))
        # Knots reach back to the infections behind the first reports. Earlier growth is steady.
        knots = max(int(np.ceil((days - 1 + moments(delay)[0]) / spacing)) + 1, 4)
        if task.constants:
            spacing, knots = int(task.constants["spacing"]), int(task.constants["knots"])
        first_knot = -(knots - 1) * spacing
        day = np.arange(min(first_knot - len(generation), -days - len(delay)), 1)
        piece, along = place_between_knots(day, knots, spacing)
        own_share = np.maximum(1 - np.arange(len(generation)) / spacing, 0)
        own = _BLURRED_PRIORS if moments(delay)[1] > _BLURRING_SPREAD else _SHARP_PRIORS
        priors = {**RENEWAL_PRIORS, **own, **task.options.priors}
        data = {
            **reporting.stan_data(days),
            "K": knots,
            "spacing": spacing,
            "T": len(day),
            "piece": piece + 1,
            "along": along,
            "imports": IMPORTS,
            **in_bands("generation", generation, len(day), knots - 1, spacing),
            "own_knot_band": band_of(generation * own_share, spacing),
            **in_bands("delay", delay, len(day), days, 1),
            "prior_level": np.array([0.0, 10.0]),
            "prior_roughness": np.array(priors["roughness"], float),
            "prior_momentum": np.array(priors["momentum"], float),
            "least_roughness": LEAST_ROUGHNESS,
            "tails": TAILS,
            "largest_shock": LARGEST_SHOCK,
        }
        unreported = task.day_zero + task.days - 1 - reporting.used.last[-1]
        constants = {
            "generation": generation,
            "delay": delay,
            "spacing": np.array(float(spacing)),
            "knots": np.array(float(knots)),
            "unreported": np.array(float(unreported)),
        }
        return cls(reporting, constants, data)

    def start(self, roughness: float) -> Floats:
        """A point near the mode: a robust smoothing of the reports, moved back by the delay."""
        days, spacing = self.reporting.length, self.data["spacing"]
        rate = self.reporting.rough_trend(days)
        # Daily knots can follow a jump. Blurred, its two sides would start out as outliers.
        level = np.log((gaussian_filter1d(rate, 3, mode="nearest") if spacing > 1 else rate) + 0.1)
        knot_days = days - 1 - spacing * np.arange(self.data["K"])[::-1]
        knots = np.interp(knot_days + moments(self.constants["delay"])[0], np.arange(days), level)
        return np.concatenate([knots, [np.log(roughness), -1.0], self.reporting.start()])


def intervals_by_day(assumptions: Assumptions, series: CountSeries) -> tuple[Floats, Floats]:
    """The generation interval, which is COVID-19's if there is no other, and the delay."""
    rates = rates_for(assumptions, series)
    delay = rates.delay.by_day(tail=_TAIL) if rates.delay else np.ones(1)
    return rates.generation_by_day(_TAIL), delay


def useful_spacing(reporting: Reporting, delay: Floats) -> int:
    """Days between knots: one, unless the delay, the reports' length or noise hides such detail."""
    used = reporting.used
    span = np.median(reporting.task.series.spans[reporting.task.series.spans > 0])
    if span > _LONGEST_SPAN:
        raise NothingToFit(
            f"{reporting.task.series.name}'s reports cover about {span:.0f} days each, too long to "
            "show R by day of infection. Use `model='counts'`, or daily or weekly counts."
        )
    blur = 0.6 * np.hypot(moments(delay)[1], np.median(used.spans) - 1)
    useful = min(max(blur, min(_noise(reporting) / 0.11, 4)), _WIDEST_USEFUL)
    return max(round(float(useful)), 1)


def _noise(reporting: Reporting) -> float:
    """The typical error in the log of a day's count, free of the trend and the weekday cycle."""
    used = reporting.used
    poisson = float(np.median(used.usual_rate()) + 1) ** -0.5
    daily = np.full(reporting.length, np.nan)
    single = used.where(used.spans == 1)
    daily[single.last - reporting.first_day] = np.log(single.counts + 1)
    wiggles = np.diff(daily[7:] - daily[:-7], 2)
    wiggles = wiggles[~np.isnan(wiggles)]
    seen = np.median(np.abs(wiggles)) / (0.6745 * np.sqrt(12)) if len(wiggles) > 10 else 0
    return max(poisson, float(seen))


def band_of(weights: Floats, stride: int) -> Floats:
    """A block of sums, `stride` days apart, as rows of weights over one window of days."""
    rows = _BLOCK if len(weights) > 1 else 1
    return np.array(
        [np.pad(weights[::-1], (row * stride, (rows - 1 - row) * stride)) for row in range(rows)]
    )


def in_bands(name: str, weights: Floats, days: int, sums: int, stride: int) -> dict[str, Any]:
    """The data for Stan's `lagged_sums`, of which the last ends on the last of `days` days.

    One small matrix product is several times faster than a sum for each day.
    """
    band = band_of(weights, stride)
    ends = np.arange(days - (sums - 1) * stride, days + 1, len(band) * stride)
    windows = np.minimum(ends[:, None] - len(weights) + 1 + np.arange(band.shape[1]), days).ravel()
    return {
        f"{name}_size": np.array([*band.shape, len(windows)]),
        f"{name}_band": band,
        f"{name}_windows": windows,
    }
