"""Reasons to distrust a forecast of cases."""

from collections.abc import Iterator

import numpy as np

from pycovid.flags import Flag
from pycovid.models.case_growth.model import Draws, typical_growth
from pycovid.models.case_growth.sample import GrowthSample

_RECENT_REPORTS = 7
_MISFIT_RATIO = 1.3


def find_doubts(sample: GrowthSample, draws: Draws) -> Iterator[Flag]:
    recent = slice(-_RECENT_REPORTS, None)
    predicted = np.median(typical_growth(draws, sample.level[recent, None]), axis=1)
    shocks = np.log(sample.growth[recent] / predicted)
    miss = shocks.mean()
    if abs(miss) > max(np.log(_MISFIT_RATIO), 2.5 * shocks.std(ddof=1) / np.sqrt(len(shocks))):
        yield Flag(
            "recent-misfit",
            f"The latest reports are {np.exp(miss):.1f} times what the model expects, so the "
            f"forecast starts too {'low' if miss > 0 else 'high'}. The model describes one wave "
            "that slows steadily: check the figure before using it.",
        )
    if sample.quiet_days:
        yield Flag(
            "quiet-end",
            f"The last {sample.quiet_days} day(s) had no new cases, which the model takes as a "
            "late report. If there really were none, the forecast is too high.",
            is_warning=sample.quiet_days >= 3,
        )
    if pooled := int(np.sum(sample.days - 1)):
        yield Flag(
            "pooled-days",
            f"{pooled} day(s) with no report or no new cases were pooled with the next.",
            is_warning=False,
        )
    if sample.corrections:
        yield Flag(
            "corrections-left-out",
            f"{sample.corrections} day(s) on which the total fell were left out of the fit.",
            is_warning=False,
        )
