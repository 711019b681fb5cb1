"""R from few cases, by stan/outbreak.stan, with imports as in Thompson et al. (2019)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pycovid.arrays import Floats
from pycovid.epidemic.intervals import moments
from pycovid.epidemic.renewal import lagged_sum
from pycovid.flags import Flag
from pycovid.models.renewal.curve import place_between_knots
from pycovid.models.renewal.problem import in_bands
from pycovid.reporting.delays.onsets import typical
from pycovid.sampling.engines.base import Engine, Target
from pycovid.sampling.unimodal import sample_unimodal

# Lognormal, as (median, sd of the log). R's roughness, which is for one generation, and its tails
# were chosen on branching outbreaks (scripts/check_outbreak.py --seed 0). The rest are vague.
_PRIORS = {
    "r": (1.2, 0.8),
    "roughness": (0.22, 0.4),
    "k": (0.7, 1.0),
    "unseen": (0.05, 2.5),
    "unlinked": (0.005, 2.0),
}
_TAILS = 1.0
_WIDEST_SHARE = 0.2  # the reporting step has used these counts: they must not move it far again
# Where nothing more is seen of it, R fades towards that of an outbreak under control.
_LASTING_R, _FADING_GENERATIONS = 0.6, 4
# Control can also come at once, and may have come in the days that are not yet seen.
_CONTROLLED_R, _GENERATIONS_TO_CONTROL = (0.45, 0.6), 2.5  # lognormal; an exponential's mean
_FEWEST_REVEALING = 3  # cases whose offspring would have been reported by now
_KNOTS_A_GENERATION = 2.5
_MOST_KNOTS = 50
_MOST_BLOCKS = 60


@dataclass(frozen=True, eq=False)
class Curve:
    """An outbreak's cases by day of onset, up to today, as the reporting step has them."""

    listed: Floats  # [draw, day]: cases without an onset fall on different days in each draw
    unreported: Floats  # [draw, day]
    imported: Floats  # of those listed
    share: Floats  # of each day's cases that is listed by now
    log_sd: Floats  # of that share

    @property
    def local(self) -> Floats:
        return (self.listed.mean(axis=0) - self.imported).clip(0)

    @property
    def expected(self) -> Floats:
        return self.listed.mean(axis=0) + typical(self.unreported)


