"""Made-up counts, and the layouts and spellings in which people save them."""

import csv
import io
import warnings
from datetime import date, timedelta

import numpy as np
import pandas as pd

from pycovid.reading.read import read

FIRST_DAY = date(2020, 2, 20)
PLACES = ("Côte d'Ivoire", "NA", "Bonaire, Saba")


def wave(seed=0, days=50, peak=300):
    """Daily counts that start small, rise and fall."""
    mean = peak * np.exp(-(((np.arange(days) - 0.6 * days) / (0.22 * days)) ** 2))
    return np.random.default_rng(seed).poisson(mean + 0.5)


def truth(seed=0, days=50, places=PLACES):
    return {name: wave([seed, i], days, 300 * 4**i) for i, name in enumerate(places)}


def dates(count, step=1, first=FIRST_DAY):
    return [first + timedelta(step * i) for i in range(count)]


def table(layout, counts, cumulative):
    """Rows of dates, integers and text. 'single' and 'bare' take the first location only."""
    values = {name: (np.cumsum(v) if cumulative else v).tolist() for name, v in counts.items()}
    first = next(iter(values.values()))
    days = dates(len(first))
    if layout == "long":
        rows = [[d, name, n] for name, v in values.items() for d, n in zip(days, v, strict=True)]
        return [["date", "location", "deaths"], *rows]
    if layout == "dates across":
        return [["country", *days], *([name, *v] for name, v in values.items())]
    if layout == "locations across":
        return [["date", *values], *map(list, zip(days, *values.values(), strict=True))]
    rows = [list(row) for row in zip(days, first, strict=True)]
    return rows if layout == "bare" else [["date", "deaths"], *rows]


def text(rows, *, date_style="%Y-%m-%d", number=str, **dialect):
    def spell(cell):
        if isinstance(cell, date):
            return date_style(cell) if callable(date_style) else cell.strftime(date_style)
        return number(cell) if isinstance(cell, int) else cell

    saved = io.StringIO()
    csv.writer(saved, **{"lineterminator": "\n", **dialect}).writerows(
        [spell(cell) for cell in row] for row in rows
    )
    return saved.getvalue()


def read_rows(rows, **options):
    return read(io.StringIO(text(rows)), **options)


def read_one(values, days=None, name="deaths", **options):
    """The series in a two-column file."""
    values = values.tolist() if isinstance(values, np.ndarray) else values
    rows = zip(days or dates(len(values)), values, strict=True)
    (series,) = read_rows([["date", name], *rows], **options).values()
    return series


def assert_holds(dataset, counts):
    """`dataset` has exactly these daily counts. A lone series may have any name."""
    assert not dataset.problems
    assert len(dataset) == len(counts)
    for name, expected in counts.items():
        series = dataset[name] if len(counts) > 1 else next(iter(dataset.values()))
        assert (series.first_date.date(), series.before) == (FIRST_DAY, 0)
        np.testing.assert_array_equal(series.counts, expected)
        assert (series.spans == 1).all()


def read_quietly(source, **options):
    """For tests of the counts alone. A frame goes through a CSV file."""
    if isinstance(source, pd.DataFrame):
        source = source.to_csv(index=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return read(io.StringIO(source) if isinstance(source, str) else source, **options)


def only(dataset):
    assert not dataset.problems
    (series,) = dataset.values()
    return series


def extent(series):
    return str(series.first_date.date()), str(series.dates[-1].date())


def said(dataset):
    return " ".join(dataset.notes())
