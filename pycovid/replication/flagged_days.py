"""The days on which a fit's own warnings say not to rely on growth or R."""

from collections.abc import Iterable, Mapping

import pandas as pd
from scipy.ndimage import binary_dilation, find_objects, label

from pycovid.arrays import Bools, Floats
from pycovid.flags import Flag
from pycovid.models.waves.checks import collapse_days, spike_days

_WEEK = 7


def flagged_days(flags: Iterable[Flag], growth: Mapping[str, Floats]) -> dict[str, Bools]:
    """By the code of each such warning, its days. A saved flag has none, so they are found anew."""
    days = {
        "onset-spike": binary_dilation(spike_days(growth), iterations=_WEEK),
        "collapse": collapse_days(growth),
    }
    return {flag.code: days[flag.code] for flag in flags if flag.code in days}


def stretches(flagged: Mapping[str, Mapping[str, Bools]]) -> pd.DataFrame:
    """A row for each unbroken run of each location's flagged days."""
    rows = [
        (location, code, run.start, run.stop - 1)
        for location, by_code in flagged.items()
        for code, days in by_code.items()
        for (run,) in find_objects(label(days)[0])
    ]
    return pd.DataFrame(rows, columns=["location", "flag", "first_day", "last_day"])
