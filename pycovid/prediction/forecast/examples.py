"""Every past week of every series as an example to learn from, on one scale for all.

The scale is the fourth root of a value over its series' high level. On it, changes are about
equally large in troughs and at peaks, and in large and small places.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pycovid.arrays import Bools, Floats, Ints
from pycovid.prediction.forecast.history import History
from pycovid.prediction.forecast.lags import earlier, filled, later, running_sum

YEAR = 365.25 / 7  # weeks
GREATEST_HEIGHT = 2.0  # of a week over the high level
GROWTH_DRIFT = 0.12  # the usual change in weekly log growth from one week to the next

# These were chosen on the hubs' archives: see docs/accuracy.md.
_HIGH_LEVEL = 0.95  # a quantile of the series' weeks
_OFFSET = 0.01  # of the high level, so that the scale is not steep at 0
_SOFTNESS = 0.02  # of the floor at 0
_FURTHEST_FROM_MEDIAN = 0.4  # in log growth, for one series' pull on the shared growth
_FASTEST = 2.5  # weekly log growth
_SAME_SEASON, _SEASON_WIDTH = 15, 2.5  # the extra weight of this time of year, and its sd in weeks
_SAME_HEIGHT, _HEIGHT_WIDTH = 10, 0.8  # likewise of today's shared height, in its log
_BEYOND_RECORD = 1.25
_PRIORS_RECORD = 0.55  # weekly log growth; about the most that seasonal waves keep up
_MOST_EXAMPLES = 3000  # more than this cost time and change little


@dataclass(frozen=True, eq=False)
class Examples:
    """Arrays are (series, week). But for its scale, a week's entries use no later week."""

    history: History

    @cached_property
    def is_own(self) -> Bools:
        return ~np.isnan(self.history.cleaned)

    @cached_property
    def is_known(self) -> Bools:
        return ~np.isnan(self._weeks)

    @cached_property
    def has_growth(self) -> Bools:
        return self.is_known & earlier(self.is_known) & (np.arange(self.is_known.shape[1]) > 0)

    @cached_property
    def values(self) -> Floats:
        return filled(self._weeks)

    @cached_property
    def events(self) -> Floats:
        """The values as the counts that would be as noisy."""
        return self.values / self.history.event[:, None]

    @cached_property
    def high(self) -> Floats:
        """(series, 1): the level of its high weeks, which a record wave takes up with it."""
        fortnight = self.history.today(self.values + earlier(self.values)) / 2
        lowest = np.maximum(fortnight / GREATEST_HEIGHT, self.history.event)
        return np.maximum(high_level(self._weeks), lowest[:, None])

    @cached_property
    def offset(self) -> Floats:
        """It shrinks in a deep trough, where it would hide what the series is doing."""
        least = np.minimum(self.history.today(self.height) / 2, _OFFSET)
        return least[:, None] + self.history.event[:, None] / 2 / self.high

    def scaled(self, values: Floats, row: int | slice = slice(None)) -> Floats:
        return (np.maximum(values, 0) / self.high[row] + self.offset[row]) ** 0.25

    def unscaled(self, centre: Floats, errors: Floats, row: int) -> Floats:
        """The values at `centre + errors`, except that they near 0 gradually and never pass it."""
        zero = self.offset[row] ** 0.25
        room = _SOFTNESS * np.logaddexp(0, (centre - zero) / _SOFTNESS) + 1e-12
        above = room * np.exp(np.minimum(errors, 0) / room) + np.maximum(errors, 0)
        return np.maximum((zero + above) ** 4 - self.offset[row], 0) * self.high[row]

    @cached_property
    def level(self) -> Floats:
        return self.scaled(self.values)

    @cached_property
    def slope(self) -> Floats:
        """The change in `level` for a unit change in the log of the value."""
        return self.level / 4

    @cached_property
    def height(self) -> Floats:
        """The last fortnight over the high level."""
        return np.minimum((self.values + earlier(self.values)) / 2 / self.high, GREATEST_HEIGHT)

    @cached_property
    def growth(self) -> Floats:
        """Over the last week; close to the change in the log."""
        change = (self.level - earlier(self.level)) * self.has_growth
        return 2 * change / (self.slope + earlier(self.slope))

    @cached_property
    def influence(self) -> Floats:
        """Each series' weight in what is shared: larger counts are less noisy."""
        recent = (self.events + earlier(self.events) + earlier(self.events, 2)) / 3
        size = np.sqrt(recent + self.offset * self.high / self.history.event[:, None])
        return size * self.is_known * self.history.is_pooled[:, None]

    def shared(self, values: Floats, where: Bools | bool = True) -> Floats:
        """(1, week): the mean over the pooled series, or 0 without any."""
        weights = self.influence * where
        return (values * weights).sum(axis=0, keepdims=True) / (weights.sum(axis=0) + 1e-12)

    @cached_property
    def shared_growth(self) -> Floats:
        is_left_out = ~(self.has_growth & self.history.is_pooled[:, None])
        median = np.ma.median(np.ma.masked_where(is_left_out, self.growth), axis=0).filled(0)
        near = self.growth.clip(median - _FURTHEST_FROM_MEDIAN, median + _FURTHEST_FROM_MEDIAN)
        shared = self.shared(near, self.has_growth).clip(-_FASTEST, _FASTEST)
        # Before the data begin, it is taken to have been as it was at first.
        first = np.argmax(~is_left_out.all(axis=0))
        shared[:, :first] = shared[:, first]
        return shared

    def noise(self, growth: Floats, counting: Floats) -> Floats:
        """The variance of a week's log value, from how unevenly `growth` has changed of late.

        It is never less than the noise of `counting`, which stands in for two weeks more.
        """
        is_known = self.has_growth & earlier(self.has_growth) & earlier(self.has_growth, 2)
        growth = growth.clip(-1, 1)
        seen = running_sum((growth - earlier(growth)) ** 2 / 6 * is_known, half_life=10)
        mean = (seen + 2 * counting) / (running_sum(is_known, half_life=10) + 2)
        return np.maximum(mean, counting)

    @cached_property
    def counting_noise(self) -> Floats:
        return 1 / ((self.events + earlier(self.events)) / 2 + 1) + 0.03**2

    @cached_property
    def own_noise(self) -> Floats:
        return self.noise(self.growth, self.counting_noise)

    @cached_property
    def record_rise(self) -> Floats:
        """Each series' last change, if it has risen twice running far faster than any ever did.

        Otherwise 0. The examples cannot say what follows such a rise, nor can the priors, which
        stand for a short history. A new disease's first weeks are one. With only two weeks, the
        days of the last stand in for the earlier rise.
        """
        before = np.where(earlier(self.has_growth), earlier(self.growth), self._growth_within_week)
        lasting = np.minimum(self.growth, before) - np.sqrt(self.counting_noise)
        is_past = np.arange(lasting.shape[1]) < self.history.now.max() - 2
        is_example = (self._weights > 0) & is_past
        record = _PRIORS_RECORD
        if is_example.any(axis=0).sum() >= YEAR / 2:
            record = lasting[is_example].max(initial=GROWTH_DRIFT)
        change = self.history.today(self.level - earlier(self.level))
        return np.where(self.history.today(lasting) > _BEYOND_RECORD * record, change, 0)

    def change(self, step: int) -> Floats:
        """What is predicted: the value `step` weeks on, with every accident of reporting in it."""
        reported = np.where(self.is_own, self.history.expected, self.history.borrowed)
        return later(self.scaled(reported), step) - self.level

    @cached_property
    def sample(self) -> tuple[tuple[Ints, Ints], Floats]:
        """The (series, week) of each example, and its weight.

        Many examples are thinned by systematic sampling, in proportion to their weights.
        """
        weights = self._weights.ravel()
        chances = np.minimum(weights * _MOST_EXAMPLES / max(weights.sum(), 1e-300), 1)
        if np.count_nonzero(weights) <= _MOST_EXAMPLES:
            chances = np.sign(weights)
        kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chances)), prepend=0))
        rows, weeks = np.divmod(kept, self.level.shape[1])
        return (rows, weeks), weights[kept] / chances[kept]

    @property
    def _growth_within_week(self) -> Floats:
        """From a week's first four days to its last three, which are half a week on. Or else 0."""
        history, few = self.history, self.history.event[:, None] / 2
        ratio = (history.last_days.clip(0) + few) / (history.first_days.clip(0) + few)
        return np.nan_to_num(2 * np.log(ratio))

    @cached_property
    def _weeks(self) -> Floats:
        return np.where(self.is_own, self.history.cleaned, self.history.borrowed)

    @cached_property
    def _weights(self) -> Floats:
        """Large places and high weeks matter most, as do this time of year and this height."""
        is_pooled = self.history.is_pooled[:, None]
        # While reporting itself is starting up, counts multiply as they never will again.
        total = (self.values * is_pooled).sum(axis=0, keepdims=True)
        has_started = 20 * earlier(total, 4) > total
        has_past = np.cumsum(self.is_known, axis=1) > 2
        is_usable = is_pooled & self.is_known & has_past & has_started & (self.height > 0)
        ages = np.arange(self.level.shape[1])[::-1]
        season = 1 + _SAME_SEASON * np.exp(-0.5 * (weeks_apart(ages) / _SEASON_WIDTH) ** 2)
        heights = np.log(self.shared(self.height) + 0.02)
        today = heights[0, int(np.median(self.history.now))]
        stage = 1 + _SAME_HEIGHT * np.exp(-0.5 * ((heights - today) / _HEIGHT_WIDTH) ** 2)
        size = np.sqrt(self.high * (self.height.clip(max=1.5) + 0.02))
        return is_usable * size * season * stage


def high_level(weeks: Floats) -> Floats:
    """(series, 1), and 0 for a series without a known week."""
    last = np.maximum(np.count_nonzero(~np.isnan(weeks), axis=1, keepdims=True) - 1, 0)
    rank = np.round(_HIGH_LEVEL * last).astype(int)
    return np.nan_to_num(np.take_along_axis(np.sort(weeks), rank, axis=1))


def weeks_apart(weeks: Ints) -> Floats:
    """How far an interval of `weeks` is from a whole number of years."""
    return (weeks + YEAR / 2) % YEAR - YEAR / 2
