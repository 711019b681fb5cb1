"""How late reports come, and so what the recent counts are missing."""

from pycovid.models.delays.backlog import Backlog, Eventual
from pycovid.models.delays.correct import backlogs, eventual_counts, with_completeness
from pycovid.models.delays.stated import check_report_delay

__all__ = [
    "Backlog",
    "Eventual",
    "backlogs",
    "check_report_delay",
    "eventual_counts",
    "with_completeness",
]
