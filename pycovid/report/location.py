"""The figure of one location."""

import base64
import html
import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pycovid.epidemic.rates import rates_for
from pycovid.report.style import ACCENT, DATA, draw_bands, new_figure, png_bytes, use_date_axis
from pycovid.results.summary import describe_infections, describe_rates, summarise_fit
from pycovid.results.tables import FitTables

_CLOSE_UP = 31


def plot_location(fit: FitTables) -> Figure:
    approximate = ", approximate" if fit.options.quick else ""
    title = f"{fit.location} ({fit.model} model{approximate})"
    rows = 3 if "infections" in fit.quantities else 2
    footnote = (
        f"Medians with 68% and 95% bands. Day 0 is {fit.dates[0].date()}. Engine: {fit.engine}.\n"
        + textwrap.fill(describe_rates(fit), 165)
    )
    figure, panels = _laid_out(rows, title, footnote)
    daily, total, growth, close_up = panels[-4:]
    if rows == 3:
        _draw_by_infection(*panels[:2], fit=fit)
    _draw_daily(daily, fit)

    draw_bands(total, fit.dates, fit.cumulative())
    total.plot(fit.series.cumulative[fit.dates], color=DATA, linestyle="--", linewidth=1)
    _set_title(total, f"Cumulative {fit.series.quantity}")

    percent = 100 * fit.growth()
    recovery_rate = rates_for(fit.assumptions, fit.series).stages_of("sir").recovery_rate or 0.2
    _draw_growth(growth, percent, recovery_rate)
    _set_title(growth, "Growth rate")
    _draw_growth(close_up, percent.iloc[:_CLOSE_UP].reset_index(drop=True), recovery_rate)
    _set_title(close_up, "Growth rate, first 30 days")
    close_up.set_xlabel("Day")
    close_up.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    for panel in (daily, total, growth):
        use_date_axis(panel)
    return figure


def location_html(fit: FitTables) -> str:
    """A fit as a notebook shows it."""
    picture = base64.b64encode(png_bytes(plot_location(fit))).decode()
    return (
        f'<pre style="font-family: monospace">{html.escape(summarise_fit(fit))}</pre>'
        f'<img alt="Trend and growth rate" src="data:image/png;base64,{picture}">'
    )


def _laid_out(rows: int, title: str, footnote: str) -> tuple[Figure, list[Axes]]:
    """With set margins, since Matplotlib takes longer to find them than to draw the figure."""
    height = 0.8 + 2.95 * rows  # inches, as are the margins
    figure, panels = new_figure(rows, 2, size=(10, height))
    figure.set_layout_engine(None)
    figure.subplots_adjust(
        left=0.08,
        right=0.93,
        bottom=(0.6 + 0.135 * len(footnote.splitlines())) / height,
        top=1 - 0.62 / height,
        wspace=0.38,
        hspace=0.3,
    )
    figure.suptitle(title, y=1 - 0.07 / height, fontweight="bold", parse_math=False)
    figure.supxlabel(footnote, y=0.05 / height, fontsize=8, color=DATA)
    return figure, panels


def _set_title(panel: Axes, title: str) -> None:
    panel.set_title(title, y=1, parse_math=False)  # with no `y`, every label is measured for one


def _draw_by_infection(r: Axes, infections: Axes, *, fit: FitTables) -> None:
    marked = fit.draws("mostly_prior")[0] > 0
    for panel, quantity in ((r, "r_infections"), (infections, "infections")):
        table = fit.table(quantity)
        draw_bands(panel, fit.dates, table, label="")
        # Bands that the reports no longer hold in can be any width, and would flatten the rest.
        revealed = table[~marked] if not marked.all() else table
        top = min(table["q97.5"].max(), 1.25 * revealed["q84"].max())
        panel.set_ylim(0, max(1.05 * top, 1.2))
        if marked.any():
            half_day = pd.Timedelta(hours=12)
            panel.axvspan(
                fit.dates[marked][0] - half_day,
                fit.dates[-1] + half_day,
                facecolor=(1, 1, 1, 0.5),
                edgecolor=(0.3, 0.3, 0.3, 0.35),
                hatch="///",
                linewidth=0,
                zorder=3,
                label="too recent to tell: mostly the prior",
            )
        use_date_axis(panel)
    r.axhline(1, color=DATA, linewidth=0.8)
    _set_title(r, "R, by date of infection")
    if marked.any():
        r.legend(fontsize=8, framealpha=0.6)
    _set_title(infections, f"Daily infections ({describe_infections(fit)})")


def _draw_daily(panel: Axes, fit: FitTables) -> None:
    trend, reported = fit.daily(), fit.reports()
    per_day = reported["count"] / reported["days"]
    middle = reported.index - pd.to_timedelta((reported["days"] - 1) / 2, unit="D")
    label = "reported" if (reported["days"] == 1).all() else "reported, per day covered"
    # One dump can be a hundred times the trend, and would flatten it against the axis.
    top = 1.05 * max(trend["median"].max(), min(per_day.max(), 2.2 * trend["median"].max()))
    shown = per_day.clip(-0.05 * top, top)
    aside = reported["set_aside"].to_numpy()
    beyond = (shown != per_day).to_numpy() & ~aside
    for where, name, marker, colour, size in (
        (~aside & ~beyond, label, ".", DATA, 2.5),
        (beyond, "off the scale", "d", DATA, 4),
        (aside, "set aside", "x", ACCENT, 5),
    ):
        if where.any():
            panel.plot(middle[where], shown[where], marker, color=colour, ms=size, label=name)
    draw_bands(panel, fit.dates, trend, label="trend")
    panel.set_ylim(-0.08 * top, 1.04 * top)
    _set_title(panel, f"Daily {fit.series.quantity}")
    panel.legend(fontsize=8, framealpha=0.6)


def _draw_growth(panel: Axes, percent: pd.DataFrame, recovery_rate: float) -> None:
    draw_bands(panel, percent.index, percent)
    panel.axhline(0, color=DATA, linewidth=0.8)
    panel.set_ylabel("% a day")
    # Keep the median and inner band in view, even where an onset makes the outer band explode.
    inner = np.append(percent[["q16", "q84"]].to_numpy(), 0)
    low, high = np.nanmin(inner), np.nanmax(inner)
    bottom, top = panel.get_ylim()
    panel.set_ylim(max(bottom, low - 0.5 * (high - low)), min(top, high + 0.5 * (high - low)))
    slope = 1 / (100 * recovery_rate)
    axis = panel.secondary_yaxis(
        "right",
        functions=(lambda g: 1 + slope * np.asarray(g), lambda r: (np.asarray(r) - 1) / slope),
    )
    axis.set_ylabel("R (SIR)")
    axis.yaxis.set_major_formatter(lambda r, _: f"{r:.3g}" if r >= 0 else "")
