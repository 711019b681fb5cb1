"""The CPU time of a default forecast, with its past rounds, tables and page.

    python scripts/bench_forecast.py [--file FILE] [--earlier CHECKOUT]

It times three years of made-up weekly counts in 52 locations and in ten times as many, or else
FILE. With CHECKOUT, it times that copy of pycovid on the first as well.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

HERE = Path(__file__).resolve().parent.parent
LOCATIONS, WEEKS = 52, 156
TURNS = 3  # the copies alternate, as a shared machine's speed drifts


def made_up(locations: int, folder: Path) -> Path:
    random = np.random.default_rng(0)
    phases = random.normal(0, 0.3, (locations, 1))
    trends = 200 * np.exp(1.5 * np.cos(2 * np.pi * np.arange(WEEKS) / 52 + phases))
    table = pd.DataFrame(
        random.negative_binomial(30, 30 / (30 + trends)),
        pd.Index([f"Place {index}" for index in range(locations)], name="location"),
        pd.date_range("2022-01-08", periods=WEEKS, freq="7D", name="date"),
    )
    path = folder / f"{locations}.csv"
    table.stack().rename("new_admissions").to_csv(path)
    return path


def cpu_seconds(path: Path, checkout: Path, folder: Path) -> float:
    """Of the command and its workers."""
    command = [sys.executable, "-P", "-m", "pycovid", "forecast", str(path), "--jobs", "1"]
    began = sum(os.times()[2:4])
    subprocess.run(
        [*command, "--out", tempfile.mkdtemp(dir=folder)],
        env=os.environ | {"PYTHONPATH": str(checkout)},
        capture_output=True,
        check=True,
    )
    return sum(os.times()[2:4]) - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--file", type=Path)
    parser.add_argument("--earlier", type=Path, metavar="CHECKOUT")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        first = given.file or made_up(LOCATIONS, folder)
        checkouts = [HERE, *filter(None, [given.earlier])]
        turns = [[cpu_seconds(first, one, folder) for one in checkouts] for _ in range(TURNS)]
        seconds, *others = np.median(turns, axis=0)
        print(f"{first.name}: {seconds:.1f} s", flush=True)
        for earlier in others:
            print(f"{given.earlier}: {earlier:.1f} s. Ratio: {seconds / earlier:.2f}", flush=True)
        if not given.file:
            many = cpu_seconds(made_up(10 * LOCATIONS, folder), HERE, folder)
            print(f"Ten times the locations: {many:.1f} s. Ratio: {many / seconds:.1f}")


if __name__ == "__main__":
    main()
