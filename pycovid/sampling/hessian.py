"""A density's curvature, from as few gradients as its pattern of zeros allows."""

from collections.abc import Iterator

import numpy as np

from pycovid.arrays import Bools, Floats, Ints
from pycovid.sampling.engines.embedded import Density

_STEP = 1e-6


def minus_hessian(density: Density, point: Floats, free: Ints, coupled: Bools | None) -> Floats:
    """Over the `free` coordinates, by differences of the gradient.

    `coupled` marks the pairs of the density's coordinates whose second derivative may not be 0.
    """
    if coupled is None:
        coupled = np.ones((len(point), len(point)), bool)
    coupled = coupled[np.ix_(free, free)]
    turn = np.empty(len(free), int)
    gradients = []
    for number, group in enumerate(_groups(coupled)):
        moved = point.copy()
        moved[free[group]] += _STEP
        turn[group] = number
        gradients.append(density.value_and_gradient(moved)[1])
    change = (density.value_and_gradient(point)[1] - np.array(gradients))[np.ix_(turn, free)]
    # Each pair is read from the one of the two that was moved first.
    return np.where(turn[:, None] <= turn, change, change.T) * coupled / _STEP


def _groups(coupled: Bools) -> Iterator[list[int]]:
    """Coordinates that can be moved together, by the direct method of Powell and Toint (1979).

    No two in a group are coupled to the same coordinate, unless that was in an earlier group.
    """
    rows = np.packbits(coupled, axis=1, bitorder="little")
    reach = [int.from_bytes(row.tobytes(), "little") for row in rows]  # sets, as bits
    waiting = np.argsort(-coupled.sum(axis=1), kind="stable").tolist()
    unread = (1 << len(waiting)) - 1
    while waiting:
        group, later, taken = [], [], 0
        for one in waiting:
            if reach[one] & taken:
                later.append(one)
            else:
                group.append(one)
                taken |= reach[one] & unread
        yield group
        waiting, unread = later, unread - sum(1 << one for one in group)
