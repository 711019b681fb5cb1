"""What `pycovid transmission` writes."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from pycovid.arrays import BANDS
from pycovid.report.case_pages import console_text, linked_table, location_sections, saved_picture
from pycovid.report.html import Block, Note, Section, write_page
from pycovid.report.tables import write_csv
from pycovid.report.transmission_figures import fits_figure, growth_figure, projections_figure
from pycovid.studies.batch.jobs import Outcome
from pycovid.studies.case_records import rows, stack
from pycovid.studies.transmission.result import COLUMNS

_FORMATS = {
    "model": ".0f",
    "final_growth": "+.1%",
    "final_growth_low": "+.1%",
    "final_growth_high": "+.1%",
    "reported_deaths": ",.0f",
    "projected_deaths": ",.0f",
}
_SHOWN = ["location", "verdict", *_FORMATS, "status"]
_MOST_PANELS = 60


def write_transmission(outcomes: Sequence[Outcome], folder: Path) -> str:
    """Write the tables, figures and report, and return the text for the console."""
    table, fitted = rows(outcomes, COLUMNS), stack(outcomes, "fitted")
    banded = ["location", "date", "quantity", *BANDS]
    write_csv(table, folder / "transmission.csv")
    write_csv(stack(outcomes, "models"), folder / "transmission_models.csv")
    write_csv(stack(outcomes, "projection"), folder / "projections.csv", columns=banded)
    write_csv(
        fitted, folder / "transmission_fits.csv", columns=[*banded, "mean", "reported", "smoothed"]
    )
    done = table[table["verdict"].notna()]
    blocks = [
        *(_overview(done, fitted, folder / "figures") if len(done) > 1 else ()),
        "Unless run with --no-smoothing, intervals are too narrow: smoothing hides noise.",
        Section("All locations", [linked_table(table[_SHOWN], _FORMATS)]),
        *location_sections(outcomes, folder),
    ]
    write_page(
        folder / "report.html",
        "Transmission from cases and deaths",
        blocks,
        subtitle="The model of Romero-Severson, Hengartner, Meadors and Ke (2020)",
    )
    text = console_text(outcomes, table[_SHOWN], _FORMATS)
    return f"{text}\n\n{_headline(done)}" if len(done) > 1 else text


def _headline(done: pd.DataFrame) -> str:
    return (
        f"The epidemic is shrinking in {(done['final_growth'] < 0).sum()} of {len(done)} "
        f"locations, in {(done['verdict'] == 'shrinking').sum()} across the whole 99% interval. "
        f"Deaths, {done['reported_deaths'].sum():,.0f} so far, would reach "
        f"{done['projected_deaths'].sum():,.0f} by {done['projected_to'].max()} "
        "if transmission stayed as it is."
    )


def _overview(done: pd.DataFrame, fitted: pd.DataFrame, folder: Path) -> Iterator[Block]:
    yield Note(_headline(done), "plain")
    yield saved_picture(
        growth_figure(done),
        folder / "transmission_growth.png",
        "The growth of infections that the final transmission rate implies.",
    )
    yield saved_picture(
        projections_figure(done),
        folder / "transmission_projections.png",
        "A projection is not a forecast: where an epidemic is growing, people respond.",
    )
    largest = done.sort_values("reported_deaths")["location"].iloc[-_MOST_PANELS:]
    yield saved_picture(
        fits_figure(fitted[fitted["location"].isin(largest)]),
        folder / "transmission_fits.png",
        f"Fits for the {len(largest)} locations with the most deaths, on a log scale.",
    )
