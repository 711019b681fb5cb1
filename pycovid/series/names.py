"""Matching names as people type them."""

import contextlib
import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping

from pycovid.errors import InputError

# JHU's spellings, and the names used in their place.
JHU_NAMES = {"Korea, South": "South Korea", "Burma": "Myanmar", "Taiwan*": "Taiwan"}

_SYNONYMS = (
    *JHU_NAMES.items(),
    ("South Korea", "Republic of Korea", "Korea, South"),
    ("US", "USA", "United States", "United States of America"),
    ("United Kingdom", "UK", "The United Kingdom"),
    ("Czechia", "Czech Republic"),
    ("Russia", "Russian Federation"),
    ("Iran", "Iran (Islamic Republic of)"),
    ("Turkey", "Türkiye"),
    ("Vietnam", "Viet Nam"),
    ("Cote d'Ivoire", "Ivory Coast"),
)
_SHORT_WORDS = {"saint": "st", "sankt": "st", "&": "and", "the": ""}
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


def fold(text: str) -> str:
    """`text` without case, accents, spaces or punctuation."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "", text.casefold())


_SYNONYM_KEYS = {
    fold(name): fold(group[0]) for group in _SYNONYMS[len(JHU_NAMES) :] for name in group
}


def spelling_key(name: str) -> str:
    """The same for spellings of one place, such as Córdoba and CORDOBA, or München and Muenchen."""
    with contextlib.suppress(UnicodeError):
        name = name.encode("cp1252").decode()  # as UTF-8 looks after a trip through a spreadsheet
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN_LETTERS)
    letters = re.sub("(?<=[a-z])[\u0300-\u036f]+", "", letters)
    # Between digits, marks tell groups apart: 1.1 from 11, and 0-4 from 04.
    words = re.split(r"(?<!\d)[-\s_.,'’–()*]+|[-\s_.,'’–()*]+(?!\d)", letters)
    key = "".join(_SHORT_WORDS.get(word, word.lstrip("0") or word[:1]) for word in words)
    return _SYNONYM_KEYS.get(key) or re.sub("(?<=[aou])e", "", key)


def listed(names: Iterable[object], limit: int = 8) -> str:
    """Names for a message, cut short where there are many."""
    shown = [repr(str(name)) for name in names]
    more = f" and {len(shown) - limit:,} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more


def check_distinct(names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{name!r} is given {count} times. Locations need distinct names.")


def find_location(wanted: str, names: Iterable[str], aliases: Mapping[str, str]) -> str:
    """The one of `names` that `wanted` means. A whole name wins over the start of one."""
    names, key = list(names), fold(wanted)
    synonyms = {fold(name) for group in _SYNONYMS if key in map(fold, group) for name in group}
    attempts = (
        (name for name in names if fold(name) == key),
        (name for name in names if fold(name) in synonyms),
        (name for alias, name in aliases.items() if fold(alias) == key),
        (name for name in names if key in _shortened(name)),
    )
    for attempt in attempts:
        matches = list(dict.fromkeys(attempt))
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise InputError(f"{wanted!r} could be {listed(matches)}. Give the name in full.")
    near = _nearest(key, names)
    hint = f"Nearest names: {listed(near)}" if near else f"The data have {listed(names)}"
    raise InputError(f"There is no location {wanted!r}. {hint}.")


def _shortened(name: str) -> list[str]:
    """'Cook, Illinois, US' answers to 'Cook' and to 'Cook, Illinois'."""
    parts = name.split(",")
    return [fold("".join(parts[:count])) for count in range(1, len(parts))]


def _nearest(key: str, names: list[str]) -> list[str]:
    by_key = {short: name for name in names for short in _shortened(name)[:1]}
    by_key |= {fold(name): name for name in names}
    close = difflib.get_close_matches(key, by_key, n=5)
    containing = [other for other in by_key if len(key) > 2 and key in other]
    return list(dict.fromkeys(by_key[other] for other in close + containing))[:5]
