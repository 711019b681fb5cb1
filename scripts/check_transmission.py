"""The transmission model's measured figures in docs/case-models.md.

    python scripts/check_transmission.py compare OUT LATER_DEATHS.csv
    python scripts/check_transmission.py recover [--no-smoothing]

OUT is the folder that `pycovid transmission` wrote for JHU's data of 2020-05-06.
transmission_published.csv holds the values of Table 1 in Romero-Severson, Hengartner, Meadors and
Ke (2020), "Decline in global transmission rates of COVID-19 through May 6 2020".
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from pycovid.models.seir.fitting import fit_transmission
from pycovid.models.seir.observations import observe
from pycovid.models.seir.options import TransmissionOptions
from pycovid.models.seir.parameters import Parameters, seir_growth
from pycovid.models.seir.particles import simulate
from pycovid.reading.read import read
from pycovid.series.counts import CountSeries

POPULATION, DAYS = 2e7, 65
LOCKDOWN = Parameters(60.0, 0.55, 0.05, 6.0, 22.0, 0.15, 0.15, 0.0, 45.0, 8.0, 15.0, 15.0)
TRUTHS = {
    1: LOCKDOWN._replace(final_rate=0.16, rate_ramp_start=0.0, rate_ramp_end=0.0),
    2: LOCKDOWN,
    3: LOCKDOWN._replace(initial_detection=0.05, final_detection=0.3, detection_ramp_start=15.0),
}


def compare(folder: Path, later_file: Path) -> None:
    paper = pd.read_csv(Path(__file__).with_name("transmission_published.csv"), index_col=0)
    ours = pd.read_csv(folder / "transmission.csv", index_col=0).loc[paper.index]
    models = pd.read_csv(folder / "transmission_models.csv", index_col=[0, 1])
    p_values = models["p_value"].unstack().loc[paper.index]
    choices = {"as run": ours["model"], "the paper's model": paper["model"]}
    for level in (0.05, 0.01):
        second, third = p_values[2] < level, p_values[3] < level
        choices[f"both tests at {level:.0%}"] = (1 + second).mask(third, 3)
        choices[f"stop at the first failure, {level:.0%}"] = 1 + second + (second & third)
    for rule, chosen in choices.items():
        growth = models["final_growth"].loc[list(chosen.items())].to_numpy()
        print(
            f"{rule}: models {np.bincount(chosen)[1:]}, "
            f"same sign {(np.sign(growth) == np.sign(paper['final_growth'])).sum()}, "
            f"median difference {(growth - paper['final_growth']).abs().median():.4f}"
        )

    later = read(later_file)
    daily = pd.DataFrame({name: later[name].daily for name in paper.index})
    deaths = pd.Series({name: later[name].cumulative["2020-07-05"] for name in paper.index})
    fell = daily.loc["2020-05-21":"2020-06-03"].sum() < daily.loc["2020-05-07":"2020-05-20"].sum()
    for name, table in (("ours", ours), ("paper", paper)):
        shrinking = table["final_growth"] < 0
        width = (table["final_growth_high"] - table["final_growth_low"]).median()
        print(
            f"{name}: shrinking {shrinking.sum()}, significantly "
            f"{(table['final_growth_high'] < 0).sum()}, direction right "
            f"{(shrinking == fell).sum()}, median interval width {width:.3f}"
        )
    inside = deaths.between(ours["projected_deaths_low"], ours["projected_deaths_high"])
    print(f"deaths then fell in {fell.sum()}; inside the projected range in {inside.sum()}")
    totals = pd.DataFrame({"projected": ours["projected_deaths"], "reported": deaths})
    print(totals.nlargest(3, "projected"), totals.sum(), sep="\n")


def recover(runs: int, smoothing: bool) -> None:
    """Fit simulations of each model, with the paper's smoothing or without it."""
    options = TransmissionOptions(particles=100, iterations=0, horizon=1)
    first, spans = pd.Timestamp("2020-03-01"), np.ones(DAYS, np.int64)
    for model, truth in TRUTHS.items():
        growth, rows = seir_growth(truth.final_rate), []
        for counts in simulate(truth, POPULATION, DAYS, runs, np.random.default_rng(model)):
            # With 101 earlier cases, the sample starts on the first simulated day.
            cases = CountSeries("Simulated", first, counts[:, 0], spans, 101, POPULATION)
            deaths = CountSeries("Simulated", first, counts[:, 1], spans)
            fit = fit_transmission(observe(cases, deaths, smoothing=smoothing), options)
            low, high = fit.final_growth_interval
            rows.append((fit.model, abs(fit.final_growth - growth), low <= growth <= high))
        chosen, errors, covered = np.array(rows).T
        print(
            f"true model {model}: chosen {np.bincount(chosen.astype(int), minlength=4)[1:]}, "
            f"median error {np.median(errors):.4f}, covered {covered.sum():.0f} of {runs}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("compare").add_argument("paths", type=Path, nargs=2)
    recovery = commands.add_parser("recover")
    recovery.add_argument("--runs", type=int, default=20)
    recovery.add_argument("--no-smoothing", action="store_true")
    arguments = parser.parse_args()
    if arguments.command == "compare":
        compare(*arguments.paths)
    else:
        recover(arguments.runs, not arguments.no_smoothing)


if __name__ == "__main__":
    main()
