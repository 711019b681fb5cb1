"""Series whose true trend is known, made without the package's own curves."""

import numpy as np
import pandas as pd

from pycovid.series.counts import CountSeries


def series_of(counts, name="Testland", **fields):
    counts = np.asarray(counts, float)
    spans = fields.pop("spans", np.ones(len(counts), np.int64))
    return CountSeries(name, pd.Timestamp("2020-03-02"), counts, spans, **fields)


def mll_cdf(age, a, b, q):
    h = ((np.maximum(age, 0) + q) / a) ** b - (q / a) ** b
    return h / (1 + h)


def weibull_cdf(age, a, b):
    return -np.expm1(-((np.maximum(age, 0) / a) ** b))


def two_wave_trend(day):
    def total(time):
        return 6000 * mll_cdf(time + 10, 40, 4, 3) + 9000 * mll_cdf(time - 30, 80, 7, 4)

    return total(day + 0.5) - total(day - 0.5)


def growth_of(trend, day):
    return (np.log(trend(day + 1e-3)) - np.log(trend(day - 1e-3))) / 2e-3


def two_waves(days=150):
    """Noise of 4 deaths a day, and of 12 in the second wave."""
    day = np.arange(days)
    noise = np.where((day > 90) & (day < 130), 12, 4)
    counts = np.round(np.random.default_rng(0).normal(two_wave_trend(day), noise))
    return series_of(counts, before=24.0, population=2e7)


def swell(day):
    return np.exp(4 + np.sin(day / 20))


def overdispersed(trend, days, seed=0, size=30):
    day = np.arange(days)
    mean = trend(day) * np.array([0.8, 1.3, 1.2, 1.1, 1.0, 0.9, 0.7])[day % 7]
    return np.random.default_rng(seed).negative_binomial(size, size / (size + mean)).astype(float)


def in_batches(counts, silent):
    """Move the counts of silent days to the next day that has a report."""
    reported = np.zeros(len(counts))
    reported[~silent] = np.diff(np.cumsum(counts)[~silent], prepend=0)
    return reported
