"""Columns that split a location's count into groups, such as ages, and the label of their total."""

from pycovid.reading.cells.headers import Heading, heading
from pycovid.reading.tables.table import DatedTable

_STRATA = (
    r"age|ages|age(?:group|band|cat)\w*|alter\w*|edad|sex|sexo|sexe|gender|geschlecht|race"
    r"|ethnic\w+|group|category|stratum|strata|(?:sub|sero)?type|variant|status|setting|cause"
)
_TOTAL = (
    "all|totals?|overall|both|combined|any|everyone|sum|alle|gesamt|insgesamt|summe|tous|toutes"
    "|ensemble|tod[oa]s|ambos|totale|totaal|totalt|tutti|persons|allages"
)
_OF_WHAT = (
    "grand|of|the|ages?|groups?|sexes|genders|races|ethnicities|people|population|cases|deaths"
    "|patients|causes|types|categories|regions|areas|districts|states|sites|sexos|edades|years"
)


def is_stratum(table: DatedTable, column: int) -> bool:
    return table.heading(column).has(_STRATA)


def is_total_label(label: str, column: Heading) -> bool:
    """'All ages' and 'Total' are, but 'All other' and 'All Saints' are not."""
    if label in ("0+", "00+"):
        return True
    own = {form for word in column.words for form in (word, f"{word}s", f"{word}es")}
    words = [Heading((word,)) for word in heading(label).words if word not in own]
    is_plain = all(word.has(f"{_TOTAL}|{_OF_WHAT}") for word in words)
    return is_plain and any(word.has(_TOTAL) for word in words)
