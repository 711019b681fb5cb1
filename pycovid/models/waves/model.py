"""The papers' models, behind the common interface."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, in_blocks
from pycovid.errors import FitError, InputError
from pycovid.flags import Flag
from pycovid.models.layout import Layout
from pycovid.models.protocol import (
    Arrays,
    Dimensions,
    Findings,
    Plan,
    TakenReports,
    Task,
    TrendModel,
)
from pycovid.models.waves.checks import check_mixture
from pycovid.models.waves.families import FAMILIES
from pycovid.models.waves.family import WaveFamily, mixture_trend
from pycovid.models.waves.problem import WaveProblem
from pycovid.models.waves.search import Search
from pycovid.models.waves.transforms import constrain
from pycovid.sampling.engines.embedded import Density, Mode
from pycovid.sampling.nuts import NutsSettings
from pycovid.series.window import refuse_monthly

_D_TOLERANCE = 1e-4
_D_ROUNDS = 200
_NUTS = NutsSettings(reweights=True)


class WaveModel(TrendModel):
    def __init__(self, family: WaveFamily) -> None:
        self._family = family
        self.priors = family.priors
        self._by_wave = (*family.parameters, "weight")
        self.dimensions: Dimensions = dict.fromkeys(self._by_wave, ("component",)) | {
            "remaining": (),
            "noise": ("regime",),
            "stay": ("regime",),
        }

    def search(self, task: Task) -> Plan:
        options = task.options
        refuse_monthly(task.series, f"the {options.model} model")
        problem = WaveProblem.prepare(task.series, task.day_zero, options)
        search = Search(problem, options.seed, task.progress)
        affordable = max((problem.days - 5) // problem.wave_size, 1)
        if options.components and options.components > affordable:
            raise InputError(
                f"{task.series.name} has {problem.days} days, too few for `components` "
                f"{options.components}. The most that they can carry is {affordable}."
            )
        most = min(options.max_components or int(np.clip(problem.days // 60, 6, 12)), affordable)
        if options.components:
            waves = search.reach(options.components, task.warm_start)
        else:
            waves = search.choose(most, task.warm_start)
        density = search.density(waves)
        plan = Plan(
            density=density,
            modes=[_in_order_of_time(mode, density) for mode in search.modes[waves]],
            constants={
                "total": np.array(problem.total),
                "rounding": np.array(problem.settings["rounding"]),
            },
            selection=search.table(),
            nuts=_NUTS,
            variables=partial(_variables, problem, density),
            max_gradients=int(np.clip(5e8 / (problem.days * waves), 100_000, 600_000)),
        )
        if options.d_method == "alternate":
            problem, mode, settled = alternate_remaining(problem, plan.modes[0])
            plan = replace(
                plan,
                density=problem.density(waves),
                modes=[mode],
                variables=partial(_variables, problem, density),
                flags=() if settled else (_DRIFT,),
            )
        return plan

    def trend(self, values: Arrays, constants: Arrays, days: int, order: int) -> list[Floats]:
        rounding = float(constants["rounding"])

        def block(rows: slice) -> list[Floats]:
            some = {name: values[name][rows] for name in self.dimensions}
            shares = mixture_trend(self._family, some, days, order, rounding)
            return [constants["total"] * share for share in shares]

        return in_blocks(block, len(values["weight"]))

    def review(self, task: Task, plan: Plan, values: Arrays, trend: list[Floats]) -> Findings:
        # The waves can swap labels, so each draw lists them in order of time.
        order = np.argsort(values["onset"] + values["scale"], axis=-1)
        kept = {name: values[name] for name in self.dimensions}
        kept |= {name: np.take_along_axis(values[name], order, -1) for name in self._by_wave}
        flags = tuple(check_mixture(task, trend))
        series, first = task.series, task.day_zero
        reading = TakenReports(
            series.counts[first:], series.spans[first:], np.zeros(len(series) - first)
        )
        return Findings(kept, order.shape[-1], flags, reading)

    def predict(
        self,
        values: Arrays,
        constants: Arrays,
        dates: pd.DatetimeIndex,
        days_ahead: int,
        rng: np.random.Generator,
    ) -> Floats:
        """The waves run their course, under noise from each regime in its long-run share."""
        trend = self.trend(values, constants, len(dates) + days_ahead, 0)[0][:, len(dates) :]
        leave = 1 - values["stay"]
        is_noisy = rng.random(trend.shape) < leave[:, :1] / leave.sum(axis=1, keepdims=True)
        noise = np.where(is_noisy, values["noise"][:, 1:], values["noise"][:, :1])
        return np.maximum(np.round(rng.normal(trend, constants["total"] * noise)), 0)


def _variables(problem: WaveProblem, density: Density, points: Floats) -> Arrays:
    return constrain(problem, Layout(density.names).read(points))


def _in_order_of_time(mode: Mode, density: Density) -> Mode:
    """So that chains from different modes mean the same wave by the same number."""
    order = np.argsort(mode.values["position"])
    shared = ("noise", "noise_logit", "stay", "stay_logit")  # the vectors that are by regime
    values = {
        name: value if name in shared or not value.ndim else value[order]
        for name, value in mode.values.items()
    }
    return Mode(Layout(density.names).point(**values), mode.log_density, values)


def alternate_remaining(problem: WaveProblem, mode: Mode) -> tuple[WaveProblem, Mode, bool]:
    """Algorithm 1: fit d to cumulative deaths, then the rest given d, until d settles."""
    observed = np.cumsum(problem.shares)
    for attempt in range(_D_ROUNDS):
        earlier = float(mode.values["remaining"])
        unit = np.cumsum(problem.trend(mode.values)) / (1 + earlier)
        remaining = max(float(unit @ observed / (unit @ unit)) - 1, 0.0)
        problem = problem.given_remaining(remaining)
        density = problem.density(len(mode.values["weight"]))
        if (found := density.optimize(mode.point)) is None:
            raise FitError("The waves could not be fitted for a given d. Use `d_method='joint'`.")
        mode = found
        if attempt and abs(remaining - earlier) < _D_TOLERANCE * (1 + remaining):
            return problem, mode, True
    return problem, mode, False


_DRIFT = Flag(
    "d-unsettled",
    "The alternating estimate of the deaths still to come kept drifting, so the end of the trend "
    "is doubtful. Use `d_method='joint'`.",
)


TREND_MODELS = {name: WaveModel(family) for name, family in FAMILIES.items()}
