"""Sums and differences of locations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pycovid.errors import InputError
from pycovid.series.counts import CountSeries


def total(parts: Sequence[CountSeries], name: str) -> CountSeries:
    """The sum of `parts`. A part counts as zero before its first report."""
    return _signed_sum(parts, [1] * len(parts), name)


def less(whole: CountSeries, parts: Sequence[CountSeries], name: str) -> CountSeries:
    """What is left of `whole` without `parts`."""
    return _signed_sum([whole, *parts], [1] + [-1] * len(parts), name)


def _signed_sum(parts: Sequence[CountSeries], signs: list[int], name: str) -> CountSeries:
    """The result has a report on each day that closes a report of every part under way."""
    if not parts:
        raise InputError(f"{name} needs at least one location to add up.")
    if len({part.quantity for part in parts}) > 1:
        raise InputError(f"{name} would add up counts of different things.")
    first = min(part.first_date for part in parts)
    offsets = [(part.first_date - first).days for part in parts]
    length = max(offset + len(part) for offset, part in zip(offsets, parts, strict=True))

    new, before = np.zeros(length), 0.0
    is_settled, is_known = np.ones(length, bool), np.ones(length, bool)
    for part, sign, offset in zip(parts, signs, offsets, strict=True):
        days = slice(offset, offset + len(part))
        new[days] += sign * np.nan_to_num(part.counts)
        if offset:
            new[offset - 1] += sign * part.before
        else:
            before += sign * part.before
        covered = part.covered()
        is_settled[days] &= (part.spans > 0) | ~covered
        is_known[days] &= covered
        is_known[days.stop :] = False

    ends = np.flatnonzero(is_settled)
    starts = np.concatenate([[0], ends[:-1] + 1])
    sums, unknown = (np.diff(np.cumsum(daily)[ends], prepend=0) for daily in (new, ~is_known))
    keep = unknown == 0
    if not keep.any():
        raise InputError(f"The parts of {name} have no reporting days in common.")
    counts, spans = np.full(length, np.nan), np.zeros(length, np.int64)
    counts[ends[keep]], spans[ends[keep]] = sums[keep], (ends + 1 - starts)[keep]

    populations = [part.population for part in parts if part.population is not None]
    population = float(np.dot(signs, populations)) if len(populations) == len(parts) else 0
    return CountSeries(
        name,
        pd.Timestamp(first),
        counts,
        spans,
        before,
        population if population > 0 else None,
        parts[0].quantity,
    ).between()
