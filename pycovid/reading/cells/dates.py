"""Dates as people write them. The order of day and month is decided once, for all of them."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pycovid.arrays import Ints
from pycovid.errors import InputError
from pycovid.series.names import fold

# Days are proleptic ordinals, and 0 stands for "not a date".
NO_DATE = 0
# What every supported pandas can hold.
FIRST_YEAR, LAST_YEAR = 1678, 2261

# Spellings that look like ordinary numbers, so are tried only when there are no other dates.
NUMBER_FORMATS = {
    "serial": "spreadsheet day numbers",
    "unix": "Unix times",
    "week": "ISO weeks, dated by their Sunday",
}

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# English, then French, German, Spanish, Italian, Portuguese and Dutch where they differ.
_MONTHS = (
    "january janvier januar janner enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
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
_WEEK = re.compile(r"(\d{4})[-/ ]?(w?)(\d{1,2})")


class _Spelling(NamedTuple):
    """One text's day under each of `_ORDERS`."""

    kind: str
    days: tuple[int, ...]


def is_date(text: str, date_format: str | None = None) -> bool:
    """Whether `text` is spelled like a date, even an impossible one."""
    if date_format:
        return _by_format(text, date_format) != NO_DATE
    return 6 <= len(text) <= 50 and _spell(text) is not None


def parse_dates(
    texts: Sequence[str], date_format: str | None, where: Callable[[int], str]
) -> tuple[Ints, str]:
    """Each text's day, and how they were read, in words."""
    if date_format:
        days = np.array([_by_format(text, date_format) for text in texts], np.int64)
        return days, NUMBER_FORMATS.get(date_format, f"written {date_format}")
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
    if date_format in NUMBER_FORMATS:
        return date_format
    codes = {"yyyy": "%Y", "yy": "%y", "mmmm": "%B", "mmm": "%b", "mm": "%m", "m": "%m"}
    codes |= {"y": "%Y", "dd": "%d", "d": "%d"}
    pattern = date_format
    if "%" not in pattern:
        pattern = re.sub("|".join(codes), lambda match: codes[match[0]], pattern.lower())
    pattern = pattern.replace("%-", "%")
    fields = re.findall("%(.?)", pattern)
    is_known = set(fields) <= set("aAbBdfGHIjmMpSuUVwWyYzZ") and len(set(fields)) == len(fields)
    if not (is_known and set(fields) & set("yYG") and set(fields) & set("djuwaA")):
        raise InputError(
            f"`date_format` {date_format!r} must place the day, month and year, as in %d/%m/%Y."
        )
    return pattern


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
        i = differ[0]
        raise InputError(
            f"{texts[i]!r} on {where(i)} could be {iso(day_first[i])} or {iso(month_first[i])}, "
            "and no other date settles it. Give `date_format='%d/%m/%Y'` if the day comes first, "
            "or `date_format='%m/%d/%Y'` if the month does."
        )
    return year_last


@lru_cache(maxsize=1 << 14)
def _spell(text: str) -> _Spelling | None:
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
    elif (match := _WITH_NAME.fullmatch(text)) and (month := _month(match[2])):
        before, _, after, last = match.groups()
        if before and not last:
            year_first, year_last = _day(before, month, after), _day(after, month, before)
            either = year_last or year_first
            return _Spelling("month names", (either, either, year_first or year_last))
        if last and not before:
            return _Spelling("month names", (_day(last, month, after),) * 3)
    elif (match := _WEEK.fullmatch(text)) and match[2]:
        return _Spelling(NUMBER_FORMATS["week"], (_by_format(text, "week"),) * 3)
    return None


@lru_cache(maxsize=256)
def _month(name: str) -> int | None:
    name = fold(name)
    months = [n for n, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def _day(year: str, month: str | int, day: str) -> int:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 50 else 1900
    try:
        return _within_range(date(number, int(month), int(day)).toordinal())
    except ValueError:
        return NO_DATE


def _within_range(day: int) -> int:
    first, last = date(FIRST_YEAR, 1, 1).toordinal(), date(LAST_YEAR, 12, 31).toordinal()
    return day if first <= day <= last else NO_DATE


def _by_format(text: str, date_format: str) -> int:
    try:
        if date_format == "serial":
            return _within_range(
                date(1899, 12, 30).toordinal() + int(float(text.replace(",", ".")))
            )
        if date_format == "unix":
            seconds = float(text) / (1000 if float(text) > 1e11 else 1)
            return _within_range(date(1970, 1, 1).toordinal() + int(seconds // 86400))
        if date_format == "week":
            match = _WEEK.fullmatch(text.casefold())
            sunday = match and date.fromisocalendar(int(match[1]), int(match[3]), 7)
            return _within_range(sunday.toordinal()) if sunday else NO_DATE
        return _within_range(datetime.strptime(text, date_format).toordinal())
    except (ValueError, OverflowError):
        pass
    # The format may have the right order, but other separators or no time of day.
    order = "".join(re.findall("%([dmy])", date_format.lower()))[:3]
    spelling = _spell(text)
    if spelling and spelling.kind == "digits" and order in _ORDERS:
        return spelling.days[list(_ORDERS).index(order)]
    return NO_DATE
