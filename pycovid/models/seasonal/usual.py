"""What the seasonal model takes to be usual in some periods, and draws from that."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pycovid.arrays import Bools, Floats, Ints
from pycovid.models.seasonal.periods import Periods

_LARGEST_VARIATION = 3.0
_LARGEST_ERROR = 2.5  # standard deviations: no period counts for more in a correlation or an update
_OUTBREAK = 3.0  # standard deviations: a period above this updates nothing


@dataclass(frozen=True, eq=False)
class Usual:
    """The distribution that `periods` have if they are part of no outbreak."""

    periods: Periods
    log_expected: Floats  # of what has been reported so far
    root: Floats  # (normal, period): weighted by standard normals, an error in `log_expected`
    log_variation: Floats
    variation_sd: Floats
    grain: float
    correlation: float  # of one period's own error with the next's
    weight: float  # what a period is worth, as a share of an independent one

    @property
    def expected(self) -> Floats:
        """In the file's unit."""
        return self.periods.measurements.in_unit(np.exp(self.log_expected))

    @cached_property
    def ratios(self) -> Floats:
        """Each value over what is expected."""
        seen = self.periods.measurements
        return np.where(seen.value == 0, 0, seen.level) / np.exp(self.log_expected)

    @cached_property
    def noise(self) -> Floats:
        """Each period's coefficient of variation, were its expected value known."""
        seen = self.periods.measurements
        event = self.grain if seen.has_grain else seen.family.has_counts / seen.denominator
        return np.sqrt(event / np.exp(self.log_expected) + 1 / size_of(self.log_variation))

    @property
    def errors(self) -> Floats:
        """Pearson's residuals, winsorised."""
        return np.clip((self.ratios - 1) / self.noise, -_LARGEST_ERROR, _LARGEST_ERROR)

    @cached_property
    def level_variance(self) -> Floats:
        return (self.root**2).sum(axis=0) + self.periods.share_log_sd**2

    def total_correlation(self, period: int) -> float:
        """`correlation`, with the error in the level that neighbours share."""
        shared, own = self.level_variance[period], self.noise[period] ** 2
        return float((shared + self.correlation * own) / (shared + own))

    def ordered_draws(self, period: int, count: int, seed: int) -> Floats:
        """One period's values as the file would have them, lowest first."""
        # Seeded by the date, so that it does not matter which other periods are drawn.
        rng = np.random.default_rng([seed, self.periods.ends[period] % 2**32])
        seen, variance = self.periods.measurements, self.level_variance[period]
        level, variation = rng.standard_normal((2, count))
        # Centred on the mean: with few cases, a wide error in the log would raise it.
        shift = np.sqrt(variance) * level - min(variance, 2) / 2
        size = size_of(self.log_variation[period] + self.variation_sd[period] * variation)
        expected = np.exp(self.log_expected[period] + shift)
        values = seen.draw(expected, size, self.grain, rng, seen.denominator[period])
        step = 0 if seen.family.has_counts else seen.measure.resolution
        return np.sort(step * np.round(values / step) if step else values)

    def paths(self, which: Ints, count: int, seed: int) -> Floats:
        """(draw, period) values of consecutive periods, joined by a Gaussian copula.

        They share the errors in the level, and their own errors persist as an autoregression.
        """
        rng = np.random.default_rng([seed, self.periods.ends[which[0]] % 2**32, 1])
        persistence = (1 - self.weight) / (1 + self.weight)
        latent = autoregression(persistence, rng.standard_normal((count, len(which))))
        latent *= self.noise[which]
        latent += rng.standard_normal((count, len(self.root))) @ self.root[:, which]
        latent += rng.standard_normal((count, 1)) * self.periods.share_log_sd[which]
        for column, period in enumerate(which):
            latent[np.argsort(latent[:, column]), column] = self.ordered_draws(period, count, seed)
        return latent

    def updated(self, known: Ints, is_trusted: Bools) -> "Usual":
        """With each period's level learnt from the first `known` of them, by a Kalman filter.

        That is a step of Fisher scoring from the fit, at a small part of the cost of another fit.
        """
        mean, covariance_root = np.zeros(len(self.root)), np.eye(len(self.root))
        log_expected, root, used = self.log_expected.copy(), self.root.copy(), 0
        for period, count in enumerate(known):
            for past in range(used, count):
                noise = self.noise[past] ** 2 + self.periods.share_log_sd[past] ** 2
                along = covariance_root @ self.root[:, past]
                spread = np.sqrt(noise + along @ along)
                error = (self.ratios[past] / np.exp(mean @ self.root[:, past]) - 1) / spread
                if is_trusted[past] and error < _OUTBREAK:
                    total = noise / self.weight + along @ along
                    gain = along @ covariance_root / total
                    mean += gain * spread * np.clip(error, -_LARGEST_ERROR, _LARGEST_ERROR)
                    shrink = 1 / (1 + np.sqrt(noise / self.weight / total))  # Potter's form
                    covariance_root -= shrink * np.outer(along, gain)
            used = max(used, count)
            log_expected[period] += mean @ self.root[:, period]
            root[:, period] = covariance_root @ self.root[:, period]
        return replace(self, log_expected=log_expected, root=root)


def size_of(log_variation: Floats) -> Floats:
    return 1 / (np.exp(2 * np.minimum(log_variation, np.log(_LARGEST_VARIATION))) + 1e-5)


def autoregression(correlation: float, normals: Floats) -> Floats:
    """Standard normals again, with this correlation between neighbours along the last axis."""
    values = normals * np.sqrt(1 - correlation**2)
    values[..., 0] = normals[..., 0]
    for step in range(1, values.shape[-1]):  # scipy.signal takes longer to import than this to run
        values[..., step] += correlation * values[..., step - 1]
    return values
