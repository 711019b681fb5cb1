"""An outbreak's epidemic curve, and R."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pycovid.arrays import Floats, bands
from pycovid.display.style import (
    ACCENT,
    DATA,
    ESTIMATE,
    draw_bands,
    new_figure,
    use_date_axis,
    use_value_axis,
)
from pycovid.prediction.outbreak.course import Reproduction
from pycovid.prediction.outbreak.situation import Situation

_MOST_BARS = 180
_HEADROOM = 3  # times the tallest bar, beyond which a band runs off the chart
_HIGHEST_R = 12
_PALE = "#9fc3e3"


def outbreak_figure(situation: Situation) -> Figure:
    reproduction = situation.reproduction
    figure, panels = new_figure(1 + bool(reproduction), size=(9, 6.4 if reproduction else 4))
    _draw_curve(panels[0], situation)
    if reproduction:
        panels[0].get_gridspec().set_height_ratios([3, 2])  # type: ignore[union-attr]
        panels[1].sharex(panels[0])
        _draw_r(panels[1], reproduction, "infection" if situation.rates.delay else "onset")
    for panel in panels:
        panel.set_axisbelow(True)
        use_date_axis(panel)
    return figure


def _draw_curve(panel: Axes, situation: Situation) -> None:
    curve, onsets = situation.curve, situation.onsets.to_numpy()[:, 0]
    days = len(curve.share)
    step = 1 if days <= _MOST_BARS else 7

    def in_bars(daily: Floats) -> Floats:
        """Counted back from today."""
        return np.add.reduceat(daily[..., ::-1], np.arange(0, days, step), axis=-1)[..., ::-1]

    listed, total = in_bars(curve.listed.mean(axis=0)), bands(in_bars(onsets[:, :days]))
    dated, imported = in_bars(curve.listed.min(axis=0)), in_bars(curve.imported)
    late = in_bars(curve.expected) - listed
    middle = situation.today - pd.Timedelta(days=(step - 1) / 2)
    x = pd.date_range(end=middle, periods=len(listed), freq=f"{step}D")
    layers = {
        "Reported": ((dated - imported).clip(0), {"color": ESTIMATE}),
        "Reported, imported": (imported, {"color": ACCENT}),
        "Reported, onset estimated": (listed - np.maximum(dated, imported), {"color": _PALE}),
        "Not yet reported": (late, {"color": "#e4e4e4", "hatch": "////", "edgecolor": "#999999"}),
    }
    bottom = np.zeros(len(x))
    for label, (heights, look) in layers.items():
        if heights.sum() >= 0.5:
            shown = heights > 0.02
            where = x[shown], heights[shown], 0.85 * step, bottom[shown]
            panel.bar(*where, label=label, linewidth=0, **look)  # type: ignore[arg-type]
            bottom = bottom + heights.clip(0)
    if (is_open := (late > 0.3) & (total["q97.5"] > total["q2.5"])).any():
        ends = total["q2.5"][is_open], total["q97.5"][is_open]
        panel.vlines(x[is_open], *ends, color=DATA, linewidth=0.8, label="95% band")
    if (ahead := onsets[:, days:]).size:
        ahead = pd.DataFrame(bands(ahead.reshape(len(ahead), -1, step).sum(axis=-1)))
        later = pd.date_range(middle, periods=len(ahead) + 1, freq=f"{step}D")[1:]
        draw_bands(panel, later, ahead, colour=DATA, label="Forecast")
    if (highest := panel.dataLim.ymax) > (top := _HEADROOM * bottom.max() + 2):
        panel.set_ylim(0, top)
        cut_off = f"The 95% band runs off the chart, to {highest:,.0f}."
        panel.text(0.01, 0.98, cut_off, transform=panel.transAxes, va="top", fontsize=9)
    use_value_axis(panel)
    event = "report" if situation.data.is_by_report else "onset"
    title = f"{situation.name}: cases by {'day' if step == 1 else 'week'} of {event}"
    panel.set_title(title, loc="left", fontweight="bold", parse_math=False)
    panel.legend(
        frameon=False, fontsize=9, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.13)
    )


def _draw_r(panel: Axes, reproduction: Reproduction, event: str) -> None:
    table = pd.DataFrame(bands(reproduction.r), reproduction.dates)
    draw_bands(panel, table.index, table)
    panel.axhline(1, color=DATA, linewidth=0.8, linestyle="--")
    if reproduction.mostly_prior.any():
        start, end = table.index[reproduction.mostly_prior][[0, -1]]
        label = "Little evidence yet"
        panel.axvspan(start, end, fill=False, hatch="//", color="#bbbbbb", linewidth=0, label=label)
    if (fall := reproduction.fall_below_one()) is not None:
        panel.plot(fall[[0, 2]], [1, 1], color=ACCENT, linewidth=2.5, label="Fell below 1")
        panel.plot(fall[[1]], [1], "o", color=ACCENT)
    top = min(table["q97.5"].max(), max(1.3 * table["median"].max(), _HIGHEST_R))
    panel.set_ylim(0, 1.05 * max(top, 1.5))
    panel.set_title(f"R by day of {event}", loc="left", fontweight="bold")
    handles, labels = panel.get_legend_handles_labels()
    if len(handles) > 1:
        panel.legend(handles[1:], labels[1:], edgecolor="none", fontsize=9, loc="upper right")
