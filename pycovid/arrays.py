"""Array types, and the posterior bands that every table reports."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

BANDS = {"q2.5": 0.025, "q16": 0.16, "median": 0.5, "q84": 0.84, "q97.5": 0.975}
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
    ordered = np.moveaxis(np.moveaxis(draws, 0, -1).copy(), -1, 0)  # each column contiguous
    ordered.sort(axis=0)
    known = np.count_nonzero(~np.isnan(draws), axis=0)
    last = np.maximum(known - 1, 0)
    result = {}
    for name, level in BANDS.items():
        position = level * last
        below = np.floor(position).astype(int)
        low = np.take_along_axis(ordered, below[None], axis=0)[0]
        high = np.take_along_axis(ordered, np.minimum(below + 1, last)[None], axis=0)[0]
        value = low + (position - below) * (high - low)
        result[name] = np.where(2 * known > len(draws), value, np.nan)
    return result
