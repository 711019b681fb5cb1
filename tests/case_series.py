"""Series with known truth, for the tests of the case-based models."""

import numpy as np
import pandas as pd

from pycovid.series.counts import CountSeries

GROWTH_TRUTH = {
    "initial_growth": 0.25,
    "takeoff": 0.04,
    "slowdown": 0.3,
    "ceiling": 0.005,
    "noise": 0.2,
}


def as_counts(daily, name="Testland", population=5e6, quantity="cases"):
    counts = np.array(daily, float)
    spans = np.where(np.isnan(counts), 0, 1)
    return CountSeries(name, pd.Timestamp("2020-03-01"), counts, spans, 0.0, population, quantity)


def growing_cases(seed, days, name="Testland", population=5e6):
    """The case-growth model, written out from its two equations."""
    gamma, beta0, beta1, zeta, sigma = GROWTH_TRUTH.values()

    def phi(share):
        return np.exp(-(share**-beta0) - (zeta - share) ** -beta1)

    path = [50 / population]
    for shock in np.random.default_rng(seed).normal(0, sigma, days - 1):
        growth = np.log(1 + gamma) * phi(path[-1]) / phi(1e-5) * np.exp(shock)
        path.append(path[-1] * np.exp(growth))
    return as_counts(np.diff(np.round(population * np.array(path)), prepend=0), name, population)
