"""Dates as people write them. The order of day and month is decided once, for all of them."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pycovid.arrays import Ints
from pycovid.errors import InputError
from pycovid.reading.cells.periods import (
    full_year,
    is_marked_week,
    last_of_month,
    month_end,
    month_number,
    week_end,
    week_number,
)

# Days are proleptic ordinals, and 0 stands for "not a date".
NO_DATE = 0
# What every supported pandas can hold.
FIRST_YEAR, LAST_YEAR = 1678, 2261

WEEK_FORMATS = {"week": "ISO weeks", "mmwr": "MMWR weeks"}
PERIOD_FORMATS = WEEK_FORMATS | {"month": "months"}
_NAMED_FORMATS = PERIOD_FORMATS | {"serial": "spreadsheet day numbers", "unix": "Unix times"}
_OTHER_NAMES = {"iso": "week", "epiweek": "mmwr", "cdc": "mmwr"}

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_TIME = re.compile(
    r"(?:t|,? (?:at )?|:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:[a-z]{1,4})? ?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_DECORATION = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |^[x_'](?=\d)|(?<=\d)(?:st|nd|rd|th|er)\b"
    r"| (?:of|de)(?= )|[.日일z]$|(?<=^\d{8})\.0+$"
)
_THREE_PARTS = re.compile(r"(\d{1,4})[-–‐/._ 年년]+(\d{1,2})[-–‐/._ 月월]+(\d{1,4})")
_WITH_NAME = re.compile(
    r"(?:(\d{1,4})[-/. ]*)?([^\W\d_]{3,10})[-/., ]*(\d{1,4})(?:[-/, ]+(\d{2,4}))?"
)
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?\S* ?(?:([ap])\.?m)?", re.IGNORECASE)


class _Spelling(NamedTuple):
    """One text's day under each of `_ORDERS`."""

    kind: str
    days: tuple[int, ...]


def is_date(text: str, date_format: str | None = None) -> bool:
    """Whether `text` is spelled like a date, even an impossible one."""
    if date_format in WEEK_FORMATS:
        return 1 <= (week_number(text) or (0, 0))[1] <= 53
    if date_format:
        return _by_format(text, date_format) != NO_DATE
    return 6 <= len(text) <= 50 and _spell(text) is not None


def parse_dates(
    texts: Sequence[str], date_format: str | None, where: Callable[[int], str]
) -> tuple[Ints, str]:
    """Each text's day, and how they were read, in words."""
    if date_format:
        days = np.array([_by_format(text, date_format) for text in texts], np.int64)
        return days, _NAMED_FORMATS.get(date_format, f"written {date_format}")
    spellings = [_spell(text) or _Spelling("", (NO_DATE,) * 3) for text in texts]
    kinds = {spelling.kind: i for i, spelling in enumerate(spellings) if spelling.kind}
    if "digits" in kinds and len(kinds) > 1:
        # A spreadsheet converts only the dates that suit its own order, and swaps those.
        first, second = kinds.pop("digits"), min(kinds.values())
        raise InputError(
            f"Dates are written in two ways: {texts[first]!r} on {where(first)} and "
            f"{texts[second]!r} on {where(second)}. A spreadsheet may have swapped day and month "
            "in some. Write them all one way."
        )
    readings = dict(zip(_ORDERS, np.array([s.days for s in spellings]).T, strict=True))
    order = _choose_order(readings, texts, where)
    return readings[order], _ORDERS[order] if "digits" in kinds else " or ".join(sorted(kinds))


def strptime_format(date_format: str) -> str:
    """A checked `date_format`. The spreadsheet style, dd/mm/yyyy, is taken too."""
    name = _OTHER_NAMES.get(date_format.lower(), date_format.lower())
    if name in _NAMED_FORMATS:
        return name
    codes = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "m": "%m"}
    codes |= {"y": "%Y", "dd": "%d", "d": "%d"}
    pattern = date_format
    if "%" not in pattern:
        pattern = re.sub("|".join(codes), lambda match: codes[match[0]], pattern.lower())
    pattern = pattern.replace("%-", "%")
    fields = re.findall("%(.?)", pattern)
    is_known = set(fields) <= set("aAbBdfGHIjmMpSuUVwWyYzZ") and len(set(fields)) == len(fields)
    if is_known and re.fullmatch("[yY][mbB]|[mbB][yY]", "".join(fields)):
        return "month"
    if not (is_known and set(fields) & set("yYG") and set(fields) & set("djuwaA")):
        raise InputError(
            f"`date_format` {date_format!r} must place the day, month and year, as in %d/%m/%Y, "
            "or be one of 'iso' and 'mmwr' for numbered weeks, or 'month'."
        )
    return pattern


def seconds_into_day(text: str) -> int:
    """The time of day in a timestamp, or 0."""
    if not (match := _CLOCK.search(text)):
        return 0
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p")
    return min(3600 * hour + 60 * minute + second, 86_399)


def iso(day: int) -> str:
    return date.fromordinal(int(day)).isoformat()


