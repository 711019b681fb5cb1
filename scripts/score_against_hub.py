"""Score a backtest's hub.csv beside a forecast hub's own models, on the targets that both cover.

    python scripts/score_against_hub.py OURS.csv HUB.csv TRUTH.csv

HUB.csv holds the hub's quantiles, with a model_id. TRUTH.csv has location, target_end_date and
value. Only the hub's quantile levels count. Scores are given for all rounds and for each half.
"""

import argparse

import numpy as np
import pandas as pd

from pycovid.evaluation.scores import interval_scores

KEYS = ["reference_date", "location", "target_end_date"]


def quantiles(path: str) -> pd.DataFrame:
    table = pd.read_csv(path, dtype={"location": str})
    return table.pivot(index=["model_id", *KEYS], columns="output_type_id", values="value")


def scored(table: pd.DataFrame, truth: pd.Series) -> pd.DataFrame:
    observed = truth.reindex(table.index.droplevel(["model_id", "reference_date"])).to_numpy(float)
    wis = interval_scores(table.to_numpy(float), table.columns.to_numpy(), observed)["wis"]
    inside = (table[0.025] <= observed) & (observed <= table[0.975])
    return pd.DataFrame({"wis": wis, "inside": inside}).dropna()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("ours", "hub", "truth"):
        parser.add_argument(name)
    given = parser.parse_args()
    truth = pd.read_csv(given.truth, dtype={"location": str}).set_index(KEYS[1:])["value"]
    theirs = quantiles(given.hub)
    ours = quantiles(given.ours)[theirs.columns].rename(lambda name: f"pycovid {name}", level=0)
    scores = scored(pd.concat([ours, theirs]), truth)
    wis, inside = (scores[name].astype(float).unstack("model_id") for name in ("wis", "inside"))
    wis = wis.dropna(subset=[ours.index[0][0], "baseline"])
    rounds = wis.index.unique("reference_date").sort_values()
    for part in (rounds, *np.array_split(rounds, 2)):
        some = wis.loc[list(part)]
        table = {
            f"over {name}": some[some[name].notna()].sum() / (some.notna().T @ some[name].fillna(0))
            for name in theirs.index.unique("model_id")
        }
        table["in 95% band"] = inside.loc[some.index].mean()
        print(f"{len(part)} rounds, {part[0]} to {part[-1]}, {len(some):,} targets")
        print(pd.DataFrame(table).round(3).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
