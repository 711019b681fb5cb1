"""What `pycovid fit` writes once every location has ended."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pycovid.arrays import BANDS, RATE_COLUMNS
from pycovid.display.gallery import FIGURE_BYTES
from pycovid.display.html import (
    Block,
    Cell,
    Lead,
    Link,
    Note,
    Picture,
    Section,
    Table,
    compact_png,
    methods,
    plain_notes,
    warning_notes,
    write_page,
)
from pycovid.display.tables import write_csv
from pycovid.display.words import data_dates, day_text, names_text
from pycovid.flags import Flag
from pycovid.results.overview_figure import overview_figure
from pycovid.results.saved_fits import SavedFits
from pycovid.results.summary import TOO_FEW, band_text, level_text
from pycovid.runs.job import Outcome
from pycovid.runs.names import safe_name
from pycovid.series.measure import Measure
from pycovid.series.wording import TimeUnit

ESTIMATE_COLUMNS = ("location", "date", "day", "quantity", *BANDS)
_MOST_UNFOLDED = 6
_DETAILS = {
    "model": "model",
    "components": "waves",
    "start": "day 0",
    "days": "days",
    "rhat_max": "R-hat",
    "ess_min": "effective draws",
    "divergences": "divergences",
    "seconds": "CPU seconds",
}
_URGENCY = {"failed": 0, "warning": 1, "ok": 2, "skipped": 3}


def write_fit_tables(fits: SavedFits) -> None:
    has_rates = any(one.record.get("has_rates") for one in fits.outcomes)
    columns = [*ESTIMATE_COLUMNS, *(RATE_COLUMNS if has_rates else ()), *fits.by]
    write_csv(fits.locations(), fits.folder / "locations.csv")
    write_csv(fits.estimate_parts(), fits.folder / "estimates.csv", columns=columns)


def write_fit_report(fits: SavedFits) -> None:
    only = fits.outcomes[0].location if len(fits.outcomes) == 1 else None
    many = f"{len(fits.outcomes):,} {'series' if fits.by else 'locations'}"
    title = f"Trend and growth: {only or many}"
    fitted = [one.record for one in fits.outcomes if one.has_result]
    subtitle = f"{fits.tally()}."
    if fitted:
        first = min(record["row"]["start"] for record in fitted)
        last = max(record["latest"]["date"] for record in fitted)
        subtitle = f"{data_dates(pd.Timestamp(first), pd.Timestamp(last))} {subtitle}"
    write_page(fits.folder / "report.html", title, _blocks(fits), subtitle=subtitle)


def latest_table(fits: SavedFits) -> pd.DataFrame:
    """Each location's status, and its estimates on its last day as `Cell`s."""
    rows = []
    for outcome in fits.outcomes:
        row: dict[str, Any] = {"location": outcome.location, "status": outcome.status}
        if outcome.has_result:
            latest = _latest(outcome)
            unit, r = TimeUnit(latest["period"]), latest["r"]
            on_date = f", on {day_text(pd.Timestamp(r['date']), year=False)}" if "date" in r else ""
            row |= {
                "last day": latest["date"],
                latest["of"]: _cell(level_text(latest["level"], Measure(**latest["measure"]))),
                f"growth a {unit.noun}": _cell(band_text(latest["growth"], unit.change)),
                "R": _cell(band_text(r, "{:.2f}".format), on_date) if r else Cell(TOO_FEW),
            }
        rows.append(row)
    return pd.DataFrame(rows).fillna("")


def location_sections(fits: SavedFits, *, overview: bool = False) -> Iterator[Block]:
    """The warnings, the table of locations, and as many figures as a mailed page can carry."""
    pictures, is_short = _pictures_within_budget(fits), len(fits) <= _MOST_UNFOLDED
    yield from warning_notes(_flags(fits))
    table = latest_table(fits)
    table["location"] = [
        Link(name, safe_name(name)) if name in pictures else name for name in table["location"]
    ]
    reasons = ["" if one.has_result else one.message for one in fits.outcomes]
    caption = "Estimates for each location's last day: the median, and its 95% interval."
    yield Table(table, caption, remarks=reasons, is_main=True)
    if overview and len(fits) > 1:
        yield Picture(
            overview_figure(fits), "Each location's median growth. The axes cut off spikes."
        )

    drawn = sum(fits.figure_path(location) is not None for location in fits)
    blocks: list[Block] = []
    if drawn > len(pictures):
        text = (
            f"To stay small enough to mail, this page holds {len(pictures):,} of the {drawn:,} "
            "figures, those with warnings first. All of them are in the figures folder."
        )
        blocks.append(Note(text, "plain"))
    for name in filter(pictures.__contains__, fits):
        picture = Picture(pictures[name], f"{name}: medians, with 68% and 95% bands.")
        blocks.append(Section(name, [picture], safe_name(name), folded=not is_short))
    if blocks:
        yield from blocks if is_short else [Section("Each location", blocks)]


