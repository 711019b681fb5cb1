"""Weeks and months as people write them. Each stands for its last day."""

import calendar
import re
from datetime import date
from functools import lru_cache

from pycovid.reading.cells.numerals import as_digits
from pycovid.series.names import fold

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
_GAP = r"[-–‐/_, ]{0,3}"
_WEEK_MARK = r"(?P<mark>(?:(?:epi|mmwr|iso) ?)?(?:week|wk|w)|ew|kw|cw|se|s)"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}}){_GAP}(?:{_WEEK_MARK}[-. ]?)?(?P<week>\d\d?)"),
    re.compile(rf"(?:{_WEEK_MARK}[-. ]?)?(?P<week>\d\d?)(?:[-/_, ]{{1,3}}| of )(?P<year>\d{{4}})"),
)
_NAME = r"(?P<month>[^\W\d_]{3,10})\.?"
_MONTH_FORMS = (
    re.compile(r"(?P<year>\d{4})(?:[-–‐/_. 年년]|[- ]?m)(?P<month>\d\d?)[月월]?"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)"),
    re.compile(r"(?P<month>\d\d?)[-–‐/_. ](?P<year>\d{4})"),
    re.compile(rf"{_NAME}{_GAP}'?(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}}|\d\d){_GAP}{_NAME}"),
)


def week_number(text: str) -> tuple[int, int] | None:
    """The year and the week, in 2025-W44, 202544 and the like."""
    match = _match_week(text)
    return (int(match["year"]), int(match["week"])) if match else None


def is_marked_week(text: str) -> bool:
    """Whether it says that it is a week, as 2025-W04 does and 2025-04 does not."""
    match = _match_week(text)
    return bool(match and match["mark"])


def week_end(year: int, week: int, is_mmwr: bool) -> date | None:
    """An MMWR week's Saturday or an ISO week's Sunday, if the year has that week."""
    from epiweeks import Week

    try:
        return Week(year, week, "cdc" if is_mmwr else "iso").enddate()
    except (ValueError, OverflowError):
        return None


def month_end(text: str) -> date | None:
    """The last day of the month in 2023-01, Jan 2023 and the like."""
    for form in _MONTH_FORMS:
        if match := form.fullmatch(_plain(text)):
            year, name = full_year(match["year"]), match["month"]
            month = int(name) if name.isdecimal() else month_number(name)
            if year and month and month <= 12:
                return last_of_month(date(year, month, 1))
    return None


def last_of_month(day: date) -> date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


@lru_cache(maxsize=256)
def month_number(name: str) -> int | None:
    """The month whose name starts so, if there is just one."""
    name = fold(name)
    months = [n for n, names in enumerate(_MONTHS, 1) if f" {name}" in f" {names}"]
    return months[0] if len(months) == 1 else None


def full_year(digits: str) -> int:
    """Two digits stand for 1950 to 2049."""
    year = int(digits)
    return year if len(digits) != 2 else year + (2000 if year < 50 else 1900)


def _match_week(text: str) -> re.Match[str] | None:
    text = _plain(text)
    return _WEEKS[0].fullmatch(text) or _WEEKS[1].fullmatch(text)


def _plain(text: str) -> str:
    """A spreadsheet may take 202544 for a quantity, and write 202,544."""
    digits = as_digits(text)
    return digits if len(digits) == 6 and digits.isdecimal() else text.casefold()
