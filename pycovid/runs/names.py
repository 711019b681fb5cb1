"""File names for locations, whose own names may hold anything."""

import hashlib
import re
import unicodedata

_PLAIN = re.compile(r"[A-Za-z0-9]+(,? [A-Za-z0-9]+)*")
_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # reserved on Windows
_SPELLINGS = {"us": "US", "and": "and", "of": "of", "the": "the"}
_LONGEST = 60


def safe_name(location: str) -> str:
    """A file stem that no other location shares, even where the file system ignores case.

    "New York, US" is "New-York_US". A name that could not be told from its stem gets a digest.
    """
    letters = unicodedata.normalize("NFKD", location).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", letters.replace(", ", "_"))[:_LONGEST].strip("-_")
    usual_case = re.sub(
        r"\w+", lambda word: _SPELLINGS.get(word[0], word[0].capitalize()), location.lower()
    )
    is_plain = _PLAIN.fullmatch(location) and len(location) <= _LONGEST
    if is_plain and location == usual_case and not _DEVICE.fullmatch(stem):
        return stem
    digest = hashlib.sha256(location.encode(errors="replace")).hexdigest()[:10]
    return f"{stem or 'location'}--{digest}"
