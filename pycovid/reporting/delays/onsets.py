"""A line list's onsets and its parametric, right-truncated delay, by stan/line_list.stan."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pycovid.arrays import Floats, Ints
from pycovid.epidemic.delay_priors import DelayPrior
from pycovid.flags import Flag, note
from pycovid.reporting.delays.case_reports import USUAL_DELAY, CaseReports
from pycovid.sampling.engines.base import Target
from pycovid.sampling.engines.embedded import EmbeddedEngine
from pycovid.sampling.unimodal import sample_unimodal
from pycovid.spelling import counted

# These were chosen on branching outbreaks (scripts/check_outbreak.py --seed 0), Ebola in Sierra
# Leone's districts and MERS in Korea. Priors are lognormal, as (median, sd of the log).
_PRIORS = {
    "roughness": (0.2, 0.6),  # of the log curve, from one knot to the next
    "drift": (0.25, 0.8),  # of the log hazard, likewise
    "speed_up": (1.0, 1.2),
    "effect": (0.15, 1.0),
}
_KNOT_DAYS, _CLOSE_KNOTS, _DISTANT_KNOTS = 3, 14, 10
_MOMENTUM = 0.5  # the share of the log curve's slope that lasts from one knot to the next
_PERSISTENCE = 0.9  # and of its height above where it began
_TAILS, _SLOWEST = (0.45, 1.0), 0.6  # see the Stan program
_RESPONSE_DAYS = 28  # over which reporting speeds up after the first report
_SINGLE_DAYS = 21  # the last days of report, each of which has an effect of its own
_NEGLIGIBLE = 1e-3  # of a case
_STATED_ERROR = 0.15
_FEWEST_DELAYS = 10


@dataclass(frozen=True, eq=False)
class Onsets:
    """A line list's cases by day of onset, up to today. Two-dimensional arrays are by draw."""

    dates: pd.DatetimeIndex
    dated: Floats  # listed, with this onset
    imputed: Floats  # listed without an onset
    unreported: Floats
    share: Floats  # of each day's cases that is listed by now
    delay: Floats  # [draw, days from onset to report]
    theta: Floats  # that delay's parameters
    flags: tuple[Flag, ...]


def typical(unreported: Floats) -> Floats:
    """The mean of [draw, day] cases, scaled to their total's median, as that has a long tail."""
    totals = unreported.sum(axis=1)
    return unreported.mean(axis=0) * (np.median(totals) / totals.mean() if totals.any() else 0)


def stated_prior(report_delay: tuple[float, float] | None) -> DelayPrior | None:
    return None if report_delay is None else DelayPrior.gamma(*report_delay, _STATED_ERROR)


def fit_onsets(cases: CaseReports, prior: DelayPrior | None = None) -> Onsets:
    """Without a `prior`, little is assumed of the delay."""
    is_guess = prior is None and len(cases.onset) < _FEWEST_DELAYS
    prior = prior or DelayPrior.vague(USUAL_DELAY)
    data = _stan_data(cases.triangle()) | prior.stan_data("delay")
    start = {f"log_{name}": np.log(median) for name, (median, _) in _PRIORS.items()}
    start |= {f"log_effect[{kind}]": start["log_effect"] for kind in (1, 2)}
    start |= prior.start("theta") | {"level": data["prior_level"], "log_variation": -1.5}
    # The seed is fixed, as what a report means should not depend on the command that asks.
    posterior = sample_unimodal(
        Target("line_list", data), start, ["unreported", "latest"], EmbeddedEngine(), seed=1
    )
    values = posterior.flat
    rng = np.random.default_rng(zlib.crc32(cases.name.encode(errors="replace")))
    share, size = values["share"].clip(max=1), values["dispersion"][:, None]
    # Each day's own rate, given the curve and what has been reported of that day.
    rate = rng.gamma(size + data["onsets"], 1 / (size / values["curve"] + share))
    # The delay of a case that begins now: at the last week's speed.
    speed = (values["by_onset"] * values["by_report"])[:, -7:].mean(axis=1, keepdims=True)
    reported = -np.expm1(-values["hazard"].cumsum(axis=1) * speed)
    delay = np.diff(reported, prepend=0) / reported[:, -1:]
    return Onsets(
        dates=pd.date_range(end=cases.today, periods=cases.days, name="date"),
        dated=np.bincount(cases.onset, minlength=cases.days).astype(float),
        imputed=_impute(cases.undated, rate, values, rng),
        unreported=rng.poisson((rate * (1 - share)).clip(max=1e9)).astype(float),
        share=share,
        delay=delay,
        theta=values["theta"],
        flags=(*_remarks(cases, is_guess), *posterior.flags),
    )


