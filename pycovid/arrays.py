"""Array types, and the posterior bands that every table reports."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BANDS = {"q2.5": 0.025, "q16": 0.16, "median": 0.5, "q84": 0.84, "q97.5": 0.975}
RATE_COLUMNS = {f"{band}_per_100k": band for band in BANDS}
_BLOCK = 32


def in_blocks(compute: Callable[[slice], Sequence[Floats]], count: int) -> list[Floats]:
    """Stack the arrays that `compute` gives for a few of `count` draws at a time.

    Temporaries then stay in the processor's cache, which is several times faster.
    """
    stacked: list[Floats] = []
    for first in range(0, count, _BLOCK):
        rows = slice(first, first + _BLOCK)
        parts = compute(rows)
        stacked = stacked or [np.empty((count, *part.shape[1:])) for part in parts]
        for whole, part in zip(stacked, parts, strict=True):
            whole[rows] = part
    return stacked


def bands(draws: Floats) -> dict[str, Floats]:
    """Quantiles over the first axis, ignoring missing draws.

    A column in which most draws are missing has no estimate, and is missing too.
    """
    # One sort is many times faster than np.nanquantile, which loops over columns.
    ordered = np.moveaxis(draws, 0, -1).copy()  # each column contiguous
    ordered.sort()
    if not np.isnan(ordered[..., -1]).any():
        return {name: quantile(ordered, level) for name, level in BANDS.items()}
    known = np.count_nonzero(~np.isnan(ordered), axis=-1, keepdims=True)
    last = np.maximum(known - 1, 0)
    position = last * list(BANDS.values())
    below = position.astype(int)
    low = np.take_along_axis(ordered, below, axis=-1)
    high = np.take_along_axis(ordered, np.minimum(below + 1, last), axis=-1)
    values = np.where(2 * known > len(draws), low + (position - below) * (high - low), np.nan)
    return dict(zip(BANDS, np.moveaxis(values, -1, 0), strict=True))


def quantile(ordered: Floats, level: float) -> Floats:
    """Of values that are sorted along the last axis, interpolated as NumPy does by default."""
    last = ordered.shape[-1] - 1
    below = int(level * last)
    low, high = ordered[..., below], ordered[..., min(below + 1, last)]
    return np.asarray(low + (level * last - below) * (high - low), float)
