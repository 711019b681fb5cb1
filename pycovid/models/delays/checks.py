"""Reasons to doubt what the vintages teach."""

import numpy as np

from pycovid.arrays import Bools, Floats
from pycovid.flags import Flag, note
from pycovid.models.delays.sums import ratio
from pycovid.models.delays.triangle import LONGEST_DELAY, Calendar, Triangle

_RECENT_DAYS, _COMPARED_DAYS = (7, 14), 98
_AGE_GROUPS = ((0, 3), (3, 28), (0, 28))  # days
_NOTABLE_RATIO = 1.3
_NOTABLE_SHARE = 0.03  # of the recent counts
_SURPRISE = 3.5  # standard deviations
_MOSTLY_IN = 0.85  # of the last week's count
_SHORT_DAYS, _FEW_VINTAGES = 21, 8
_STILL_ARRIVING = 0.02  # of the counts, in the oldest quarter of the ages seen

_BUSIER = (
    "Far more late reports have arrived recently than the weeks before would suggest. If reporting "
    "has slowed, the corrected counts are too low; if an old backlog was cleared, they are too "
    "high. The bands have been widened. Ask the data's publisher what has changed."
)
_FALLEN = (
    "Even after the correction, the last week's counts fall suddenly. That may be real, but "
    "reports that have just begun to come later look the same, and the corrected counts would then "
    "be too low. The bands have been widened. Wait a few days before you announce a fall."
)
_QUIETER = (
    "Far fewer late reports have arrived recently than the weeks before would suggest. If reports "
    "are being held up, as over a holiday, the corrected counts are too low; if reporting has sped "
    "up, they are too high. The bands have been widened. Ask the data's publisher what has changed."
)


def recent_change(triangle: Triangle) -> float:
    """The recent late reports over what the weeks before would give, or 1 if they are alike.

    A slower delay adds less at some ages and more at others, so groups of ages are tried apart.
    """
    ends = triangle.revisions.edges[1:] * triangle.period
    changes = [
        _change(triangle, days // triangle.period, (ends > youngest) & (ends <= oldest))
        for days in _RECENT_DAYS
        for youngest, oldest in _AGE_GROUPS
    ]
    return max(changes, key=lambda change: abs(np.log(change)))


def _change(triangle: Triangle, length: int, blocks: Bools) -> float:
    spells = _COMPARED_DAYS // (length * triangle.period)
    added, after = (
        part[-length * spells :, blocks].reshape(spells, length, blocks.sum()).sum(axis=1)
        for part in (triangle.revisions.added, triangle.revisions.after)
    )
    before = after - added
    # An age at which counts are still all but empty predicts nothing.
    is_telling = before[:-1].sum(0) > 0.05 * after[:-1].sum(0)
    factor = ratio(added[:-1].sum(0), before[:-1].sum(0)) * is_telling
    expected, seen = (before * factor).sum(1), (added * is_telling).sum(1)
    is_earlier = after[:-1].sum(1) > 0
    if is_earlier.sum() < 2:
        return 1.0
    counting = abs(before * factor * (1 + factor)).sum(1) + 1
    dispersion = max(((seen - expected) ** 2 / counting)[:-1][is_earlier].mean(), 1)
    variance = dispersion * (counting[-1] + abs(seen[-1])) / 2
    variance *= 1 + counting[-1] / counting[:-1].sum()  # the earlier rates are uncertain too
    recent_counts = np.nansum(abs(triangle.latest[: length + triangle.first_age]))
    bar = max(_SURPRISE * np.sqrt(variance), _NOTABLE_SHARE * recent_counts)
    change = max(seen[-1], 1) / max(expected[-1], 1)
    is_notable = abs(seen[-1] - expected[-1]) > bar and abs(np.log(change)) > np.log(_NOTABLE_RATIO)
    return float(change) if is_notable else 1.0


def sudden_fall(triangle: Triangle, share: Floats) -> float:
    """The last week's corrected count over the trend of the two before, or 1 unless far below.

    A hold-up that began within the week shows in no late report yet, only as a fall.
    """
    ages = triangle.first_age + np.arange(_COMPARED_DAYS // triangle.period)
    ages = ages.clip(max=len(share) - 1).reshape(-1, 7 // triangle.period)
    reported, weekly_share = triangle.latest[ages].sum(1).clip(0) + 0.5, share[ages].mean(1)
    if weekly_share[0] > _MOSTLY_IN or np.isnan(reported[:3]).any():
        return 1.0
    level = np.log(reported / weekly_share.clip(1e-3))
    bends = np.diff(level, 2)
    earlier = bends[2:][~np.isnan(bends[2:])]
    counting = 1 / reported[0] + 4 / reported[1] + 1 / reported[2]
    variance = max((earlier**2).sum() / max(len(earlier), 1), counting)
    fall = max(bends[0], level[0] - level[1])
    is_clear = bends[0] < -_SURPRISE * np.sqrt(variance) and fall < -np.log(_NOTABLE_RATIO)
    return float(np.exp(fall)) if is_clear else 1.0


def history_flags(triangle: Triangle, change: float, fall: float) -> list[Flag]:
    """What a reader of this location's nowcast should know."""
    flags = []
    if change != 1:
        flags.append(Flag("delays_changed", _BUSIER if change > 1 else _QUIETER))
    elif fall != 1:
        flags.append(Flag("sudden_fall", _FALLEN))
    published = np.flatnonzero(triangle.is_published)
    days = (published[-1] - published[0]) * triangle.period
    if days < _SHORT_DAYS or len(published) < _FEW_VINTAGES:
        flags.append(
            Flag(
                "few_vintages",
                f"The delay was learnt from only {len(published)} vintages over {days} days, which "
                "is too little to check the bands. Add older vintages if you have them.",
            )
        )
    if oldest := _unfinished_age(triangle):
        flags.append(
            Flag(
                "delay_unfinished",
                f"Reports were still arriving after {oldest} days, the longest delay that the "
                "file can show. Later ones are not allowed for, so the corrected counts are "
                "probably too low. Add earlier dates if you have them.",
            )
        )
    return flags


def awaited_note(calendar: Calendar, is_awaited: Bools) -> list[Flag]:
    """A note on the dates that have no count yet, if there are any."""
    dates = calendar.dates(np.flatnonzero(is_awaited))
    if not len(dates):
        return []
    which = f"{len(dates)} dates, the last of them " if len(dates) > 1 else ""
    message = (
        f"Nothing has been published for {which}{dates[0].date()}. The nowcast there rests on the "
        "dates nearby."
    )
    return [note("nothing_reported", message)]


def _unfinished_age(triangle: Triangle) -> int:
    """The oldest age seen, in days, if counts were still growing then. Otherwise 0."""
    revisions = triangle.revisions
    after = revisions.after.sum(0)
    if not after.any():
        return 0
    ends = revisions.edges[1:]
    oldest = min(ends[after > 0][-1], np.flatnonzero(~np.isnan(triangle.latest))[-1])
    if oldest * triangle.period > LONGEST_DELAY / 2:
        return 0
    rate = revisions.rate(np.inf, np.ones(1))
    growth = (rate.net * rate.regularity())[-1] * np.diff(revisions.edges)
    is_growing = growth[ends > 0.75 * oldest].sum() > _STILL_ARRIVING
    is_clear = revisions.added[:, ends > 0.75 * oldest].sum() >= 5
    return int(oldest * triangle.period) if is_growing and is_clear else 0