@dataclass(frozen=True, eq=False)
class BranchingFit:
    """Posterior draws. Those with two dimensions are by (draw, day of onset)."""

    generation: Floats
    r: Floats  # the cases that begin on a day, over the infectiousness of those before
    infectiousness: Floats  # of the day's cases, where 1 is the average
    share: Floats
    from_unseen: Floats  # the expected cases of a generation before the first listed case
    unlinked: Floats  # cases a day that no listed case infected
    k: Floats
    dispersion: Floats  # of a day's count
    roughness: Floats  # of log R, over `spacing` days
    spacing: int
    revealing: Floats  # by day: the cases whose offspring would begin then, and be listed by now
    flags: tuple[Flag, ...]

    @property
    def days_revealed(self) -> int:
        """How many days come before those whose R is mostly carried forward."""
        return int(np.count_nonzero(self.revealing[::-1].cumsum() >= _FEWEST_REVEALING))

    def future_r(self, days: int, rng: np.random.Generator) -> Floats:
        """R goes on by the prior's steps, forgets where it was, and may be brought down."""
        knots = -(-days // self.spacing)
        steps = np.sinh(_TAILS * rng.standard_normal((len(self.r), knots))) / _TAILS
        daily = np.repeat(steps * self.roughness[:, None] / self.spacing, self.spacing, axis=1)
        log_r = np.log(self.r[:, -1:] / _LASTING_R) + np.cumsum(daily[:, :days], axis=1)
        # With no day revealed, R is its prior, which has nothing to forget.
        unseen = len(self.revealing) - self.days_revealed if self.days_revealed else 0
        generations = (unseen + np.arange(days)) / moments(self.generation)[0]
        r = _LASTING_R * np.exp(log_r * np.exp(-generations / _FADING_GENERATIONS))
        each = (len(r), 1)
        controlled = rng.lognormal(np.log(_CONTROLLED_R[0]), _CONTROLLED_R[1], each)
        is_controlled = generations > rng.exponential(_GENERATIONS_TO_CONTROL, each)
        return np.where(is_controlled, np.minimum(r, controlled), r)


def fit_transmission(curve: Curve, generation: Floats, engine: Engine, seed: int) -> BranchingFit:
    data = _stan_data(curve, generation)
    start = {f"log_{name}": np.log(data[f"prior_{name}"][0]) for name in _PRIORS}
    watched = ["mean_log_r", "latest", "log_k"]
    posterior = sample_unimodal(
        Target("outbreak", data), start | {"log_variation": -2}, watched, engine, seed
    )
    values = posterior.flat
    return BranchingFit(
        generation=generation,
        r=values["r"],
        infectiousness=values["infectiousness"][:, data["block_of"] - 1],
        share=values["share"],
        from_unseen=np.exp(values["log_unseen"])[:, None] * data["unseen"],
        unlinked=np.exp(values["log_unlinked"]),
        k=np.exp(values["log_k"]),
        dispersion=values["dispersion"],
        roughness=np.exp(values["log_roughness"]),
        spacing=_spacing(len(curve.share), generation),
        revealing=lagged_sum(curve.expected[None], generation, len(curve.share))[0] * curve.share,
        flags=posterior.flags,
    )


def _spacing(days: int, generation: Floats) -> int:
    return max(round(moments(generation)[0] / _KNOTS_A_GENERATION), -(-days // _MOST_KNOTS), 1)


def _stan_data(curve: Curve, generation: Floats) -> dict[str, Any]:
    days, (interval, spread) = len(curve.share), moments(generation)
    cases = curve.expected
    # Nothing in the list infected its first case.
    local = curve.local
    local[np.argmax(cases >= 0.5)] -= min(local[np.argmax(cases >= 0.5)], 1)

    spacing = _spacing(days, generation)
    knots = max(-(-(days - 1) // spacing), 1) + 1
    piece, along = place_between_knots(np.arange(1 - days, 1), knots, spacing)
    weights = np.bincount(piece, (local + 1e-3) * (1 - along), knots)
    weights += np.bincount(piece + 1, (local + 1e-3) * along, knots)

    # The offspring of cases a day or two apart cannot be told apart, so they share a block.
    width = max(round(spread / 1.5), -(-days // _MOST_BLOCKS), 1)
    block = np.arange(days)[::-1] // width
    unreported = np.array([curve.unreported[:, block == b].sum(1) for b in range(block[0] + 1)])

    share = curve.share.clip(1e-6, 1)
    roughness, roughness_sd = _PRIORS["roughness"]
    priors = _PRIORS | {"roughness": (roughness * np.sqrt(spacing / interval), roughness_sd)}
    return {
        "T": days,
        "local": local,
        "cases": cases,
        "log_share": np.log(share),
        "share_spread": (curve.log_sd / np.maximum(-np.log(share), 1e-9)).clip(0, _WIDEST_SHARE),
        "unseen": np.pad(1 - generation.cumsum().clip(max=1), (0, days))[:days],
        "K": knots,
        "piece": piece + 1,
        "along": along,
        "knot_weights": weights / weights.sum(),
        "B": len(unreported),
        "block_of": block + 1,
        "block_cases": np.bincount(block, cases).clip(0.5),
        "block_unreported": unreported.var(axis=1),
        "lead": len(generation),
        **in_bands("generation", generation, len(generation) + days, days, 1),
        **{f"prior_{name}": np.array(prior) for name, prior in priors.items()},
        "tails": _TAILS,
    }
