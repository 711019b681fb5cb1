"""Figures of the transmission model: fits, final growth by location, and projections."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter, StrMethodFormatter

from pycovid.models.seir.result import Transmission
from pycovid.report.style import ACCENT, DATA, ESTIMATE, draw_bands, new_figure, use_date_axis

_COLOURS = {"cases": ESTIMATE, "deaths": ACCENT}
_THOUSANDS = "{x:,.0f}"


def location_figure(result: Transmission) -> Figure:
    title = (
        f"{result.location}: {result.verdict}, {result.final_growth:+.1%} a day "
        f"(model {result.model})"
    )
    figure, (cases, deaths, profile, future) = new_figure(2, 2, title=title, size=(11, 7))
    for panel, quantity in ((cases, "cases"), (deaths, "deaths")):
        table = result.fitted.loc[quantity]
        draw_bands(panel, table.index, table, colour=_COLOURS[quantity], label="model, 68% and 95%")
        panel.plot(table.index, table["reported"], "x", color="#aaaaaa", ms=4, label="reported")
        panel.plot(table.index, table["smoothed"], ".", color="black", ms=4, label="smoothed")
        # One data dump should not flatten everything else.
        top = 1.1 * max(table["q97.5"].max(), table["smoothed"].max())
        panel.set(title=f"Daily {quantity}", ylim=(0, top))

    growth, height = result.profile["final_growth"], result.profile["log_likelihood"]
    profile.plot(growth, height - height.max(), "o-", color=ESTIMATE, ms=3)
    profile.axvspan(*result.final_growth_interval, color=ESTIMATE, alpha=0.15, label="99% interval")
    if growth.min() < 0 < growth.max():
        profile.axvline(0, color=ACCENT, linewidth=1)
    profile.xaxis.set_major_formatter(PercentFormatter(1, decimals=1))
    profile.locator_params(axis="x", nbins=6)
    profile.set(title="Profile log likelihood", xlabel="final growth per day", ylim=(-8, 0.5))

    past = result.fitted.loc["deaths", "reported"].fillna(0).cumsum()
    future.plot(past + result.reported_deaths - past.iloc[-1], color=DATA, label="reported")
    total = result.projection.loc["cumulative"]
    draw_bands(future, total.index, total, colour=ACCENT, label="projected at the best fit")
    future.plot(
        [total.index[-1]] * 2,
        result.projected_range,
        "_-",
        color="black",
        label="over the interval",
    )
    future.set(title="Cumulative deaths, if transmission stays as it is")
    for panel in (cases, deaths, future):
        use_date_axis(panel)
        panel.yaxis.set_major_formatter(StrMethodFormatter(_THOUSANDS))
        panel.locator_params(axis="y", integer=True)
    for panel in (cases, profile, future):
        panel.legend(frameon=False, fontsize=8)
    return figure


def fits_figure(fitted: pd.DataFrame) -> Figure:
    """A small panel for each location in `fitted`, which is laid out like transmission_fits.csv."""
    count = fitted["location"].nunique()
    columns = min(count, 5)
    rows = math.ceil(count / columns)
    title = "Daily cases (blue) and deaths (orange): smoothed data, model mean and 95% band"
    figure, panels = new_figure(rows, columns, title=title, size=(12, 1.8 * rows + 1))
    for panel, (location, both) in zip(panels, fitted.groupby("location"), strict=False):
        for quantity, table in both.groupby("quantity"):
            dates, colour = pd.to_datetime(table["date"]), _COLOURS[str(quantity)]
            panel.fill_between(dates, table["q2.5"], table["q97.5"], color=colour, alpha=0.2, lw=0)
            panel.plot(dates, table["mean"], color=colour, linewidth=1.2)
            panel.plot(dates, table["smoothed"], ".", color="black", ms=1.5)
        panel.set_yscale("symlog", linthresh=1, linscale=0.4)
        panel.set_ylim(bottom=0)
        panel.set_title(str(location), fontsize=9, parse_math=False)
        ticks = dates.iloc[[len(dates) // 10, len(dates) // 2, -len(dates) // 10]]
        panel.set_xticks(ticks, ticks.dt.strftime("%d %b"))
        panel.tick_params(labelsize=7)
    for panel in panels[count:]:
        panel.set_visible(False)
    return figure


def final_growth_figure(table: pd.DataFrame) -> Figure:
    """`table` holds rows of transmission.csv."""
    figure, panel = _ranked(table, "final_growth", "Final growth rate, with its 99% interval")
    panel.axvline(0, color=ACCENT, linewidth=1.2)
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    panel.set_xlabel("per day; left of the line, the epidemic is shrinking")
    panel.legend(frameon=False, loc="lower right")
    return figure


def projections_figure(table: pd.DataFrame) -> Figure:
    """`table` holds rows of transmission.csv."""
    title = f"Cumulative deaths by {table['projected_to'].max()}, if transmission stays as it is"
    figure, panel = _ranked(table, "projected_deaths", title)
    reported = table.sort_values("projected_deaths")["reported_deaths"]
    panel.plot(reported, np.arange(len(table)), "|", color=ACCENT, mew=2, label="reported so far")
    panel.set(xscale="log", xlabel="deaths; bars span the 99% interval of the growth rate")
    panel.xaxis.set_major_formatter(StrMethodFormatter(_THOUSANDS))
    is_narrow = table["projected_deaths_high"].max() < 10 * reported.min()
    panel.xaxis.set_minor_formatter(
        StrMethodFormatter(_THOUSANDS) if is_narrow else NullFormatter()
    )
    panel.legend(frameon=False, loc="lower right")
    return figure


def _ranked(table: pd.DataFrame, column: str, title: str) -> tuple[Figure, Axes]:
    """A dot and a bar for each location, in order of `column`. A doubtful one is hollow."""
    table = table.sort_values(column)
    places = np.arange(len(table))
    figure, (panel,) = new_figure(title=title, size=(9, 2.2 + 0.18 * len(table)))
    panel.hlines(places, table[f"{column}_low"], table[f"{column}_high"], color="#999999", lw=2.5)
    for status, face, label in (
        ("ok", ESTIMATE, "estimate"),
        ("warning", "white", "has a warning"),
    ):
        these = (table["status"] == status).to_numpy()
        if these.any():
            values = table[column][these]
            panel.plot(values, places[these], "o", color=ESTIMATE, mfc=face, ms=5, label=label)
    panel.set_yticks(places, table["location"], fontsize=8, parse_math=False)
    panel.set_ylim(-1, len(table))
    return figure, panel
