"""What pycovid adds to the papers' priors, to keep a mixture from curves that no epidemic takes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Guards:
    rounding: float  # most days over which a wave sets in; a sharp onset makes growth spike
    min_width: float  # days, of scale / shape; a narrower wave would be spent on one data dump
    floors_noise: bool  # beyond the error of a whole number
    holds_opening: bool  # see opening.py

    def rounding_for(self, opening_growth: float) -> float:
        """Before its onset a wave grows at 1 / rounding, which must be well above the counts' rate.

        Near it, that tail would pass for the opening, and its growth would look certain.
        """
        slowest_tail = max(1 / self.rounding, 2 * opening_growth)
        return max(1 / slowest_tail, PAPERS.rounding)


OURS = Guards(rounding=2.0, min_width=2.0, floors_noise=True, holds_opening=True)
# With no rounding at all, the posterior has a kink wherever an onset passes to the next day.
PAPERS = Guards(rounding=0.5, min_width=0.0, floors_noise=False, holds_opening=False)
