"""Which days a report covers, given its date."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pycovid.arrays import Ints
from pycovid.errors import InputError
from pycovid.reading.cells.headers import Heading
from pycovid.reading.cells.periods import last_of_month
from pycovid.reading.tables.date_columns import opens_period

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_IF_ENDS = "If a date is the last day of its period, give `dated_by='end'`."


class Coverage(NamedTuple):
    """`period` is "week" or "month" if each report covers one. It ends `shift` days after its date.

    `described` says so in words, unless the reports are daily. `note` passes on an assumption.
    """

    period: str | None = None
    shift: int = 0
    described: str = ""
    note: str | None = None

    def ends(self, days: Ints) -> Ints:
        """The last day of the report of each of these dates."""
        if self.period != "month":
            return days + self.shift
        distinct, which = np.unique(days, return_inverse=True)
        ends = [last_of_month(date.fromordinal(day)).toordinal() for day in distinct.tolist()]
        return np.array(ends, np.int64)[which]


def choose_coverage(
    days: Sequence[Ints],
    period: str | None,
    name: Heading,
    is_cumulative: bool,
    dated_by: str | None,
) -> Coverage:
    """`days` are each location's dates, and `name` heads them. `period` is what they name."""
    dates = [date.fromordinal(day) for day in np.unique(np.concatenate(days)).tolist()]
    steps = np.concatenate([np.diff(own) for own in days])
    step = int(np.median(steps)) if len(steps) else 1
    months = Coverage("month", 0, "calendar months, each ending on its last day")
    if period and dated_by == "start":
        raise InputError(
            f"`dated_by` is for dates, and these are {period}s. To say which day numbered weeks "
            "end on, give `date_format='iso'` for Sunday or `date_format='mmwr'` for Saturday."
        )
    if period == "week":
        return Coverage("week", 0, f"weeks ending on {_WEEKDAYS[dates[0].weekday()]}")
    if period == "month":
        return months

    is_opening = opens_period(name) if dated_by is None else dated_by == "start"
    if 28 <= step <= 31 and len({(day.year, day.month) for day in dates}) == len(dates):
        if all(day == last_of_month(day) for day in dates) and not is_opening:
            return months
        # A running total dated the 1st is the total on that day.
        is_of_month = is_opening or name.is_month or not (is_cumulative or name.has("end|ending"))
        is_one_day = len({day.day for day in dates}) == 1
        if (
            is_one_day
            and (dates[0].day == 1 or name.is_month)
            and is_of_month
            and dated_by != "end"
        ):
            note = f"Each date was taken to stand for the whole of its month. {_IF_ENDS}"
            return months._replace(note=None if dated_by or name.is_month else note)
    if step == 1:
        return Coverage()

    shift = step - 1 if is_opening else 0
    note = f"The dates open their periods, so each report is dated by its last day. {_IF_ENDS}"
    is_weekly = step == 7 and len({day.weekday() for day in dates}) == 1
    weekday = _WEEKDAYS[(dates[0].weekday() + shift) % 7]
    if is_opening:
        described = (
            f"weeks from their date to {weekday}" if is_weekly else "periods from their date"
        )
    else:
        described = (
            f"weeks ending on their date, a {weekday}"
            if is_weekly
            else "periods ending on their date"
        )
    if not (is_opening or dated_by or name.has("end|ending")):
        described += ", unless you give `dated_by='start'`"
    return Coverage(None, shift, described, note if is_opening and not dated_by else None)
