"""Tables with a row for each case: recognising one, and choosing its date."""

from dataclasses import replace

import numpy as np

from pycovid.errors import InputError
from pycovid.reading.cells.dates import is_date
from pycovid.reading.cells.headers import EVENTS, Heading
from pycovid.reading.cells.numerals import is_missing
from pycovid.reading.options import ReadOptions
from pycovid.reading.tables.date_columns import with_vintage_column
from pycovid.reading.tables.table import DatedTable, count_repeats, find_column

_ATTRIBUTES = (
    "age|weight|wt|height|ht|bmi|temp|temperature|ct|dose|days|duration|delay|stay|los|contacts"
    "|zip|zipcode|postcode|postal|score|generation|grade|room|ward|phone|years|birth|household"
    "|sex|gender|outcome|severity|infector"
)
_PERSON = "case|patient|person|subject|record|individual|caso|paciente|caseid|patientid"
_BIRTH = "birth|dob|born|birthdate|birthday|nacimiento|nascimento"
_ONSET = r"onset\w*|\w+onset|symptoms?|illness|ill|rash|sintomas|erkrankungs\w+"
# The date that a user would count by, best first, and what is then counted.
_EVENT_DATES = (
    (_ONSET, "cases"),
    (r"specimen|sample[d]?|collect\w+|swab|test(?:ed)?|diagnos\w+|confirm\w+|positive", "cases"),
    (r"admission|admitted|admit|hospitali[sz]\w+|hosp", "admissions"),
    (r"report\w*|notif\w+|received|melde\w+", "cases"),
    ("death|died|dod|deceased|obito", "deaths"),
    (r"outcome|discharged?|recover\w+|infection|exposure|vaccin\w+|updated?|created", "cases"),
    (_BIRTH, "births"),
)
_UNRECOGNISED = 1.5  # a date such as 'date' or 'event date' comes after onset and diagnosis


def is_line_list(table: DatedTable, options: ReadOptions) -> bool:
    """Whether each row is one case. Rows are counted only where no column could hold counts."""
    if table.is_across and options.line_list:
        raise InputError("Dates run across this table, so `line_list=True` cannot apply to it.")
    if table.is_across or options.line_list is not None:
        return bool(options.line_list)
    columns = table.other_columns
    names = [table.heading(column) for column in range(len(table.names))]
    has_age = any(names[c].is_age and table.is_numeric(c) for c in columns)
    has_onset = any(names[c].has(_ONSET) for c in (*table.date_columns, *table.other_dates))
    identifier = find_identifier(table)
    has_birth = any(names[column].has(_BIRTH) for column in table.other_dates)
    is_personal = (
        has_age
        or has_birth
        or (identifier is not None and (has_onset or names[identifier].has(_PERSON)))
    )
    numbers = [
        column
        for column in columns
        if table.is_numeric(column)
        and not (column == identifier or names[column].is_label or _is_attribute(names[column]))
        and not (is_personal and _is_flag(table, column))
    ]
    undated = set(range(len(names))) - {*table.date_columns, *table.other_dates, identifier}
    if any(
        _names_counts(names[c]) for c in undated if not (is_personal and table.distinct(c) == ["1"])
    ):
        return False

    dates = table.codes[:, table.date_columns[0]]
    places = [c for c in columns if names[c].is_place]
    rows_a_day = np.unique(dates[dates > 0], return_counts=True)[1]
    is_uneven = len(set(rows_a_day.tolist())) > 1 and count_repeats(dates, table.groups(places)) > 0
    if numbers:
        is_picked = (
            bool(options.column) and find_column(table.names, str(options.column)) in numbers
        )
        return is_personal and identifier is not None and is_uneven and not is_picked
    if any(_is_mostly_digits(table, c) and not is_personal for c in columns if c != identifier):
        return False  # counts, perhaps, with marks such as '<5'
    if not (is_personal or has_onset or identifier is not None) and table.other_dates:
        return count_repeats(dates, table.groups(table.other_dates)) > 0
    has_repeats = bool((rows_a_day > 1).any())
    is_uneven |= len(set(rows_a_day.tolist())) > 2
    return is_personal or has_onset or is_uneven or (identifier is not None and has_repeats)


