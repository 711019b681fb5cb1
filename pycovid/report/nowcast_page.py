"""What `pycovid nowcast` prints and writes."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from pycovid.prediction.nowcast.result import Nowcast, parts_of
from pycovid.report.case_pages import linked_table, outcome_sections, table_text
from pycovid.report.html import Block, Note, Section, write_page
from pycovid.report.remarks import summaries_text
from pycovid.report.tables import write_tables
from pycovid.runs.job import Outcome
from pycovid.series.names import listed

MOST_IN_FULL = 3
_FORMATS = {
    "date": "%Y-%m-%d",
    **dict.fromkeys(("reported", "nowcast", "nowcast_low", "nowcast_high"), ",.0f"),
    "complete": ".0%",
}
_EXPLAINED = (
    "The latest counts are too low if reports arrive late. The nowcast is what each count is "
    "expected to be once they have all arrived, and low and high are the ends of its 95% band. "
    "Complete is the share that is usually in by now."
)


def _latest(result: Nowcast) -> pd.DataFrame:
    return result.locations()[["location", *_FORMATS, "status"]]


def _heading(result: Nowcast) -> str:
    return "Latest " + " or ".join(dict.fromkeys(part.described for part in parts_of(result)[0]))


def nowcast_text(result: Nowcast, outcomes: Sequence[Outcome]) -> str:
    """A few locations in words, or many in a table."""
    is_short = len(outcomes) <= MOST_IN_FULL
    text = summaries_text(outcomes) if is_short else table_text(_latest(result), _FORMATS)
    return f"{_heading(result)}, as of {result.as_of.date()}, with 95% bands\n{text}"


def write_nowcast(
    result: Nowcast, hub: pd.DataFrame, outcomes: Sequence[Outcome], folder: Path
) -> None:
    """The CSV files, and report.html with the figures that `outcomes` list."""
    tables = {
        "nowcast": result.table(),
        "reported": result.reported(),
        "hub": hub,
        "delays": result.delays(),
        "locations": result.locations(),
    }
    write_tables(tables, folder)
    blocks: list[Block] = [_EXPLAINED]
    if doubtful := [outcome.location for outcome in outcomes if outcome.status == "warning"]:
        blocks.append(Note(f"Read the warnings below for {listed(doubtful)}."))
    blocks.append(Section(_heading(result), [linked_table(_latest(result), _FORMATS)]))
    write_page(
        folder / "report.html",
        "Nowcast",
        [*blocks, *outcome_sections(outcomes, folder)],
        subtitle=f"From what was known on {result.as_of.date()}",
    )