def _stan_data(triangle: Floats) -> dict[str, Any]:
    days, reach = triangle.shape
    onsets = triangle.sum(axis=1)
    report_day = (np.arange(days)[:, None] + np.arange(reach)).clip(max=days)
    reports = np.bincount(report_day.ravel(), triangle.ravel(), days)[:days].astype(float)
    outwaited = (onsets[:, None] - triangle.cumsum(axis=1)).clip(0)
    onset, delay = np.nonzero(triangle + outwaited > _NEGLIGIBLE)
    filled = np.flatnonzero(triangle[onset, delay] > _NEGLIGIBLE)

    def centred(basis: Floats, cases: Floats) -> Floats:
        """On where the cases are, so that a level is independent of the steps around it."""
        return basis - np.average(basis, axis=0, weights=cases + 1e-3)

    curve, ages = _random_walk(days, _MOMENTUM, _PERSISTENCE), np.arange(days)[::-1, None]
    effects = [ages % 7 == np.arange(7), ages == np.arange(_SINGLE_DAYS)]
    responding = (np.arange(days) - np.argmax(reports > 0)).clip(0)
    return {
        "T": days,
        "D": reach,
        "onsets": onsets,
        "K": curve.shape[1],
        "curve_basis": centred(curve, onsets),
        "drift_basis": centred(_random_walk(days), reports),
        "slowest": _SLOWEST,
        "E": sum(kind.shape[1] for kind in effects),
        "effect_basis": centred(np.hstack(effects), reports),
        "effect_kind": np.repeat([1, 2], [kind.shape[1] for kind in effects]),
        "response": centred(-np.exp(-responding / _RESPONSE_DAYS), reports),
        "N": len(onset),
        "cell_onset": onset + 1,
        "cell_delay": delay + 1,
        "cell_report": onset + delay + 1,
        "outwaited": outwaited[onset, delay],
        "M": len(filled),
        "filled": filled + 1,
        "count": triangle[onset, delay][filled],
        "W": min(days, reach),
        "report_day": report_day[-reach:].T.ravel() + 1,
        "tails": np.array(_TAILS),
        "prior_level": float(np.average(np.log(onsets + 1e-3), weights=onsets + 1e-3)),
        **{f"prior_{name}": np.array(prior) for name, prior in _PRIORS.items()},
    }


def _random_walk(days: int, momentum: float = 0, persistence: float = 1) -> Floats:
    """[day, step]: what each step adds, between knots that are closest near today."""
    close = _KNOT_DAYS * np.arange(min(-(-days // _KNOT_DAYS), _CLOSE_KNOTS) + 1)
    spacing = max((days - close[-1]) / _DISTANT_KNOTS, _KNOT_DAYS)
    distant = np.arange(close[-1], days - 1, spacing) + spacing
    knots = days - 1 - np.append(close, distant)[::-1]
    lengths = np.diff(knots) / _KNOT_DAYS
    since = np.subtract.outer(knots[1:], knots[1:]) / _KNOT_DAYS
    lasting = np.where(since >= 0, momentum ** abs(since), 0) * lengths ** (1 if momentum else 0.5)
    at_knots = np.vstack(
        [0 * lengths, np.where(since >= 0, persistence ** abs(since), 0) @ lasting]
    )
    return np.array([np.interp(np.arange(days), knots, step) for step in at_knots.T]).T


def _impute(
    reports: Ints, rate: Floats, values: dict[str, Floats], rng: np.random.Generator
) -> Floats:
    """Onsets for cases reported on these days, in proportion to the curve and the delay."""
    imputed, hazard, by_report = np.zeros(rate.shape), values["hazard"], values["by_report"]
    for day, count in zip(*np.unique(reports, return_counts=True), strict=True):
        lags = np.arange(min(day + 1, hazard.shape[1]))
        passed = [np.einsum("dl,dl->d", hazard[:, :n], by_report[:, day - n : day]) for n in lags]
        met, by_onset = hazard[:, lags] * by_report[:, day, None], values["by_onset"][:, day - lags]
        chance = np.exp(-by_onset * np.transpose(passed)) * -np.expm1(-by_onset * met)
        weights = rate[:, day - lags] * chance + 1e-300
        imputed[:, day - lags] += rng.multinomial(count, weights / weights.sum(1)[:, None])
    return imputed


def _remarks(cases: CaseReports, is_guess: bool) -> Iterator[Flag]:
    if count := len(cases.undated):
        yield note(
            "imputed-onsets",
            f"For {counted(count, 'case')} without a date of onset, it was estimated from the "
            "date of report.",
        )
    if is_guess:
        timed = len(cases.onset)
        yield Flag(
            "few-delays",
            f"The delay from onset to report is known for {counted(timed, 'case')}, so the number "
            f"still to be reported rests mostly on a guess of about {USUAL_DELAY} days. If you "
            "know the delay, give it with `report_delay`.",
        )
