"""Spellings that could be ordinary numbers or labels, and pass for dates only on evidence."""

import re

import numpy as np

from pycovid.reading.cells.headers import Heading
from pycovid.reading.cells.numerals import is_number
from pycovid.reading.cells.periods import month_end, week_number

# Numbers pass for days only if they fall in about 1980 to 2060.
GUESSES = {
    "serial": r"[3-5]\d{4}([.,]\d+)?",
    "unix": r"[12]\d{9}(\d{3})?",
    "week": r"(.*\D)?(18|19|20)\d\d.*|20\d\D\d{3}|2[.,]0\d+E\+0?5",
    "month": r"(.*\D)?(17|18|19|20)\d\d.*|.*[^\W\d_]{3}.*",
}
_ENOUGH_DATES = 5


def could_be(text: str, date_format: str) -> bool:
    return len(text) <= 30 and bool(re.fullmatch(GUESSES[date_format], text))


def run_like_dates(texts: list[str], date_format: str, name: Heading | None) -> bool:
    """Whether these distinct `texts` are dates. `name` is their heading, if they run down."""
    is_plain_number = all(text.isdecimal() for text in texts)
    is_named = name is not None and (name.is_date or name.is_vintage)
    if name is not None and (name.is_week or name.is_month) and date_format in ("week", "month"):
        if date_format == "week":
            return name.is_week
        return name.is_month and _are_successive_months(texts)
    if name is not None and name.is_measure and not is_named:
        return False
    if name is not None and not is_named and not is_plain_number and all(map(is_number, texts)):
        return False
    is_enough = len(texts) >= _ENOUGH_DATES
    if date_format == "month":
        return (is_named or is_enough or not is_plain_number) and _are_successive_months(texts)
    if date_format == "week":
        weeks = sorted(filter(None, map(week_number, texts)))
        steps = np.diff([52 * year + min(week, 52) for year, week in weeks])
        is_past_december = sum(week > 12 for _, week in weeks) > 1  # one could be a slip
        return is_past_december and (is_named or is_enough) and bool(np.mean(steps == 1) > 0.7)
    if is_named or not (is_plain_number and is_enough):
        return is_named
    steps = np.diff(sorted(map(int, texts)))
    return bool(max(np.mean(steps == 1), np.mean(steps == 7)) > 0.8)


def _are_successive_months(texts: list[str]) -> bool:
    """'Mar-01' and 'Mar-02' are days with no year, not months a year apart."""
    months = sorted({12 * end.year + end.month for end in map(month_end, texts) if end})
    return len(months) > 1 and bool(np.mean(np.diff(months) == 1) >= 0.5)
