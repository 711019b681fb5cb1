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


def measure(path: Path, rows: int) -> float:
    """Print a line of figures, and return the CPU-seconds."""
    tracemalloc.start()  # on a reading of its own, which also loads whatever is imported late
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    started = time.process_time()
    locations = len(read(path))
    seconds = time.process_time() - started
    print(f"{rows:,} rows, {locations:,} locations: {seconds:.2f} CPU-seconds, {peak / 1e6:.0f} MB")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a CSV file, gzipped or not")
    parser.add_argument("location_column", help="its column of locations")
    parser.add_argument("--times", type=int, default=10, help="how many copies make the large file")
    given = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    table, names = pd.read_csv(given.file, dtype=str, keep_default_na=False), given.location_column
    small = measure(given.file, len(table))
    copies = [table.assign(**{names: f"{i} " + table[names]}) for i in range(given.times)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / given.file.name
        pd.concat(copies).to_csv(path, index=False)
        large = measure(path, given.times * len(table))
    print(f"{given.times} times the rows took {large / small:.1f} times as long.")


if __name__ == "__main__":
    main()
