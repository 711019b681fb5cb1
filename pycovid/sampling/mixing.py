"""Draws from a mixture of posteriors whose chances are known."""

import numpy as np

from pycovid.arrays import Floats, Ints


def share_out(chances: Floats, count: int, rng: np.random.Generator) -> Ints:
    """`count` choices in a random order, each option as often as its chance says."""
    levels = (np.arange(count) + rng.random()) / count
    return rng.permutation(np.searchsorted(np.cumsum(chances)[:-1], levels))


def mixed(
    draws: list[dict[str, Floats]], chances: Floats, rng: np.random.Generator
) -> dict[str, Floats]:
    """As many draws as the fewest, each taken from one of the sets by its chance."""
    count = min(len(next(iter(values.values()))) for values in draws)
    which, rows = share_out(chances, count, rng), np.arange(count)
    return {name: np.stack([one[name][:count] for one in draws])[which, rows] for name in draws[0]}
