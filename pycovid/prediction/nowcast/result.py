"""The nowcasts of one or many locations."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from pycovid.arrays import BANDS
from pycovid.errors import InputError
from pycovid.prediction.hub import hub_rows, label_locations, target_name
from pycovid.prediction.nowcast.location import LocationNowcast
from pycovid.series.names import find_location, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SUMMARIES = 3


class Nowcast:
    """What the recent counts will turn out to be. `pycovid.nowcast` returns one.

    Attributes
    ----------
    as_of : pandas.Timestamp
        The day on which the counts were known.

    Examples
    --------
    >>> import pycovid
    >>> result = pycovid.nowcast(pycovid.example().between(end="1849-08-15"), report_delay=(3, 2))
    >>> result.as_of.date().isoformat()
    '1849-08-15'
    """

    def __init__(self, parts: Sequence[LocationNowcast], problems: Mapping[str, str]) -> None:
        self._parts = {part.location: part for part in parts}
        self._problems = dict(problems)
        self.as_of = parts[0].as_of

    def __repr__(self) -> str:
        if len(self._parts) > _MOST_SUMMARIES:
            return f"<Nowcast as of {self.as_of.date()} for {listed(self._parts, 4)}>"
        return "\n\n".join(part.summary() for part in self._parts.values())

    def table(self) -> pd.DataFrame:
        """The eventual counts, as in nowcast.csv.

        Returns
        -------
        pandas.DataFrame
            `location`, `date`, `quantity`, and the median with its 68% and 95% bands. A sum over
            a window is dated by its last day.
        """
        table = self._stack(lambda part: part.sums.assign(quantity=part.quantity).reset_index())
        return table[["location", "date", "quantity", *BANDS]]

    def reported(self) -> pd.DataFrame:
        """The same counts as they stand, as in reported.csv.

        Returns
        -------
        pandas.DataFrame
            `location`, `date`, the `value` reported so far, and `complete`: the share of the
            eventual count that is usually in by now.
        """
        table = self._stack(lambda part: part.sums[["reported", "complete"]].reset_index())
        return table.rename(columns={"reported": "value"})

    def delays(self) -> pd.DataFrame:
        """The current distribution of the reporting delay, as in delays.csv.

        Returns
        -------
        pandas.DataFrame
            `location`, the `delay` in days, the `probability` of that delay, and its `cumulative`
            sum. A probability is negative where counts are usually revised down.
        """
        return self._stack(lambda part: part.delays)

    def locations(self) -> pd.DataFrame:
        """One row for each location, as in locations.csv.

        Returns
        -------
        pandas.DataFrame
            The latest nowcast with its 95% band, the length of the delay, and any warnings. A
            location without a nowcast has the status "skipped", and the reason as its `message`.
        """
        rows = [part.record() for part in self._parts.values()]
        rows += [
            {"location": name, "status": "skipped", "message": reason}
            for name, reason in self._problems.items()
        ]
        days = dict.fromkeys(["days_to_50_percent", "days_to_95_percent"], "Int64")
        return pd.DataFrame(rows).astype(days)

    def to_hub(self, target: str | None = None, *, location_codes: bool = False) -> pd.DataFrame:
        """The quantiles in the layout of a hubverse hub, as in hub.csv.

        Parameters
        ----------
        target
            The hub's name for the counts. By default like "wk inc admissions".
        location_codes
            Give each location's code in the data, and not its name.

        Returns
        -------
        pandas.DataFrame
            23 quantiles for each location and date. `horizon` is in days from `as_of`.
        """
        rows = [_hub_rows(part, target) for part in self._parts.values()]
        table = pd.concat(rows, ignore_index=True)
        codes = {name: part.code for name, part in self._parts.items()}
        return label_locations(table, codes) if location_codes else table

    def plot(self, location: str | None = None) -> "Figure":
        """Draw what is reported, what is expected, how complete each date is, and the delay.

        Parameters
        ----------
        location
            Needed only if there are several.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from pycovid.report.nowcast_figure import nowcast_figure

        if location is None and len(self._parts) > 1:
            example = next(iter(self._parts))
            raise InputError(f"Choose one of the locations to draw, as in plot({example!r}).")
        names = [*self._parts, *self._problems]
        name = names[0] if location is None else find_location(location, names, {})
        if name in self._problems:
            raise InputError(self._problems[name])
        return nowcast_figure(self._parts[name])

    def _stack(self, table_of: Callable[[LocationNowcast], pd.DataFrame]) -> pd.DataFrame:
        tables = {name: table_of(part) for name, part in self._parts.items()}
        stacked = pd.concat(tables, names=["location", None])
        return stacked.reset_index("location").reset_index(drop=True)


def parts_of(result: Nowcast) -> tuple[list[LocationNowcast], dict[str, str]]:
    """Each location's nowcast, and the reasons for those without, for the package's own use."""
    return list(result._parts.values()), result._problems


def _hub_rows(part: LocationNowcast, target: str | None) -> pd.DataFrame:
    return hub_rows(
        part.quantiles,
        reference_date=part.as_of,
        target=target or target_name(part.counted, part.window),
        location=part.location,
        horizons=(part.sums.index - part.as_of).days,
        dates=part.sums.index,
    )
