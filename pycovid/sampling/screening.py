"""Picks out the slowest-mixing quantities, so that ArviZ need not judge every one.

ArviZ works a quantity at a time, which on a year of days takes as long as the sampling. This ranks
them all at once by the same measures (Vehtari et al. 2021). The reported values are ArviZ's own.
"""

import numpy as np
from scipy import fft, special

from pycovid.arrays import Floats, Ints, in_blocks

_WORST = 10  # by each measure


def suspects(draws: Floats) -> Ints:
    """The quantities of (quantity, chain, draw) draws with the highest R-hat or the lowest ESS."""
    measures = in_blocks(lambda rows: _badness(draws[rows]), len(draws))
    return np.unique([np.argsort(measure)[-_WORST:] for measure in measures])


def tail_suspects(draws: Floats) -> Ints:
    """Those with the lowest tail ESS, which is that of being beyond the 5% or the 95% quantile."""

    def slowness(rows: slice) -> list[Floats]:
        low, high = np.quantile(draws[rows], [0.05, 0.95], axis=(1, 2), keepdims=True)
        tails = (draws[rows] <= low, draws[rows] <= high)
        return [np.fmax(*(_autocorrelation_time(_split(tail.astype(float))) for tail in tails))]

    return np.argsort(np.nan_to_num(in_blocks(slowness, len(draws))[0]))[-_WORST:]


def _split(draws: Floats) -> Floats:
    half = draws.shape[-1] // 2
    return np.concatenate([draws[..., :half], draws[..., -half:]], axis=1)


def _badness(draws: Floats) -> tuple[Floats, Floats]:
    split = _split(draws)
    bulk = _normal_scores(split)
    tails = _normal_scores(np.abs(split - np.median(split, axis=(1, 2), keepdims=True)))
    return np.maximum(_between_share(bulk), _between_share(tails)), _autocorrelation_time(bulk)


def _normal_scores(draws: Floats) -> Floats:
    from scipy.stats import rankdata  # slow to import

    ranks = rankdata(draws.reshape(len(draws), -1), axis=1)
    count = ranks.shape[1]
    scores = special.ndtri((np.arange(2, 2 * count + 1) / 2 - 3 / 8) / (count + 1 / 4))
    return scores[(2 * ranks - 2).astype(int)].reshape(draws.shape)  # tied ranks end in a half


def _between_share(scores: Floats) -> Floats:
    """Variance between chains over variance within them, which R-hat rises with."""
    return scores.mean(axis=2).var(axis=1) / scores.var(axis=2).mean(axis=1)


def _autocorrelation_time(scores: Floats) -> Floats:
    length = scores.shape[-1]
    means = scores.mean(axis=2, keepdims=True)
    padded = fft.next_fast_len(2 * length)
    power = (np.abs(fft.rfft(scores - means, padded)) ** 2).mean(axis=1)
    covariance = fft.irfft(power, padded)[:, : length // 2 * 2] / length
    variance = covariance[:, :1]
    total = variance + means.var(axis=1, ddof=1)
    correlation = 1 - (variance * length / (length - 1) - covariance) / total
    pairs = correlation[:, ::2] + correlation[:, 1::2]
    return np.minimum.accumulate(pairs, axis=1).clip(min=0).sum(axis=1)