def _choose_order(
    readings: dict[str, Ints], texts: Sequence[str], where: Callable[[int], str]
) -> str:
    # With two-digit years, days taken for years spread the dates over decades.
    def years(order: str) -> float:
        days = readings[order][readings[order] != NO_DATE]
        return len(np.unique(days // 365)) / len(days) if len(days) else np.inf

    valid = {order: np.count_nonzero(days) for order, days in readings.items()}
    year_last = max(("dmy", "mdy"), key=valid.__getitem__)
    if 2 * valid["ymd"] > valid[year_last] and 2 * years("ymd") < years(year_last):
        return "ymd"
    day_first, month_first = readings["dmy"], readings["mdy"]
    only_day_first = np.flatnonzero((day_first != NO_DATE) & (month_first == NO_DATE))
    only_month_first = np.flatnonzero((month_first != NO_DATE) & (day_first == NO_DATE))
    if len(only_day_first) and len(only_month_first):
        first, second = only_day_first[0], only_month_first[0]
        raise InputError(
            f"{texts[first]!r} on {where(first)} has the day first, but {texts[second]!r} on "
            f"{where(second)} has the month first. Write all dates one way."
        )
    differ = np.flatnonzero(day_first != month_first)
    if valid["dmy"] == valid["mdy"] and len(differ):
        for order in ("dmy", "mdy"):
            if _are_months_across_years(readings[order]):
                return order
        i = differ[0]
        raise InputError(
            f"{texts[i]!r} on {where(i)} could be {iso(day_first[i])} or {iso(month_first[i])}, "
            "and no other date settles it. Give `date_format='%d/%m/%Y'` if the day comes first, "
            "or `date_format='%m/%d/%Y'` if the month does."
        )
    return year_last


def _are_months_across_years(days: Ints) -> bool:
    """As a spreadsheet writes months. The other reading is the first days of each January."""
    dates = [date.fromordinal(day) for day in np.unique(days[days != NO_DATE]).tolist()]
    is_next = [last_of_month(a).toordinal() + 1 == b.toordinal() for a, b in pairwise(dates)]
    return dates[0].day == 1 and all(is_next) and dates[0].year < dates[-1].year


@lru_cache(maxsize=1 << 14)
def _spell(text: str) -> _Spelling | None:
    if is_marked_week(text):
        return _Spelling(WEEK_FORMATS["week"], (_period_end(text, "week"),) * 3)
    text = _DECORATION.sub("", _TIME.sub("", text.casefold()))
    if re.fullmatch(r"\d{8}", text):
        day = _day(text[:4], text[4:6], text[6:])
        return _Spelling("year first", (day,) * 3) if day else None
    if match := _THREE_PARTS.fullmatch(text):
        a, b, c = match.groups()
        if len(a) == 4 and len(c) <= 2:
            return _Spelling("year first", (_day(a, b, c),) * 3)
        if len(a) <= 2 and len(c) in (2, 4):
            return _Spelling("digits", (_day(c, b, a), _day(c, a, b), _day(a, b, c)))
        if len(a) == 2 and len(c) == 1:
            return _Spelling("digits", (NO_DATE, NO_DATE, _day(a, b, c)))
    elif (match := _WITH_NAME.fullmatch(text)) and (month := month_number(match[2])):
        before, _, after, last = match.groups()
        if before and not last:
            year_first, year_last = _day(before, month, after), _day(after, month, before)
            either = year_last or year_first
            return _Spelling("month names", (either, either, year_first or year_last))
        if last and not before:
            return _Spelling("month names", (_day(last, month, after),) * 3)
    return None


def _day(year: str, month: str | int, day: str) -> int:
    try:
        return _within_range(date(full_year(year), int(month), int(day)).toordinal())
    except ValueError:
        return NO_DATE


def _within_range(day: int) -> int:
    first, last = date(FIRST_YEAR, 1, 1).toordinal(), date(LAST_YEAR, 12, 31).toordinal()
    return day if first <= day <= last else NO_DATE


def _period_end(text: str, date_format: str) -> int:
    if date_format == "month":
        end = month_end(text)
    else:
        number = week_number(text)
        end = week_end(*number, is_mmwr=date_format == "mmwr") if number else None
    return _within_range(end.toordinal()) if end else NO_DATE


def _by_format(text: str, date_format: str) -> int:
    if date_format in PERIOD_FORMATS:
        return _period_end(text, date_format)
    try:
        if date_format == "serial":
            return _within_range(
                date(1899, 12, 30).toordinal() + int(float(text.replace(",", ".")))
            )
        if date_format == "unix":
            seconds = float(text) / (1000 if float(text) > 1e11 else 1)
            return _within_range(date(1970, 1, 1).toordinal() + int(seconds // 86400))
        return _within_range(datetime.strptime(text, date_format).toordinal())
    except (ValueError, OverflowError):
        pass
    # The format may have the right order, but other separators or no time of day.
    order = "".join(re.findall("%([dmy])", date_format.lower()))[:3]
    spelling = _spell(text)
    kinds = ("digits", "year first") if order == "ymd" else ("digits",)
    if spelling and spelling.kind in kinds and order in _ORDERS:
        return spelling.days[list(_ORDERS).index(order)]
    return NO_DATE
