"""Time the fits that bench_study.py orders. Uses only names that every release has."""

import json
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import pycovid


def fit_with_tables(series: pycovid.CountSeries, options: dict[str, Any]) -> pycovid.Fit:
    fit = pycovid.fit(series, engine="embedded", jobs=1, progress=False, **options)
    fit.estimates()
    return fit


def main() -> None:
    order = json.load(sys.stdin)
    warnings.simplefilter("ignore", pycovid.FitWarning)  # the fits keep them
    warm_up = pycovid.example().between("1849-07-01", "1849-10-01")
    fit_with_tables(warm_up, order["options"])  # imports are paid once, however many locations
    for location in order["locations"]:
        stem = Path(order["out"], location.pop("file"))
        if (timing := Path(f"{stem}.seconds")).exists():
            continue
        location["first_date"] = pd.Timestamp(location["first_date"])
        location |= {name: np.array(location[name]) for name in ("counts", "spans")}
        began = time.process_time()
        fit = fit_with_tables(pycovid.CountSeries(**location), order["options"])
        seconds = time.process_time() - began
        fit.save(f"{stem}.nc")
        timing.write_text(str(seconds))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
