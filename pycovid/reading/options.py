"""What a user can tell the reader, and the limits that it sets."""

from dataclasses import dataclass

from pycovid.errors import InputError

MAX_BYTES = 500_000_000
MAX_CELLS = 100_000_000
MAX_LOCATIONS = 100_000
MAX_YEARS = 100
MAX_LOCATION_DAYS = 50_000_000
MAX_VINTAGE_VALUES = 10_000_000
MAX_TITLE_ROWS = 100

QUANTITIES = ("deaths", "cases")

_CHOICES = {
    "decimal": (".", ","),
    "cumulative": (True, False),
    "line_list": (True, False),
    "dated_by": ("start", "end"),
    "revisions": ("replace", "add"),
}


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read`. Each field left empty is worked out from the file.

    `needed` is the quantity that the caller must have. Without one, deaths are sought and anything
    else will do.
    """

    needed: str | None = None
    quantity: str | None = None
    column: str | None = None
    date_column: str | None = None
    location_columns: tuple[str, ...] = ()
    vintage_column: str | None = None
    date_format: str | None = None
    dated_by: str | None = None
    cumulative: bool | None = None
    line_list: bool | None = None
    add_rows: bool = False
    drop_repeats: bool = False
    revisions: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for name, (one, other) in _CHOICES.items():
            if (value := getattr(self, name)) not in (None, one, other):
                raise InputError(f"`{name}` must be {one!r} or {other!r}, not {value!r}.")
        if self.quantity is not None and not any(map(str.isalpha, self.quantity)):
            raise InputError(
                f"`quantity` must name what is counted, like 'admissions', not {self.quantity!r}."
            )

    @property
    def sought(self) -> str | None:
        """Deaths or cases, if the caller, `column` or `quantity` asks for one of them."""
        asked = (
            name.strip().casefold() for name in (self.column, self.needed, self.quantity) if name
        )
        return next((name for name in asked if name in QUANTITIES), None)
