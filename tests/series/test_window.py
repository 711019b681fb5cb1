import pandas as pd
import pytest

from pycovid import read
from pycovid.errors import NothingToFit
from pycovid.series.window import is_monthly, refuse_monthly


def reported(frequency):
    dates = pd.date_range("2023-01-01", periods=12, freq=frequency)
    return read(pd.Series(9, dates, name="new_cases"))["series"]


def test_counts_by_the_month_or_longer_can_be_refused():
    assert [is_monthly(reported(f)) for f in ("D", "W", "ME", "QE")] == [False, False, True, True]
    with pytest.raises(NothingToFit, match="this method needs daily or weekly counts"):
        refuse_monthly(reported("ME"), "this method")
