"""Time and memory of reading a file, as it is and with its rows repeated under new names.

Usage: python scripts/bench_reader.py FILE LOCATION_COLUMN
"""

import argparse
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import pandas as pd

from pycovid import read


def cpu_seconds(path: Path) -> float:
    started = time.process_time()
    read(path)
    return time.process_time() - started


def megabytes(path: Path) -> float:
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a CSV file, gzipped or not")
    parser.add_argument("location_column", help="its column of locations")
    parser.add_argument("--times", type=int, default=10, help="how many copies make the large file")
    given = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    table, names = pd.read_csv(given.file, dtype=str, keep_default_na=False), given.location_column
    copies = [table.assign(**{names: f"{i} " + table[names]}) for i in range(given.times)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / given.file.name
        pd.concat(copies).to_csv(path, index=False)
        # In turns, and the best of three, so that a busy moment does not tilt the ratio.
        turns = [(cpu_seconds(given.file), cpu_seconds(path)) for _ in range(3)]
    small, large = map(min, zip(*turns, strict=True))
    print(f"{len(table):,} rows: {small:.2f} CPU-seconds, {megabytes(given.file):.0f} MB allocated")
    print(
        f"{given.times} times the rows: {large:.2f} CPU-seconds, {large / small:.1f} times as long"
    )


if __name__ == "__main__":
    main()