def find_identifier(table: DatedTable) -> int | None:
    """The column that numbers or names the cases."""
    vintage = table.vintage_column
    # Each vintage may list the cases again.
    versions = [vintage] if vintage is not None and table.heading(vintage).is_vintage else []
    rows = np.bincount(table.groups(versions)).max(initial=0)
    for column in table.other_columns:
        name = table.heading(column)
        is_numbering = all(w in ("no", "nr", "number", "num", "row", "index") for w in name.words)
        is_numbering &= column == 0 and table.header_line is not None
        is_person = name.has(_PERSON) and all(
            Heading((word,)).has(f"{_PERSON}|no|nr|number|num|name") for word in name.words
        )
        is_code = (name.is_code and not name.is_place) or name.words == ("name",)
        is_distinct = 2 * len(table.distinct(column)) > rows
        if is_person and not name.is_code:  # 'case' could also head counts, which repeat
            is_distinct = len(table.distinct(column)) > 0.95 * rows
            is_distinct &= count_repeats(table.codes[:, table.date_columns[0]]) > 0
        if (is_numbering or is_person or is_code) and is_distinct:
            return column
    return None


def date_the_cases(table: DatedTable, options: ReadOptions) -> tuple[DatedTable, list[int], str]:
    """The table by the date to count by, any column of 0 and 1 to add up, and what is counted."""
    dates = [*table.date_columns, *table.other_dates]
    flags = _flag_asked_for(table, options)
    if not options.date_column:
        wanted = options.sought or (options.quantity or "").casefold()
        fitting = [column for column in dates if _event(table, column)[1] == wanted]
        filled = {c: _count_dates(table, c) for c in (not flags and fitting) or dates}
        fullest = max(filled.values())
        chosen = min(
            filled,
            key=lambda c: (_is_aside(table, c), 2 * filled[c] < fullest, _event(table, c)[0]),
        )
        others = tuple(column for column in dates if column != chosen)
        table = replace(table, date_columns=[chosen], other_dates=others)
        table = with_vintage_column(table, options)
    counted = _event(table, table.date_columns[0])[1]
    if table.heading(table.date_columns[0]).is_report and options.vintage_column is None:
        vintage = table.vintage_column
        if vintage is not None and table.heading(vintage).is_report:
            table = replace(table, vintage_column=None)
    if counted == "births" and not (options.date_column or options.quantity):
        raise InputError(
            "This has a row for each person, but only dates of birth. Add a date of onset or of "
            "report, or give `quantity='births'`."
        )
    is_renamed = options.quantity and not options.needed
    if not (flags or is_renamed) and options.sought == "deaths" != counted:
        raise InputError(
            "This has a row for each case, and no date of death. Give `date_column`, or name a "
            f"column of 0 and 1 with `column`. {table.list_columns()}"
        )
    return table, flags, counted


def _flag_asked_for(table: DatedTable, options: ReadOptions) -> list[int]:
    if not options.column or (options.sought and find_column(table.names, options.column) is None):
        return []
    column = table.find(options.column, "`column`")
    if not _is_flag(table, column):
        raise InputError(
            f"This has a row for each case, and {table.names[column]!r} describes the case, so it "
            "cannot be added up. Leave out `column` to count the rows, or give `line_list=False` "
            "if it does hold counts."
        )
    return [column]


def _event(table: DatedTable, column: int) -> tuple[float, str]:
    """How good a date this is to count by, lowest first, and what it is the date of."""
    name = table.heading(column)
    matches = [(rank, what) for rank, (words, what) in enumerate(_EVENT_DATES) if name.has(words)]
    return max(matches, default=(_UNRECOGNISED, "cases"))


def _is_aside(table: DatedTable, column: int) -> bool:
    return _event(table, column)[1] == "births" or table.heading(column).is_vintage


def _count_dates(table: DatedTable, column: int) -> int:
    codes, rows = np.unique(table.codes[:, column], return_counts=True)
    return int(rows[[is_date(table.grid.texts[code], table.date_format) for code in codes]].sum())


def _names_counts(name: Heading) -> bool:
    is_bare = bool(name.words) and not name.qualifiers and not name.has("confirmed|reported|covid")
    is_counted = name.has(f"deaths|cases|count|total|new|{EVENTS}") and not name.is_place
    return is_counted or (is_bare and not name.has("death|died|dead|deceased|fatal|positive"))


def _is_attribute(name: Heading) -> bool:
    """'age' is one, but 'age 65+' and 'deaths within 28 days' head counts."""
    is_count = name.has(rf"\d+|under|over|all|unknown|deaths|cases|count|{EVENTS}")
    return name.is_age or (name.has(_ATTRIBUTES) and not is_count)


def _is_flag(table: DatedTable, column: int) -> bool:
    stated = {text for text in table.distinct(column) if not is_missing(text)}
    return bool(stated) and stated <= {"0", "1", "0.0", "1.0"}


def _is_mostly_digits(table: DatedTable, column: int) -> bool:
    name, texts = table.heading(column), table.distinct(column)[:100]
    if name.is_label or name.is_place or name.has(f"{_ATTRIBUTES}|agegroup"):
        return False
    return 2 * sum(text.lstrip("<>≤~ ")[:1].isdigit() for text in texts) > len(texts)
