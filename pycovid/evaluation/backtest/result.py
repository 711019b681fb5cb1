"""The backtest that users hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pycovid.errors import InputError
from pycovid.evaluation.backtest.observed import TARGET
from pycovid.evaluation.backtest.replay import KEYS, NOWCAST, QUANTILES
from pycovid.evaluation.scores import interval_scores
from pycovid.flags import Flag
from pycovid.prediction.forecast.method import BASELINE, ENSEMBLE
from pycovid.prediction.hub import HUB_COLUMNS, LEVELS, label_locations
from pycovid.series.names import find_location, listed
from pycovid.spelling import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GROUPS = ("horizon", "location", "reference_date")
_COVERAGE = {"coverage_50": ("0.25", "0.75"), "coverage_95": ("0.025", "0.975")}
_MEANS = ["wis", "spread", "too_high", "too_low", "absolute_error", *_COVERAGE]


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """Predictions made again on past days, and their scores. Made by `pycovid.backtest`.

    Attributes
    ----------
    flags
        What limits these scores, such as that the data have no vintages.
    problems
        The reason for each round that could not be made, by its reference date.

    Examples
    --------
    >>> import pycovid
    >>> tried = pycovid.backtest(pycovid.example(), rounds=["1849-10-07"], progress=False)
    >>> tried.scores()["method"].tolist()[0]
    'ensemble'
    """

    flags: tuple[Flag, ...]
    problems: Mapping[str, str]
    _predictions: pd.DataFrame
    _observed: pd.Series
    _target: str
    _codes: Mapping[str, str | None]
    _has_failed: bool  # some round broke down, rather than having too little data

    def scores(self, by: str | Sequence[str] = ()) -> pd.DataFrame:
        """Each method's mean scores.

        Parameters
        ----------
        by
            Any of "horizon", "location" and "reference_date", for a row for each of them.

        Returns
        -------
        pandas.DataFrame
            `wis` is the weighted interval score, in counts: lower is better. It is the sum of
            `spread`, `too_high` and `too_low`. `relative_wis` divides it by the baseline's on the
            same targets. `coverage_50` and `coverage_95` are the shares of counts inside those
            bands, and `absolute_error` is that of the median.
        """
        groups = [by] if isinstance(by, str) else list(dict.fromkeys(by))
        if unknown := [name for name in groups if name not in _GROUPS]:
            raise InputError(f"Scores can be given by {listed(_GROUPS)}, not by {unknown[0]!r}.")
        grouped = self._scored.groupby(["method", *groups], observed=True)
        table = grouped[_MEANS].mean()
        baseline = grouped["baseline_wis"].mean()
        table.insert(0, "predictions", grouped.size())
        table.insert(2, "relative_wis", table["wis"] / baseline.where(baseline > 0))
        return table.reset_index().astype({"method": str})

    def table(self) -> pd.DataFrame:
        """Every prediction that could be scored.

        Returns
        -------
        pandas.DataFrame
            A row for each method, round, location and horizon, with the median and the 95% band,
            the count `observed`, and the scores.
        """
        return self._scored.astype({"method": str})

    def to_hub(
        self,
        target: str | None = None,
        *,
        location_codes: bool = False,
        methods: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """The quantiles of every round as a hubverse hub holds them, as in hub.csv.

        Parameters
        ----------
        target
            The hub's name for what is predicted.
        location_codes
            Give each location's code in the data, and not its name.
        methods
            Those to include. By default the ensemble or the nowcast, and the baseline.

        Returns
        -------
        pandas.DataFrame
            The columns of a forecast's `to_hub`, after `model_id`, which is the method.
        """
        wanted = [self._main_method, BASELINE] if methods is None else methods
        wanted = [wanted] if isinstance(wanted, str) else wanted
        known = self._predictions["method"].unique()
        if unknown := [name for name in wanted if name not in known]:
            raise InputError(f"This backtest has no method {unknown[0]!r}. It has {listed(known)}.")
        wide = pd.concat(self._predictions[self._predictions["method"] == name] for name in wanted)
        table = (
            wide[KEYS]
            .iloc[np.repeat(np.arange(len(wide)), len(LEVELS))]
            .assign(
                target=target or self._target,
                output_type="quantile",
                output_type_id=np.tile(LEVELS, len(wide)),
                value=wide[QUANTILES].to_numpy().ravel(),
            )
        )
        table = table.rename(columns={"method": "model_id"}).reset_index(drop=True)
        table = table[["model_id", *HUB_COLUMNS]]
        return label_locations(table, self._codes) if location_codes else table

    def plot(self, location: str | None = None) -> "Figure":
        """Draw the scores, or one location's predictions over what was then counted.

        Parameters
        ----------
        location
            The one to draw. By default the scores of all, by horizon and by round.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from pycovid.report.backtest_figures import past_predictions, score_charts

        if location is None:
            return score_charts(self)
        return past_predictions(
            self, find_location(location, self._scored["location"].unique(), {})
        )

    def __repr__(self) -> str:
        rounds, places = (self._predictions[name].nunique() for name in KEYS[1:3])
        return f"<Backtest: {counted(rounds, 'round')}, {counted(places, 'location')}>"

    @cached_property
    def _main_method(self) -> str:
        return NOWCAST if (self._predictions["method"] == NOWCAST).any() else ENSEMBLE

    @cached_property
    def _scored(self) -> pd.DataFrame:
        index = pd.MultiIndex.from_frame(self._predictions[TARGET])
        rows = self._predictions.assign(observed=self._observed.reindex(index).to_numpy()).dropna()
        observed = rows["observed"]
        table = rows[KEYS].assign(
            **{"q2.5": rows["0.025"], "median": rows["0.5"], "q97.5": rows["0.975"]},
            observed=observed,
            **interval_scores(rows[QUANTILES].to_numpy(float), LEVELS, observed.to_numpy()),
            absolute_error=(rows["0.5"] - observed).abs(),
            **{name: observed.between(rows[a], rows[b]) for name, (a, b) in _COVERAGE.items()},
        )
        baseline = table.loc[table["method"] == BASELINE, [*KEYS[1:], "wis"]]
        table = table.merge(baseline.rename(columns={"wis": "baseline_wis"}), on=KEYS[1:])
        others = sorted(set(table["method"]) - {self._main_method, BASELINE})
        order = [self._main_method, *others, BASELINE]
        return table.assign(method=pd.Categorical(table["method"], order))
