"""What a user can tell the reader, and the limits that it sets."""

from dataclasses import dataclass

from pycovid.errors import InputError

MAX_BYTES = 500_000_000
MAX_CELLS = 100_000_000
MAX_LOCATIONS = 100_000
MAX_YEARS = 100
MAX_LOCATION_DAYS = 50_000_000

QUANTITIES = ("deaths", "cases")


@dataclass(frozen=True)
class ReadOptions:
    """Each field left empty is worked out from the file.

    `quantity` is what the caller needs. Without one, deaths are sought and cases will do.
    """

    quantity: str | None = None
    column: str | None = None
    date_column: str | None = None
    location_columns: tuple[str, ...] = ()
    date_format: str | None = None
    cumulative: bool | None = None
    add_rows: bool = False
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    vintage_column: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"`decimal` must be '.' or ',', not {self.decimal!r}.")
        if self.cumulative not in (None, True, False):
            raise InputError(f"cumulative must be True or False, not {self.cumulative!r}.")

    @property
    def sought(self) -> str | None:
        """The quantity asked for, by the caller or as the column "deaths" or "cases"."""
        named = (self.column or "").strip().casefold()
        return named if named in QUANTITIES else self.quantity
