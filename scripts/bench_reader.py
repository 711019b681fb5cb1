"""Time and memory of reading a wide file, as it is and with its rows repeated under new names.

Usage: python scripts/bench_reader.py time_series_covid19_deaths_US.csv
"""

import argparse
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import pandas as pd

from pycovid import read


def measure(path: Path) -> str:
    started = time.process_time()
    locations = len(read(path))
    seconds = time.process_time() - started
    tracemalloc.start()  # on a second reading, since tracing slows it
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{locations:>7,} locations  {seconds:5.2f} CPU-seconds  {peak / 1e6:5.0f} MB allocated"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="JHU's file of US counties")
    parser.add_argument("--times", type=int, default=10, help="how many copies make the large file")
    given = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print(measure(given.file))
    table = pd.read_csv(given.file, dtype=str, keep_default_na=False)
    copies = [table.assign(Combined_Key=f"{i} " + table.Combined_Key) for i in range(given.times)]
    with tempfile.TemporaryDirectory() as folder:
        large = Path(folder) / "deaths.csv"
        pd.concat(copies).to_csv(large, index=False)
        print(measure(large))


if __name__ == "__main__":
    main()
