"""What `pycovid forecast-cases` writes, and its fan charts."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from pycovid.evaluation.scores import score_table
from pycovid.models.case_growth.result import CaseForecast
from pycovid.report.case_pages import console_text, linked_table, outcome_sections, table_text
from pycovid.report.html import Block, Section, Table, write_page
from pycovid.report.style import ACCENT, DATA, ESTIMATE, draw_bands, new_figure, use_date_axis
from pycovid.report.tables import write_tables
from pycovid.runs.records import RunTables

_FORMATS = dict.fromkeys(
    ("reported_cases", "forecast_cases", "forecast_cases_low", "forecast_cases_high"), ",.0f"
)
_SHOWN = ["location", "forecast_to", *_FORMATS, "status"]
_SCORE_FORMATS = {
    "wis": ",.1f",
    "relative_wis": ".2f",
    "absolute_error": ",.1f",
    "coverage_68": ".0%",
    "coverage_95": ".0%",
}
_SCORES_MEAN = (
    "Backtest, by week ahead. The weighted interval score (wis) is in cases, and lower is better: "
    "a relative wis under 1 beats a forecast of no change. Coverage should be near 68% and 95%."
)


def fan_figure(result: CaseForecast) -> Figure:
    trials, series = result.backtest, result.series
    title = f"{result.location}: cases forecast from {series.dates[-1].date()}, 68% and 95% bands"
    height = 1 if trials is None else 2
    figure, panels = new_figure(height, 2, title=title, size=(11, 1 + 3.3 * height))
    since = result.fitted.index[0]
    reported = {
        "daily": pd.Series(series.evened(), series.dates).where(series.covered())[since:],
        "cumulative": series.cumulative[series.spans > 0][since:],
    }
    draw_bands(panels[0], result.fitted.index, result.fitted, label="fit, one day ahead")
    for column, (quantity, values) in enumerate(reported.items()):
        table = result.forecast.loc[quantity]
        draw_bands(panels[column], table.index, table, colour=ACCENT, label="forecast")
        _finish(panels[column], values, table["q84"].max(), f"{quantity.title()} cases")
        if trials is not None:
            own = trials[(trials["quantity"] == quantity) & (trials["method"] == "model")]
            for number, (_, path) in enumerate(own.groupby("origin")):
                label = "" if number else "median from each origin"
                panels[2 + column].plot(path["date"], path["median"], color=ESTIMATE, label=label)
            _finish(panels[2 + column], values, 0, f"Backtest of {quantity} cases")
    return figure


def _finish(panel: Axes, reported: pd.Series, keep_in_view: float, title: str) -> None:
    panel.plot(reported, ".", color=DATA, ms=4, label="reported")
    # A wide band's far edge would flatten the data.
    top = min(panel.get_ylim()[1], 1.6 * max(reported.max(), keep_in_view))
    panel.set(title=title, ylim=(0, top))
    panel.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    panel.locator_params(axis="y", integer=True)
    use_date_axis(panel)
    panel.legend(edgecolor="none", fontsize=8)


def case_forecasts_text(result: RunTables) -> str:
    text = console_text(result.outcomes, result["forecast_locations"][_SHOWN], _FORMATS)
    if "backtest" not in result.tables:
        return text
    pooled = table_text(score_table(result["backtest"], []), _SCORE_FORMATS)
    return f"{text}\n\n{_SCORES_MEAN}\n{pooled}"


def write_case_forecasts(result: RunTables, folder: Path) -> None:
    outcomes, table = result.outcomes, result["forecast_locations"]
    write_tables(result.tables, folder)
    blocks: list[Block] = [
        "The model describes one wave that slows as cases mount. It cannot foresee another. "
        "For a forecast to act on, use the command pycovid forecast.",
        Section("Cumulative cases, with 95% bands", [linked_table(table[_SHOWN], _FORMATS)]),
    ]
    if "backtest" in result.tables:
        pooled = Table(score_table(result["backtest"], []), formats=_SCORE_FORMATS)
        blocks.append(Section("Backtest", [_SCORES_MEAN, pooled]))
    write_page(
        folder / "report.html",
        "Forecasts of cases",
        [*blocks, *outcome_sections(outcomes, folder)],
        subtitle="The Richmond Fed's model of case growth",
    )
