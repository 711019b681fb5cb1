"""NPMF: a monotone curve through cumulative counts, whose log slope is a random walk."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.special import logit

from pycovid.arrays import Floats, bands
from pycovid.errors import FitError
from pycovid.models.baselines.base import Baseline, Smoothed, setting
from pycovid.models.layout import Layout
from pycovid.options.fit import FitOptions
from pycovid.sampling.engines.base import Target
from pycovid.sampling.engines.choose import choose_engine
from pycovid.sampling.engines.embedded import Density, Mode
from pycovid.sampling.laplace import find_peak
from pycovid.sampling.nuts import sample_posterior

ROUNDING_ERROR = 12**-0.5  # of a count
_FUNNEL = -8  # the logit of τ's prior quantile


@dataclass(frozen=True, kw_only=True)
class MonotoneFunction(Baseline):
    program = "npmf"

    nodes: int = setting(50, 3, 500)
    max_variation: float = setting(1.0, 0.01, 100)  # the upper bound of τ

    def smooth(self, counts: Floats, options: FitOptions, generation: Floats) -> Smoothed:
        density = Density(self.target(counts))
        mode = find_mode(density)
        if options.quick:
            daily, growth = curves(mode.values["log_rate"][None], counts)
            return Smoothed(pd.DataFrame({"median": daily[0]}), pd.DataFrame({"median": growth[0]}))
        posterior = sample_posterior(
            density,
            [mode],
            _watch,
            engine=choose_engine(options.engine),
            seed=options.seed,
            thorough=options.thorough,
        )
        daily, growth = curves(posterior.flat["log_rate"], counts)
        return Smoothed(
            pd.DataFrame(bands(daily)),
            pd.DataFrame(bands(growth)),
            tuple(posterior.flags),
            asdict(posterior.diagnostics),
        )

    def target(self, counts: Floats) -> Target:
        total = counts.sum()
        if total < 1:
            raise FitError("NPMF needs a total that rises.")
        # With a node a day the curve could pass through every point, and σ would fall to 0.
        nodes = min(self.nodes, len(counts) // 2)
        data = {
            "T": len(counts),
            "M": nodes,
            "cumulative": np.cumsum(counts) / total,
            "exposure": _exposure(len(counts), nodes)[1:],
            "max_variation": self.max_variation,
            "min_noise": ROUNDING_ERROR / total,
        }
        return Target("npmf", data)


def find_mode(density: Density) -> Mode:
    """Climb from the smoothed data, if need be with τ held at its prior median."""
    data = density.target.data
    nodes, cumulative = data["M"], data["cumulative"]
    at_nodes = np.interp(
        np.linspace(0, 1, nodes + 1), np.linspace(0, 1, data["T"] + 1), [0, *cumulative]
    )
    rate = np.maximum(gaussian_filter1d(np.diff(at_nodes) * nodes, 1), 0.01)
    misfit = np.mean((cumulative - data["exposure"] @ rate) ** 2)
    start = np.array([0, *np.log(rate), 0, logit(np.clip(misfit, 1e-12, 0.5))])
    mode = density.optimize(start, iterations=5000)
    if mode is not None and mode.values["variation_logit"] > _FUNNEL:
        return mode
    # The density rises without limit as τ falls to 0, and chains that start there stay there.
    layout = Layout(density.names)
    peak = find_peak(density, start, layout.at("intercept", "log_rate", "noise_logit"))
    if not np.isfinite(peak.log_density):
        raise FitError("NPMF found no curve that fits this series.")
    return Mode(peak.point, peak.log_density, layout.read(peak.point))


def curves(log_rate: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Each draw's daily counts and growth rate, as (draw, day).

    The slope of a step function is 0 almost everywhere, so growth is taken as the change from one
    step to the next, joined by straight lines.
    """
    days, nodes = len(counts), log_rate.shape[1]
    daily = counts.sum() * np.exp(log_rate) @ np.diff(_exposure(days, nodes), axis=0).T
    edges = np.arange(1, nodes) * days / nodes
    joining = np.array([np.interp(np.arange(days) + 0.5, edges, row) for row in np.eye(nodes - 1)])
    return daily, np.diff(log_rate) * nodes / days @ joining


def _exposure(days: int, nodes: int) -> Floats:
    times = np.linspace(0, 1, days + 1)[:, None]
    return np.clip(times - np.arange(nodes) / nodes, 0, 1 / nodes)


def _watch(values: dict[str, Floats]) -> Floats:
    return np.hstack([values["log_rate"], np.diff(values["log_rate"])])


METHODS = {
    "npmf": MonotoneFunction(lead_in=28),
    "npmf-tuned": MonotoneFunction(nodes=25, max_variation=5, tidy=True, lead_in=28),
}
