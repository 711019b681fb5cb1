"""The past days on which a backtest makes its predictions."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from typing import TypeAlias

import pandas as pd

from pycovid.errors import InputError, NothingToFit
from pycovid.evaluation.backtest.tables import dates_in, given_table
from pycovid.prediction.forecast.weeks import DAY, WEEK, last_date, last_weekday, week_end
from pycovid.series.counts import CountSeries, DateLike

RoundsLike: TypeAlias = int | str | PathLike[str] | pd.DataFrame | Iterable[DateLike] | None

DEFAULT_ROUNDS = 26
_WEEKS_BEFORE_THE_FIRST = 4


@dataclass(frozen=True, order=True)
class Round:
    reference_date: pd.Timestamp
    as_of: pd.Timestamp


def choose_rounds(
    series: Sequence[CountSeries], rounds: RoundsLike, *, is_nowcast: bool, until: pd.Timestamp
) -> list[Round]:
    """The rounds given, or the latest so many whose first target is no later than `until`."""
    if rounds is not None and not isinstance(rounds, Integral):
        return _given(series, rounds, is_nowcast)
    count = DEFAULT_ROUNDS if rounds is None else int(rounds)
    if count < 1:
        raise InputError(f"`rounds` must be 1 or more, or a file, not {rounds}.")
    if not (possible := possible_rounds(series, is_nowcast=is_nowcast, until=until)):
        raise NothingToFit(
            f"The data are too short for a backtest, which needs {_WEEKS_BEFORE_THE_FIRST} weeks "
            "before a round, and the final counts of what that round predicts."
        )
    return possible[-count:]


def possible_rounds(
    series: Sequence[CountSeries], *, is_nowcast: bool, until: pd.Timestamp
) -> list[Round]:
    """One a week: on its first vintage, or failing vintages with the data of the week before."""
    weekday = last_weekday(series)
    first = min(one.first_date for one in series) + _WEEKS_BEFORE_THE_FIRST * WEEK - DAY
    vintages = sorted({day for one in series if one.vintages for day in one.vintages.dates})
    if is_nowcast:
        # Daily vintages are taken eight days apart, so that every weekday gets its turn.
        days: list[pd.Timestamp] = []
        for day in vintages:
            is_ready = day >= vintages[0] + _WEEKS_BEFORE_THE_FIRST * WEEK
            if is_ready and (not days or day - days[-1] >= WEEK + DAY * int(day - DAY in vintages)):
                days.append(day)
        found = [Round(day, day) for day in days]
    elif len(vintages) > 1:
        by_week = {week_end(day, weekday): day for day in reversed(vintages) if day >= first}
        found = sorted(Round(*pair) for pair in by_week.items())
    else:
        ends = pd.date_range(week_end(first, weekday), max(map(last_date, series)), freq="7D")
        found = [Round(end + WEEK, end) for end in ends]
    return [one for one in found if one.reference_date <= until]


def _given(series: Sequence[CountSeries], rounds: RoundsLike, is_nowcast: bool) -> list[Round]:
    if isinstance(rounds, Iterable) and not isinstance(rounds, str | pd.DataFrame):
        rounds = pd.DataFrame({"as_of": list(rounds)})
    table = given_table(rounds, "`rounds`", ["as_of"])
    days = dates_in(table, "as_of", "`rounds`")
    if "reference_date" in table:
        references = dates_in(table, "reference_date", "`rounds`")
    else:
        references = days if is_nowcast else [week_end(day, last_weekday(series)) for day in days]
    found = sorted({Round(*pair) for pair in zip(references, days, strict=True)})
    for earlier, one in zip([None, *found], found, strict=False):
        day = one.reference_date.date()
        if earlier and earlier.reference_date == one.reference_date:
            raise InputError(f"`rounds` has two rounds for the reference date {day}. Keep one.")
        if one.as_of > one.reference_date:
            raise InputError(
                f"In `rounds`, the round of {day} has data from {one.as_of.date()}. That is "
                "after its reference date, so it would see the future."
            )
        if is_nowcast and one.as_of != one.reference_date:
            raise InputError(
                f"In `rounds`, the round of {day} has data from {one.as_of.date()}. A nowcast's "
                "reference date is the day of its data."
            )
    return found
