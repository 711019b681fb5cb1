"""The renewal model, behind the common interface."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycovid.arrays import Floats
from pycovid.epidemic.assumptions import Assumptions
from pycovid.epidemic.infections import Infections
from pycovid.epidemic.rates import rates_for
from pycovid.errors import FitError
from pycovid.flags import Flag, note
from pycovid.models.counts.model import count_waves
from pycovid.models.observation.process import REPORTING_DIMENSIONS, Reporting, draw_reports
from pycovid.models.observation.review import check_unused_options, review_reports, some_draws
from pycovid.models.protocol import Arrays, Dimensions, Findings, Plan, Task, TrendModel
from pycovid.models.renewal.curve import draw_shocks, infections_of, trend_of
from pycovid.models.renewal.problem import (
    RENEWAL_PRIORS,
    RenewalProblem,
    intervals_by_day,
    useful_spacing,
)
from pycovid.sampling.engines.base import Target
from pycovid.sampling.engines.embedded import Density
from pycovid.sampling.metric import covariance_at_mode
from pycovid.series.counts import CountSeries

_FIRST_ROUGHNESS = 0.025


class RenewalModel(TrendModel):
    has_reporting = True
    priors = RENEWAL_PRIORS
    dimensions: Dimensions = {
        "log_infections": ("knot",),
        "roughness": (),
        "momentum": (),
        **REPORTING_DIMENSIONS,
    }

    def search(self, task: Task) -> Plan:
        task.progress("finding the infections")
        return plan_for(RenewalProblem.prepare(task))

    def trend(self, values: Arrays, constants: Arrays, days: int, order: int) -> list[Floats]:
        return trend_of(infections_of(values, constants, days), order)

    def infections(self, values: Arrays, constants: Arrays, days: int) -> Infections:
        return infections_of(values, constants, days)

    def review(self, task: Task, plan: Plan, values: Arrays, trend: list[Floats]) -> Findings:
        kept = {name: values[name] for name in self.dimensions}
        reporting, few = Reporting.of(task), some_draws(kept)
        expected = self.trend(few, plan.constants, reporting.length, 0)[0]
        reading, flags = review_reports(reporting, few, expected)
        flags = (
            *flags,
            *_remarks(task, reporting, plan.constants),
            *check_unused_options(task.options),
        )
        return Findings(kept, count_waves(np.median(trend[0], axis=0)), flags, reading)

    def predict(
        self,
        values: Arrays,
        constants: Arrays,
        dates: pd.DatetimeIndex,
        days_ahead: int,
        rng: np.random.Generator,
    ) -> Floats:
        """R goes on from its last value by the prior's shocks, with each draw's own roughness."""
        infections, spacing = infections_of(values, constants, 1), int(constants["spacing"])
        shocks = draw_shocks(values["roughness"] * np.sqrt(spacing), -(-days_ahead // spacing), rng)
        changes = np.cumsum(np.repeat(shocks / spacing, spacing, axis=1), axis=1)[:, :days_ahead]
        trend = infections.expected_counts(infections.carried_on(changes), days_ahead)
        return draw_reports(trend, values, dates[-1] + pd.Timedelta(days=1), rng)

    def assumed(self, assumptions: Assumptions, series: CountSeries) -> object:
        return [by_day.tolist() for by_day in intervals_by_day(assumptions, series)]


def plan_for(problem: RenewalProblem) -> Plan:
    """Start the chains at the mode of a milder model, with lighter tails and a set roughness.

    The model's own mode has all of R's change in a few jumps, and says nothing of the spread.
    """
    milder = {
        "tails": 10.0 if problem.data["spacing"] > 1 else 3.0,  # daily knots keep their jumps
        "prior_roughness": np.array([_FIRST_ROUGHNESS, 0.02]),
        "prior_momentum": np.array([2.5 * problem.data["prior_momentum"][0], 0.02]),
    }
    held = Density(Target("renewal", problem.data | milder))
    # With counts in the millions, rounding can break a long climb just short of the top.
    climbs = (held.optimize(problem.start(_FIRST_ROUGHNESS), steps) for steps in (2000, 200, 20))
    if (mode := next(filter(None, climbs), None)) is None:
        raise FitError("The renewal model found no infections to start from in this series.")
    covariance, knots = covariance_at_mode(held, mode.point), problem.data["K"]
    covariance[[knots, knots + 1], [knots, knots + 1]] = 0.15**2, 0.6**2
    spacing = pd.Index([problem.data["spacing"]], name="days_between_knots")
    return Plan(
        density=Density(Target("renewal", problem.data)),
        modes=[mode],
        constants=problem.constants,
        selection=pd.DataFrame({"knots": [knots]}, spacing),
        max_gradients=400_000,
        covariance=covariance,
    )


def _remarks(task: Task, reporting: Reporting, constants: Arrays) -> Iterator[Flag]:
    rates, quantity = rates_for(task.assumptions, task.series), task.series.quantity
    yield from rates.check_generation()
    if (spacing := int(constants["spacing"])) > useful_spacing(reporting, constants["delay"]) + 1:
        yield note(
            "coarse-r",
            f"To fit so long a series quickly, R is estimated at steps of {spacing} days, which "
            "blurs a sudden change. For more detail, fit a shorter period with `start` and `end`.",
        )
    if rates.delay is None and task.assumptions.delay is None:
        yield note(
            "no-delay",
            f"No delay from infection to these {quantity} is known, so infections and their R are "
            f"dated as the {quantity} are, which is too late by that delay. Give it with `delay`.",
        )


TREND_MODELS = {"renewal": RenewalModel()}
