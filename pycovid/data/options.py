"""What a user can tell the reader, and the limits that it sets."""

from dataclasses import dataclass

MAX_BYTES = 500_000_000
MAX_LOCATIONS = 100_000
MAX_YEARS = 150
MAX_LOCATION_DAYS = 100_000_000


@dataclass(frozen=True)
class ReadOptions:
    """Each field left empty is worked out from the file."""

    column: str | None = None
    date_column: str | None = None
    location_columns: tuple[str, ...] = ()
    date_format: str | None = None
    cumulative: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
