"""Fan charts of forecasts."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from pycovid.prediction.forecast.location import LocationForecast
from pycovid.prediction.forecast.method import ENSEMBLE
from pycovid.prediction.forecast.quantiles import as_bands
from pycovid.prediction.forecast.weeks import WEEK, known_days
from pycovid.prediction.hub import LEVELS
from pycovid.report.style import (
    ACCENT,
    DATA,
    ESTIMATE,
    PALETTE,
    draw_bands,
    new_figure,
    use_date_axis,
)

if TYPE_CHECKING:
    from pycovid.prediction.forecast.result import Forecast

MOST_PANELS = 12
_PAST_WEEKS = 16
_PAST_DAYS = 42


def fan_chart(one: LocationForecast, weeks: pd.DatetimeIndex) -> Figure:
    """One location's weeks, with each method's median, and its days if the data are daily."""
    series = one.place.series
    has_days = one.daily is not None and len(one.daily) > 0
    title = f"{series.name}: forecast with 68% and 95% bands"
    figure, panels = new_figure(1, 1 + has_days, title=title, size=(10, 4))
    # Fixed margins, as working them out for every location takes as long as the drawing.
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.11, right=0.97, bottom=0.13, top=0.9, wspace=0.27)
    _draw_weeks(panels[0], one, weeks)
    for name, colour in zip(one.methods, PALETTE[2:] * len(one.methods), strict=False):
        medians = one.weekly[name][:, len(LEVELS) // 2]
        panels[0].plot(weeks, medians, ":", color=colour, linewidth=1.2, label=name)
    panels[0].set_ylabel(f"{series.quantity} a week", parse_math=False)
    panels[0].legend(edgecolor="none", fontsize=8, ncols=2)
    if one.daily is not None and has_days:
        recent = series.daily.iloc[-_PAST_DAYS:]
        panels[1].plot(recent.index, recent, ".", color=DATA)
        expected = pd.Series(one.place.daily, series.dates).reindex(recent.index)
        _mark_late_reports(panels[1], recent, expected)
        draw_bands(panels[1], one.daily.index, one.daily)
        panels[1].set_ylabel(f"{series.quantity} a day", parse_math=False)
        use_count_axes(panels[1])
    return figure


def fan_charts(forecast: "Forecast") -> Figure:
    """The weeks of the locations that are most likely to be growing."""
    names = [name for name in forecast.locations()["location"] if name in forecast._each]
    shown = [forecast._each[name] for name in names[:MOST_PANELS]]
    columns = min(len(shown), 2 if len(shown) == 4 else 3)
    rows = -(-len(shown) // columns)
    title = f"Weekly {shown[0].place.series.quantity}, with 68% and 95% bands"
    figure, panels = new_figure(rows, columns, title=title, size=(11, 0.8 + 2.3 * rows))
    for panel, one in zip(panels, shown, strict=False):
        _draw_weeks(panel, one, forecast.weeks)
        name = one.place.series.name
        label = name if len(name) < 36 else f"{name[:34]}…"
        panel.set_title(
            label + " (see warning)" * (one.status == "warning"), fontsize=10, parse_math=False
        )
        panel.tick_params(labelsize=8)
        panel.xaxis.get_offset_text().set_fontsize(8)
    for panel in panels[len(shown) :]:
        panel.set_visible(False)
    return figure


def use_count_axes(panel: Axes) -> None:
    """Every line and point stays in view. A wide band's far edge would flatten them, and is cut."""
    use_date_axis(panel)
    drawn = np.concatenate([np.asarray(line.get_ydata(), float) for line in panel.lines])
    panel.set_ylim(0, max(min(panel.get_ylim()[1], 2 * np.nanmax(drawn, initial=2)), 1))
    panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def _draw_weeks(panel: Axes, one: LocationForecast, weeks: pd.DatetimeIndex) -> None:
    place = one.place
    past = pd.date_range(end=weeks[0] - WEEK, periods=_PAST_WEEKS, freq="7D")
    reported, expected = (
        pd.Series(days, place.series.dates).rolling(7).sum().reindex(past)
        for days in (known_days(place.series), place.daily)
    )
    panel.plot(past, reported, "o-", color=DATA, markersize=3, linewidth=1, label="reported")
    _mark_late_reports(panel, reported, expected)
    table = pd.DataFrame(as_bands(one.weekly[ENSEMBLE]), weeks)
    panel.plot(weeks, table["median"], "o", color=ESTIMATE, markersize=3)
    if not np.isnan(expected.iloc[-1]):  # the fan opens from the last whole week
        table.loc[past[-1]] = expected.iloc[-1]
    table = table.sort_index()
    draw_bands(panel, table.index, table, label="forecast")
    use_count_axes(panel)


def _mark_late_reports(panel: Axes, reported: pd.Series, expected: pd.Series) -> None:
    if len(late := expected[(expected - reported).abs() > np.maximum(0.02 * reported, 0.5)]):
        panel.plot(
            late, "o", color=ACCENT, markersize=4, fillstyle="none", label="with late reports"
        )
