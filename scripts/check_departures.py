"""Measure what each of our departures from the papers does to the growth of the first days.

`scenarios` fits the paper's two simulated epidemics, `openings` other simulated ones whose reports
have batches and dumps, and `study` the 2020 study, whose data must be in PYCOVID_DATA.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import pycovid
from pycovid.models.registry import fit_options
from pycovid.models.waves.guards import OURS, PAPERS, Guards
from pycovid.replication.definitions import load_study
from pycovid.results.fitting import fit_series
from pycovid.simulation.seihrd import reproduction_for

_FLAT = {"early_growth": (0, 100)}
_SHARP = replace(OURS, rounding=PAPERS.rounding)
VARIANTS: dict[str, tuple[Guards, dict[str, Any]]] = {
    "default": (OURS, {}),
    "no-early-growth": (OURS, {"priors": _FLAT}),
    "no-opening": (replace(OURS, holds_opening=False), {}),
    "sharp": (_SHARP, {}),
    "sharp-no-early-growth": (_SHARP, {"priors": _FLAT}),
    "any-width": (replace(OURS, min_width=0), {}),
    "any-noise": (replace(OURS, floors_noise=False), {}),
    "papers": (OURS, {"paper_priors": True}),
    "counts": (OURS, {"model": "counts"}),
}
_FORTNIGHT = 14


def fit(series: pycovid.CountSeries, variant: str, **options: Any) -> pycovid.Fit:
    guards, own = VARIANTS[variant]
    with patch("pycovid.models.waves.problem.OURS", guards):
        return fit_series(series, fit_options(**options | own))


def has_spike(found: pycovid.Fit) -> bool:
    return any(flag.code == "onset-spike" for flag in found.flags)


def simulations(kind: str, seeds: range) -> Iterator[tuple[str, pycovid.Simulation]]:
    for seed in seeds:
        if kind == "scenarios":
            yield from ((name, pycovid.simulate(name, seed=seed)) for name in ("I", "II"))
            continue
        rng = np.random.default_rng(seed)
        for growth in (0.15, 0.35, 0.7):
            turn = rng.uniform(-6, 0)
            path = {turn: float(reproduction_for(growth)), turn + rng.uniform(4, 10): 0.8}
            yield (
                f"{growth:.0%}",
                pycovid.simulate(transmission=path, noise="awkward", days=100, seed=seed),
            )


def against_truth(found: pycovid.Fit, truth: pd.DataFrame) -> dict[str, float]:
    growth = 100 * found.growth()[["q2.5", "median", "q97.5"]].iloc[:_FORTNIGHT]
    true = 100 * truth["growth"].loc[growth.index]
    return {
        "true": true.iloc[0],
        **growth.iloc[0],
        "error, first fortnight": (growth["median"] - true).abs().mean(),
        "J": found.components,
        "spike": has_spike(found),
    }


def on_simulations(kind: str, variants: list[str], seeds: range, quick: bool) -> None:
    cases = list(simulations(kind, seeds))
    for variant in variants:
        rows = [
            against_truth(fit(case.series, variant, quick=quick), case.truth) for _, case in cases
        ]
        by_case = pd.DataFrame(rows).groupby(np.array([name for name, _ in cases]))
        table = by_case.median().assign(
            spike=by_case["spike"].sum(),
            lowest=by_case["q2.5"].min(),
            highest=by_case["q97.5"].max(),
        )
        print(f"\n{variant}: growth on day 0, % a day; medians over seeds")
        print(table.round(1).to_string(), flush=True)


def on_study(variants: list[str], quick: bool) -> None:
    study = load_study(2020)
    for variant in variants:
        fits = [fit(study[name], variant, model="weibull", quick=quick) for name in study]
        found = pycovid.facts(fits)
        print(
            f"{variant}: median growth on day 0 {found.growth_quantiles['median'][0]:.1f}%, "
            f"half-life {found.half_life['median']:.1f} days, {sum(map(has_spike, fits))} spikes",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=("scenarios", "openings", "study"))
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--seeds", type=int, default=10, help="the guards were chosen on 101 up")
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args()
    if options.kind == "study":
        on_study(options.variants, options.quick)
    else:
        on_simulations(options.kind, options.variants, range(1, options.seeds + 1), options.quick)


if __name__ == "__main__":
    main()
