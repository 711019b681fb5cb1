"""The days on which a fit's own warnings say not to rely on growth or R."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.ndimage import binary_dilation, find_objects, label

from pycovid.arrays import Bools, Floats
from pycovid.flags import Flag
from pycovid.models.waves.checks import _COLLAPSE, _SPIKE, _rise

_WEEK = 7


def flagged_days(flags: Iterable[Flag], growth: Mapping[str, Floats]) -> dict[str, Bools]:
    """By the code of each such warning, its days. A saved flag has none, so they are found anew."""
    jump = np.maximum(_rise(growth["median"]), _rise(growth["q84"]) / 2)
    days = {
        "onset-spike": binary_dilation(jump > _SPIKE, iterations=_WEEK),
        "collapse": ~(growth["median"] > _COLLAPSE),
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
