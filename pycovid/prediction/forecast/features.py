"""Every past week of every location as an example to learn from.

Counts are on a log scale and measured from the location's level in that week, so that large
and small locations can share one rule. A week's features use that week and earlier ones.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pycovid.arrays import Bools, Floats
from pycovid.prediction.forecast.history import OFFSET, History

_WEEKS_BEFORE_AN_EXAMPLE = 3
_WEEKS_FOR_A_SEASON = 60
_WEEKS_OF_USUAL_LEVEL = 104


def logged(counts: Floats) -> Floats:
    return np.log(np.maximum(counts, 0) + OFFSET)


def earlier(values: Floats, weeks: int) -> Floats:
    """Each week's value `weeks` before. The first week stands in for those before it."""
    return values[:, np.maximum(np.arange(values.shape[1]) - weeks, 0)]


def later(values: Floats, weeks: int) -> Floats:
    """Each week's value `weeks` after, or NaN."""
    return np.pad(values, ((0, 0), (0, weeks)), constant_values=np.nan)[:, weeks:]


def smoothed(values: Floats, newest_share: float) -> Floats:
    """A running mean that forgets the past geometrically."""
    result = values.copy()
    for week in range(1, values.shape[1]):
        result[:, week] += (1 - newest_share) * (result[:, week - 1] - values[:, week])
    return result


def filled(values: Floats) -> Floats:
    """`values` with each unknown week given the last known one, or failing that the first."""
    known = ~np.isnan(values)
    source = np.maximum.accumulate(np.where(known, np.arange(values.shape[1]), 0), axis=1)
    source = np.maximum(source, known.argmax(axis=1)[:, None])
    return np.nan_to_num(np.take_along_axis(values, source, axis=1))


@dataclass(frozen=True, eq=False)
class Examples:
    """Arrays are (location, week), with a last axis of features where there are several."""

    history: History

    @cached_property
    def counts(self) -> Floats:
        return filled(self.history.cleaned)

    @cached_property
    def level(self) -> Floats:
        return logged((2 * self.counts + earlier(self.counts, 1)) / 3)

    def change(self, step: int) -> Floats:
        """What a method learns to predict: the cleaned count `step` weeks on, over the level."""
        return logged(later(self.history.cleaned, step)) - self.level

    def reported_change(self, step: int) -> Floats:
        """What its bands must hold: the same, with every accident of reporting left in."""
        return logged(later(self.history.expected, step)) - self.level

    @cached_property
    def has_past(self) -> Bools:
        """Whether enough weeks are known by then for the features to mean something."""
        return np.cumsum(~np.isnan(self.history.cleaned), axis=1) > _WEEKS_BEFORE_AN_EXAMPLE

    @cached_property
    def weights(self) -> Floats:
        """Larger counts are less noisy and matter more. Weeks with nothing to teach get 0."""
        counts = self.counts
        month_ago = np.mean([earlier(counts, weeks) for weeks in (3, 4, 5)], axis=0)
        weights = np.exp(np.minimum(self.level, logged(2 * month_ago)) / 2)
        # While reporting itself is starting up, counts multiply as they never will again.
        total = counts.sum(axis=0, keepdims=True)
        has_started = 20 * earlier(total, 4) > total
        is_active = counts + earlier(counts, 1) > 0
        is_known = ~np.isnan(self.history.cleaned)
        return weights * (self.has_past & has_started & is_active & is_known)

    def shared(self, values: Floats) -> Floats:
        """Each week's mean over the locations, given back to every location."""
        weights = np.exp(self.level / 2) * ~np.isnan(self.history.cleaned) + 1e-12
        return np.broadcast_to(np.average(values, axis=0, weights=weights), values.shape)

    @cached_property
    def movements(self) -> Floats:
        """Features that a forecast should follow in proportion."""
        counts = self.counts
        own = [earlier(counts, weeks) for weeks in (0, 2, 3)]
        own.append((earlier(counts, 4) + earlier(counts, 5)) / 2)
        everywhere = self.shared(weekly_growth(counts))
        features = [logged(past) - self.level for past in own]
        features += [earlier(everywhere, weeks) for weeks in (0, 1, 2)]
        for signal in self.history.signals:
            features += self._signal_features(signal)
        return np.stack(features, axis=-1)

    @cached_property
    def height(self) -> Floats:
        """How far the level is above the location's usual one. What is high tends to come down."""
        known = pd.DataFrame(self.history.cleaned.T)
        usual = known.rolling(_WEEKS_OF_USUAL_LEVEL, min_periods=1).mean().to_numpy().T
        return self.level - logged(filled(usual))

    @cached_property
    def circumstances(self) -> Floats:
        """Features that change how far the movements should be followed."""
        peak = logged(np.maximum.accumulate(self.counts, axis=1))
        features = [self.height, self.shared(self.height), self.level, self.level - peak]
        features += [self.roughness, self.fortnightly_growth]
        if len(self.history.ends) >= _WEEKS_FOR_A_SEASON:
            angle = 2 * np.pi * self.history.ends.day_of_year.to_numpy() / 365.25
            features += [np.broadcast_to(wave(angle), peak.shape) for wave in (np.sin, np.cos)]
        return np.stack(features, axis=-1)

    @cached_property
    def roughness(self) -> Floats:
        """How unevenly the location has reported of late."""
        growth = weekly_growth(self.counts, most=np.inf)
        return np.sqrt(smoothed((growth - earlier(growth, 1)) ** 2, 0.15))

    @cached_property
    def fortnightly_growth(self) -> Floats:
        fortnight = logged(self.counts + earlier(self.counts, 1))
        return fortnight - earlier(fortnight, 2)

    def _signal_features(self, signal: Floats) -> list[Floats]:
        """The counts that the signal's last weeks imply, its growth, and the ratio of the two."""
        has_signal = signal_is_current(signal)
        signal = filled(signal)
        lagged = np.mean([earlier(signal, weeks) for weeks in (1, 2, 3)], axis=0)
        ratio = (smoothed(self.counts, 0.25) + 1) / (smoothed(lagged, 0.25) + 1)
        implied = [logged(ratio * earlier(signal, weeks)) - self.level for weeks in range(4)]
        growth = weekly_growth(signal) * has_signal
        usual = self.shared(np.log(ratio) * has_signal) / (
            self.shared(has_signal.astype(float)) + 1e-9
        )
        own = [*np.clip(implied, -2, 2), growth, np.clip(np.log(ratio) - usual, -1.5, 1.5)]
        return [*(feature * has_signal for feature in own), self.shared(growth)]


def weekly_growth(counts: Floats, most: float = 1.0) -> Floats:
    return np.clip(logged(counts) - logged(earlier(counts, 1)), -most, most)


def signal_is_current(signal: Floats) -> Bools:
    """Whether a signal has counted something in that week or the one before."""
    return (signal > 0) | (earlier(signal, 1) > 0)
