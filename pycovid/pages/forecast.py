"""What `pycovid forecast` writes."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pycovid.display.gallery import save_figures
from pycovid.display.html import (
    Block,
    Cell,
    Picture,
    Section,
    Table,
    methods,
    plain_notes,
    write_page,
)
from pycovid.display.tables import write_tables
from pycovid.display.words import chance, data_dates, day_text, range_text
from pycovid.evaluation.backtest.result import Backtest
from pycovid.pages.backtest import NOTHING_SCORED, SCORES_EXPLAINED, scores_table, verdict
from pycovid.prediction.forecast.briefing import LIKELY
from pycovid.prediction.forecast.changes import outcomes_table
from pycovid.prediction.forecast.figures import fan_chart, small_fan
from pycovid.prediction.forecast.method import DESCRIPTIONS
from pycovid.prediction.forecast.result import Forecast
from pycovid.prediction.forecast.summary import top_blocks
from pycovid.prediction.forecast.text import MOST_IN_FULL, in_detail, weeks_table
from pycovid.spelling import counted

_MOST_NOTES = 60


def write_forecast(
    forecast: Forecast, hub: pd.DataFrame, record: Backtest | str, folder: Path, *, figures: bool
) -> None:
    """`record` is a backtest of recent rounds, or the reason that there is none."""
    tables = {"forecast": forecast.table(), "hub": hub, "locations": forecast.locations()}
    if forecast._grounds.options.until is not None:
        tables["peaks"] = forecast.peak()
    write_tables(tables, folder)
    briefing = forecast._briefing
    views = {entry.name: entry.view for entry in briefing.entries}
    names = list(dict.fromkeys([*views, *forecast._ranked]))
    pictures = save_figures(
        names,
        lambda name: small_fan(views.get(name) or forecast._view(name)),
        folder / "figures" / "forecast",
        wanted=figures,
    )
    blocks = [*top_blocks(briefing, pictures), *_outlook(forecast)]
    if len(outcomes := outcomes_table(briefing)) > 1:
        blocks.append(Section("How the previous forecast did", [Table(outcomes)], folded=True))
    blocks.append(Section("Week by week", _weeks(forecast, figures), folded=True))
    if forecast.problems:
        blocks.append(Section("Without a forecast", forecast.problems.values(), folded=True))
    blocks.append(Section("How such forecasts have scored", _record(record), folded=True))
    blocks.append(methods([*_methods(forecast), *plain_notes(forecast.flags)[:_MOST_NOTES]]))
    series = list(forecast._series.values())
    subject = names[0] if len(names) == 1 else counted(len(names), "location")
    as_of = forecast.as_of if series[0].vintages or series[0].known_on else None
    dates = data_dates(min(one.first_date for one in series), briefing.last_date, as_of)
    write_page(
        folder / "report.html",
        f"Forecast of {series[0].quantity}: {subject}",
        blocks,
        subtitle=f"{dates} Forecast to {day_text(forecast.weeks[-1])}.",
    )


def _outlook(forecast: Forecast) -> Iterator[Block]:
    """The peak and the chance of passing a level. They were asked for, so they are in sight."""
    options, entries = forecast._grounds.options, forecast._briefing.entries
    measure, names = entries[0].view.series.measure, list(forecast._series)
    columns: dict[str, pd.Series] = {}
    if options.until is not None:
        peaks = [row for _, row in forecast.peak().iterrows()]
        heights = [
            Cell(measure.text(row["median"]), range_text(row["q2.5"], row["q97.5"], measure))
            for row in peaks
        ]
        columns["Highest week"] = pd.Series(list(map(_peak_date, peaks)), names)
        columns["Its height"] = pd.Series(heights, names)
        columns["Chance it has passed"] = pd.Series(
            [chance(row["probability_passed"]) for row in peaks], names
        )
    if options.above is not None:
        chances = forecast.locations()["probability_above"].iloc[: len(names)].map(chance)
        heading = f"Chance of a week above {measure.text(options.above)}"
        columns[heading] = chances.set_axis(forecast._ranked)
    if columns:
        table = pd.DataFrame(columns).loc[[entry.name for entry in entries]]
        title = f"Up to {day_text(forecast.weeks[-1])}"
        yield Section(title, [Table(table.reset_index(names="Location"), is_main=True)])


def _peak_date(row: pd.Series) -> Cell:
    early, late = (day_text(row[end], year=False) for end in ("date_q2.5", "date_q97.5"))
    later = ", or later" * bool(row["probability_later"] > 0.025)
    return Cell(day_text(row["date"]), f"{early} to {late}{later}" if early != late else later[2:])


def _weeks(forecast: Forecast, figures: bool) -> Iterator[Section]:
    entries = forecast._briefing.entries
    is_short = len(entries) <= MOST_IN_FULL
    for entry in entries:
        words = f"{in_detail(entry)} {entry.view.situation.outlook * (len(entries) > 1)}"
        blocks: list[Block] = [words.strip(), Table(weeks_table(entry.view))]
        if figures and is_short and len(entry.view.daily):
            blocks.append(Picture(fan_chart(entry.view), f"{entry.name}, by week and by day."))
        yield Section(entry.name, blocks, folded=not is_short)


def _record(record: Backtest | str) -> Iterator[Block]:
    if isinstance(record, str):
        yield record
    elif (scores := record.scores("horizon").query("method == 'ensemble'")).empty:
        yield NOTHING_SCORED
    else:
        yield verdict(record)
        yield from (flag.message for flag in record.flags)
        yield scores_table(scores.drop(columns="method"), SCORES_EXPLAINED)
    yield "A few rounds are a rough guide. The command pycovid backtest scores many more."


def _methods(forecast: Forecast) -> Iterator[str]:
    grounds, briefing = forecast._grounds, forecast._briefing
    used = {name for one in forecast._situations.values() for name in one.methods}
    words = [
        "The forecast starts from how epidemics usually go on, and learns "
        f"from these data, of {counted(grounds.locations_learnt_from, 'location')}.",
        f"Leading signals: {', '.join(grounds.signals)}." if grounds.signals else "",
        f"The trend is that of the {grounds.options.model} model." if grounds.options.model else "",
        late_reports(forecast),
        "The bands include the noise of reporting. They do not foresee a new variant, a new "
        "measure or a change in what is counted.",
    ]
    yield " ".join(filter(None, words))
    yield from (f"Method {name}: {text}" for name, text in DESCRIPTIONS.items() if name in used)
    yield f"Rising, falling and likely mean a chance of {LIKELY:.0%} or more."
    if any(entry.usual is not None for entry in briefing.entries):
        yield (
            "What is usual for the time of year comes from each location's own history, as in "
            f"pycovid alerts. About 1 ordinary week in {1 / briefing.false_alarm_rate:,.0f} is "
            "called unusually high by chance. Leave out unusual years with `exclude`."
        )


def late_reports(forecast: Forecast) -> str:
    """Whether they were allowed for, or nothing if the data give no way to."""
    options = forecast._grounds.options
    if options.nowcast and any(one.has_late_reports for one in forecast._situations.values()):
        source = "the delay given" if options.report_delay else "how earlier counts were revised"
        return (
            f"The last counts were corrected for late reports, going by {source}, and the bands "
            "include the doubt about that. `nowcast=False` turns it off."
        )
    if not options.nowcast and any(one.vintages for one in forecast._series.values()):
        return "The last counts were taken as they stand, with no allowance for late reports."
    return ""