def _blocks(fits: SavedFits) -> Iterator[Block]:
    fitted = [one for one in fits.outcomes if one.has_result]
    if fitted:
        yield Lead(_one_location(fitted[0]) if len(fitted) == 1 else _many_locations(fitted))
    yield from location_sections(fits, overview=True)
    if fitted:
        rates = dict.fromkeys(one.record["rates"] for one in fitted if "rates" in one.record)
        engines = ", ".join(sorted({one.record["engine"] for one in fitted}))
        details = pd.DataFrame(
            {"location": one.location}
            | {label: one.record["row"][name] for name, label in _DETAILS.items()}
            for one in fitted
        )
        table = Table(details, f"Engine: {engines}.", formats={"R-hat": ".3f"})
        yield methods([*rates, *plain_notes(_flags(fits)), table])


def _one_location(outcome: Outcome) -> str:
    latest = _latest(outcome)
    unit, growth = TimeUnit(latest["period"]), latest["growth"]
    level = level_text(latest["level"], Measure(**latest["measure"]))
    return (
        f"On {day_text(pd.Timestamp(latest['date']))} the trend is {_direction(latest)}, at "
        f"{band_text(growth, unit.change)} a {unit.noun}. {latest['of']}: {level}."
    )


def _many_locations(fitted: list[Outcome]) -> str:
    """A total is named by itself, and is not counted as one more place."""
    totals = [one for one in fitted if _latest(one)["is_aggregate"]]
    places = [one for one in fitted if not _latest(one)["is_aggregate"]] or totals
    named: dict[str, list[str]] = {}
    for one in sorted(places, key=lambda one: -_latest(one)["growth"]["median"]):
        named.setdefault(_direction(_latest(one)), []).append(one.location)
    counts = ", ".join(f"{direction} in {len(names):,}" for direction, names in named.items())
    text = f"Of {len(places):,} series, the trend is {counts}."
    if "rising" in named:
        text += f" Rising: {names_text(named['rising'])}."
    if len(totals) == 1:
        text += f" The total, {totals[0].location}, is {_direction(_latest(totals[0]))}."
    return text


def _direction(latest: dict[str, Any]) -> str:
    growth = latest["growth"]
    if growth["q2.5"] > 0 or growth["q97.5"] < 0:
        return "rising" if growth["median"] > 0 else "falling"
    if growth["q16"] > 0 or growth["q84"] < 0:
        return "probably rising" if growth["median"] > 0 else "probably falling"
    return "of no clear direction"


def _latest(outcome: Outcome) -> dict[str, Any]:
    """`latest_figures`. The folders of earlier releases hold daily counts, under other names."""
    latest = outcome.record["latest"]
    if "level" in latest:
        return latest
    r = outcome.record.get("r_infections") or latest["r_sir"]
    assumed = {"period": "day", "of": "daily trend", "measure": {}, "is_aggregate": False}
    return latest | assumed | {"level": latest["daily"], "r": r}


def _flags(fits: SavedFits) -> dict[str, list[Flag]]:
    return {
        one.location: [Flag("", *flag) for flag in one.record["flags"]]
        for one in fits.outcomes
        if one.has_result
    }


def _cell(band: str, remark: str = "") -> Cell:
    median, _, rest = band.partition(" (")
    return Cell(median, rest.removesuffix(")") + remark)


def _pictures_within_budget(fits: SavedFits) -> dict[str, bytes]:
    pictures, room = {}, FIGURE_BYTES
    for outcome in sorted(fits.outcomes, key=lambda one: _URGENCY[one.status]):
        if path := fits.figure_path(outcome.location):
            png = compact_png(path.read_bytes())
            if (room := room - len(png)) < 0:
                break
            pictures[outcome.location] = png
    return pictures
