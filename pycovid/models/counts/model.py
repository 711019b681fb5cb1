"""The count model, behind the common interface."""

import numpy as np
import pandas as pd

from pycovid.arrays import Floats
from pycovid.errors import FitError
from pycovid.models.counts.curve import extended, spline_trend
from pycovid.models.counts.problem import COUNT_PRIORS, SPACING, CountProblem
from pycovid.models.observation.process import REPORTING_DIMENSIONS, Reporting, draw_reports
from pycovid.models.observation.review import check_unused_options, review_reports, some_draws
from pycovid.models.protocol import Arrays, Dimensions, Findings, Plan, Task, TrendModel
from pycovid.sampling.engines.embedded import Density, Mode
from pycovid.sampling.metric import covariance_at_mode

_ROUGHNESS_STEP = 1.5
_MOST_STEPS = 6


class CountModel(TrendModel):
    priors = COUNT_PRIORS
    dimensions: Dimensions = {
        "coefficient": ("knot",),
        "drop": (),
        "slowdown_day": (),
        "slowdown_duration": (),
        "roughness": (),
        **REPORTING_DIMENSIONS,
    }

    def search(self, task: Task) -> Plan:
        """Find the roughness with most evidence, and the mode given it, for the chains to start at.

        The joint mode is no use for that: it has no roughness at all.
        """
        task.progress("choosing the smoothness")
        problem = CountProblem.prepare(task)
        median, spread = problem.data["prior_roughness"]
        tried: dict[int, tuple[float, Density, Mode]] = {}

        def evidence(step: int, start: Floats) -> float:
            if step not in tried:
                density = problem.density(median * _ROUGHNESS_STEP**step)
                if (mode := density.optimize(start, 3000)) is None:
                    return -np.inf
                curvatures = np.abs(np.linalg.eigvalsh(density.curvature(mode.point)))
                log_prior = -0.5 * (step * np.log(_ROUGHNESS_STEP) / spread) ** 2
                laplace = mode.log_density - 0.5 * np.log(np.maximum(curvatures, 0.1)).sum()
                tried[step] = (laplace + log_prior, density, mode)
            return tried[step][0]

        start = problem.start(median)
        if not any(np.isfinite(evidence(step, start)) for step in (0, 1, -1)):
            raise FitError("The count model found no trend to start from in this series.")
        best = next(iter(tried))
        for move in (1, -1):
            while abs(best + move) <= _MOST_STEPS:
                if evidence(best + move, tried[best][2].point) <= tried[best][0]:
                    break
                best += move

        _, held, mode = tried[best]
        rows = {median * _ROUGHNESS_STEP**step: tried[step][0] for step in sorted(tried)}
        origin = problem.reporting.first_day - task.day_zero
        return Plan(
            density=problem.density(),
            modes=[mode],
            constants={"origin": np.array(float(origin)), "spacing": np.array(float(SPACING))},
            selection=pd.Series(rows, name="log_evidence").rename_axis("roughness").to_frame(),
            max_gradients=200_000,
            covariance=covariance_at_mode(held, mode.point),
        )

    def trend(self, values: Arrays, constants: Arrays, days: int, order: int) -> list[Floats]:
        origin, spacing = float(constants["origin"]), float(constants["spacing"])
        return spline_trend(values, np.arange(float(days)), origin, spacing, order)

    def review(self, task: Task, plan: Plan, values: Arrays, trend: list[Floats]) -> Findings:
        kept = {name: values[name] for name in self.dimensions}
        reporting, few = Reporting.of(task), some_draws(kept)
        days = np.arange(float(reporting.length)) + reporting.first_day - task.day_zero
        reading, flags = review_reports(
            reporting, few, spline_trend(few, days, days[0], SPACING, 0)[0]
        )
        flags = (*flags, *check_unused_options(task.options))
        return Findings(kept, count_waves(np.median(trend[0], axis=0)), flags, reading)

    def predict(
        self,
        values: Arrays,
        constants: Arrays,
        dates: pd.DatetimeIndex,
        days_ahead: int,
        rng: np.random.Generator,
    ) -> Floats:
        """Growth goes on changing as the prior has it, with each draw's own roughness."""
        spacing = float(constants["spacing"])
        longer = extended(values, int(days_ahead // spacing) + 1, spacing, rng)
        trend = self.trend(longer, constants, len(dates) + days_ahead, 0)[0][:, len(dates) :]
        return draw_reports(trend, values, dates[-1] + pd.Timedelta(days=1), rng)


def count_waves(daily: Floats) -> int:
    """Peaks, finished or not, that stand half as high again as the troughs beside them."""
    from scipy.signal import find_peaks  # slow to import

    padded = np.pad(np.log(daily), 1, constant_values=-1e3)
    peaks = find_peaks(padded, height=np.log(0.05 * daily.max()), prominence=np.log(1.5))[0]
    return len(peaks)


TREND_MODELS = {"counts": CountModel()}
