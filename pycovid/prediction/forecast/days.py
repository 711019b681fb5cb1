"""Sharing forecast weeks among their days, as the location's recent weeks were shared."""

import numpy as np

from pycovid.arrays import Floats
from pycovid.prediction.forecast.history import OFFSET
from pycovid.prediction.forecast.quantiles import at_scores

DRAWS = 2000
_RECENT_WEEKS = 8
_CORRELATION = 0.8  # between the errors of one week and the next
_ORDINARY_UNEVENNESS = 0.02


def daily_draws(weekly: Floats, past: Floats, random: np.random.Generator) -> Floats:
    """Draws of the days after `past`, as (draw, day), from weekly quantiles as (step, level)."""
    steps = np.arange(len(weekly))
    correlation = _CORRELATION ** np.abs(steps[:, None] - steps)
    scores = random.multivariate_normal(0 * steps, correlation, DRAWS, method="cholesky")
    totals = np.column_stack([at_scores(*pair) for pair in zip(weekly, scores.T, strict=True)])

    recent = past[len(past) % 7 :].reshape(-1, 7)[-_RECENT_WEEKS:]
    recent = np.maximum(np.nan_to_num(recent), 0)
    # Each draw's days follow its own weeks, so that the bands widen without steps.
    drift = _drift(np.hstack([np.tile(recent.sum(axis=1), (DRAWS, 1)), totals]))
    pattern, unevenness = _weekday_pattern(recent, np.median(drift[:, : len(recent)], axis=0))
    expected = _as_shares(pattern * drift[:, len(recent) :])
    sizes = random.gamma(expected * (1 / unevenness - 1))
    days = random.multinomial(totals.round().astype(np.int64), _as_shares(sizes + 1e-300))
    return days.reshape(DRAWS, -1).astype(float)


def _drift(totals: Floats) -> Floats:
    """How growth alone would tilt each week's days, as (draw, week, day)."""
    growth = np.gradient(np.log(totals + OFFSET), axis=1)
    return np.exp(np.clip(growth, -2, 2)[..., None] * np.arange(-3, 4) / 7)


def _weekday_pattern(weeks: Floats, drift: Floats) -> tuple[Floats, float]:
    """Each weekday's share, and how far weeks stray from it beyond the noise of counting.

    The second is the intraclass correlation of a Dirichlet-multinomial, by its moments.
    """
    totals = weeks.sum(axis=1)
    # A large week says little more about the pattern than a middling one does.
    say = np.minimum(totals, 200)
    pattern = _as_shares(say @ _as_shares(weeks / drift + 1e-9) + 1)
    telling = totals > 1
    if (count := telling.sum()) < 2:
        return pattern, _ORDINARY_UNEVENNESS
    expected = (_as_shares(pattern * drift) * totals[:, None])[telling]
    misfit = ((weeks[telling] - expected) ** 2 / expected).sum(axis=1) / 6
    misfit *= (count + 1) / (count - 1)  # the pattern was fitted to these same weeks
    excess = np.average((misfit - 1) / (totals[telling] - 1), weights=say[telling])
    return pattern, float(np.clip(excess, 1e-5, 0.9))


def _as_shares(sizes: Floats) -> Floats:
    return sizes / sizes.sum(axis=-1, keepdims=True)
