"""A table's numbers as flat arrays, and the record of what is found in them."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pycovid.arrays import Bools, Floats, Ints

SECONDS_A_DAY = 86_400


class Entries(NamedTuple):
    """For each number: its location, day, value (NaN if blank) and row in the table.

    `issued` is when it became known, in seconds from day 0. Without vintages it is 0.
    """

    owner: Ints
    day: Ints
    issued: Ints
    value: Floats
    row: Ints

    def take(self, which: Ints | Bools | slice) -> "Entries":
        return Entries(*(values[which] for values in self))  # type: ignore[arg-type]

    def sorted(self) -> "Entries":
        return self.take(np.lexsort((self.issued, self.day, self.owner)))

    def joined(self, *others: "Entries") -> "Entries":
        return Entries(*map(np.concatenate, zip(self, *others, strict=True)))


@dataclass
class RowFindings:
    """`notes` are about the file. The rest is by the position of a location among the names.

    A location with `problems` cannot be read. One with `repeats` can only as running totals.
    `groups_left_out` are the columns whose totals were used in place of their groups.
    """

    notes: list[str] = field(default_factory=list)
    problems: dict[int, str] = field(default_factory=dict)
    repeats: dict[int, str] = field(default_factory=dict)
    groups_left_out: list[int] = field(default_factory=list)


def opens_run(*keys: Ints) -> Bools:
    """Where sorted `keys` differ from those just before."""
    opens = np.zeros(len(keys[0]), bool)
    opens[:1] = True
    for key in keys:
        opens[1:] |= key[1:] != key[:-1]
    return opens


def closes_run(*keys: Ints) -> Bools:
    return np.roll(opens_run(*keys), -1)


def first_of_each(owner: Ints, is_wanted: Bools) -> list[int]:
    """The first wanted position of each location."""
    wanted = np.flatnonzero(is_wanted)
    return wanted[np.unique(owner[wanted], return_index=True)[1]].tolist()
