"""A forecast in words and small tables, for the terminal and the page."""

from textwrap import fill
from typing import Any

import pandas as pd

from pycovid.prediction.forecast.result import Forecast

MOST_IN_FULL = 3
_COLUMNS = 96


def ranking(forecast: Forecast) -> pd.DataFrame:
    """The locations that have a forecast as text, those most likely to be growing first."""
    table = forecast.locations().query("status != 'skipped'")
    weekly = forecast.table().query("quantity == 'weekly'").set_index(["location", "date"])
    shown = {
        "location": table["location"],
        "chance growing": table["probability_growing"].map(chance),
        "trend a day": table["daily"].map(_level),
        "growth, % a day": [_growth(row) for _, row in table.iterrows()],
        "last 7 days": table["last_week"].map(
            lambda count: "" if pd.isna(count) else f"{count:,.0f}"
        ),
        "chance of a rise": table["probability_rise"].map(chance),
    }
    for end in forecast.weeks[[0, -1]].unique():
        shown[f"week to {end.day} {end:%b}"] = [
            _count(weekly.loc[name, end]) for name in table["location"]
        ]
    return pd.DataFrame(shown)


def weeks_table(weekly: pd.DataFrame) -> pd.DataFrame:
    """One location's weekly rows of `Forecast.table`, as text."""
    return pd.DataFrame(
        {
            "week ending": weekly["date"].dt.strftime("%Y-%m-%d"),
            "median": weekly["median"].map("{:,.0f}".format),
            "68% band": [f"{a:,.0f} to {b:,.0f}" for a, b in weekly[["q16", "q84"]].to_numpy()],
            "95% band": [f"{a:,.0f} to {b:,.0f}" for a, b in weekly[["q2.5", "q97.5"]].to_numpy()],
        }
    )


def situation(row: pd.Series, quantity: str) -> str:
    """A row of `Forecast.locations` in a few sentences."""
    sentences = []
    if pd.notna(row["daily"]):
        sentences.append(
            f"On {row['last_date'].date()} the trend in {quantity} was {_level(row['daily'])} a "
            f"day, {'growing' if row['growth'] > 0 else 'falling'} by {abs(row['growth']):.1%} a "
            f"day (95% band {row['growth_q2.5']:+.1%} to {row['growth_q97.5']:+.1%}). The chance "
            f"that it is growing is {chance(row['probability_growing'])}."
        )
    if pd.notna(row["probability_rise"]):
        sentences.append(
            f"The chance that the next seven days come to more than the {row['last_week']:,.0f} "
            f"of the last seven is {chance(row['probability_rise'])}."
        )
    return " ".join([*sentences, f"Methods: {row['methods'].replace(' ', ', ')}."])


def late_reports(forecast: Forecast) -> str:
    """Whether they were allowed for, or nothing if the data give no way to."""
    places = [one.place for one in forecast._each.values()]
    options = forecast._grounds.options
    if options.nowcast and any(place.eventual is not None for place in places):
        source = "the delay given" if options.report_delay else "how earlier counts were revised"
        return (
            f"The last counts were corrected for late reports, going by {source}, and the bands "
            "include the doubt about that. `nowcast=False` turns it off."
        )
    if not options.nowcast and any(place.series.vintages for place in places):
        return "The last counts were taken as they stand, with no allowance for late reports."
    return ""


def forecast_text(forecast: Forecast) -> str:
    if len(forecast._each) > MOST_IN_FULL:
        parts = [ranking(forecast).to_string(index=False)]
    else:
        weekly = forecast.table().query("quantity == 'weekly'")
        parts = []
        for _, row in forecast.locations().query("status != 'skipped'").iterrows():
            name = row["location"]
            words = situation(row, forecast._each[name].place.series.quantity)
            table = weeks_table(weekly[weekly["location"] == name]).to_string(index=False)
            parts.append(f"{name}\n{fill(words, _COLUMNS)}\n\n{table}")
    return "\n\n".join(filter(None, [*parts, fill(late_reports(forecast), _COLUMNS)]))


def chance(probability: Any) -> str:
    if pd.isna(probability):
        return ""
    return (
        "over 98%"
        if probability > 0.985
        else "under 2%"
        if probability < 0.015
        else f"{probability:.0%}"
    )


def _level(value: float) -> str:
    return "" if pd.isna(value) else f"{value:,.0f}" if value >= 10 else f"{value:.1f}"


def _growth(row: pd.Series) -> str:
    if pd.isna(row["growth"]):
        return ""
    middle, low, high = (100 * row[f"growth{band}"] for band in ("", "_q2.5", "_q97.5"))
    return f"{middle:+.1f} ({low:+.1f} to {high:+.1f})"


def _count(row: pd.Series) -> str:
    return f"{row['median']:,.0f} ({row['q2.5']:,.0f} to {row['q97.5']:,.0f})"
