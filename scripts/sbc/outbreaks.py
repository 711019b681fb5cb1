"""The programs for a small outbreak, on the design of the example line list."""

import numpy as np
from common import Case, Rng, Values, interpolated, lagged_sums, lognormal_log, negative_binomial
from scipy import special, stats

import pycovid
from pycovid.arrays import Floats


def delay_by_day(days: int, theta: Floats) -> Floats:
    mean, variation, power = np.exp(theta)
    shape = (variation * power) ** -2
    law = stats.gengamma(shape, power, scale=mean * shape ** (-1 / power))
    return np.asarray(special.softmax(law.logpdf(np.arange(days) + 0.5)) + 1e-12)


def size_of(truth: Values) -> float:
    return 1 / (np.exp(2 * truth["log_variation"]) + 1e-4)


class Outbreak(Case):
    """The cases that infect are held as they were, so that it is a regression on them."""

    program, watched = "outbreak", ("mean_log_r", "steps")

    def __init__(self) -> None:
        cases = pycovid.example_line_list()
        super().__init__(lambda: pycovid.outbreak(cases, disease="mpox", outcome_column="none"))

    def draw(self, rng: Rng) -> tuple[Values, Values] | None:
        data, tails, blocks = self.data, self.data["tails"], self.data["block_cases"]
        names = ("roughness", "k", "unseen", "unlinked")
        truth = {f"log_{name}": lognormal_log(data[f"prior_{name}"], rng) for name in names} | {
            "mean_log_r": lognormal_log(data["prior_r"], rng),
            "log_variation": rng.normal(np.log(0.15), 0.7),
            "share_error": rng.normal(),
            "steps": rng.standard_normal(data["K"] - 1),
            "luck": rng.standard_normal(data["B"]),
        }
        knots = np.cumsum([0, *np.sinh(tails * truth["steps"])]) * np.exp(truth["log_roughness"])
        knots = (knots - data["knot_weights"] @ knots) / tails + truth["mean_log_r"]
        r = np.exp(interpolated(knots, data["piece"], data["along"]))
        variance = np.log1p(
            (blocks / np.exp(truth["log_k"]) + data["block_unreported"]) / blocks**2
        )
        infectiousness = np.exp(np.sqrt(variance) * truth["luck"] - variance / 2)
        infectious = np.pad(data["cases"] * infectiousness[data["block_of"] - 1], (data["lead"], 0))
        reach = lagged_sums(infectious, data["generation_band"], data["generation_windows"])
        expected = r * reach[: data["T"]] + np.exp(truth["log_unlinked"])
        expected += np.exp(truth["log_unseen"]) * data["unseen"]
        share = np.exp(data["log_share"] * np.exp(data["share_spread"] * truth["share_error"]))
        local = negative_binomial(expected * share, size_of(truth), rng)
        return (truth, {"local": local}) if 20 <= local.sum() <= 1000 else None


class LineList(Case):
    program, watched = "line_list", ("level", "curve_steps")

    def __init__(self) -> None:
        cases = pycovid.example_line_list()
        super().__init__(lambda: pycovid.outbreak(cases, outcome_column="none"))

    def draw(self, rng: Rng) -> tuple[Values, Values] | None:
        data, days, delays = self.data, self.data["T"], self.data["D"]
        truth = {
            "theta": rng.normal(data["prior_delay_mean"], data["prior_delay_sd"]),
            "level": rng.normal(data["prior_level"], 1.5),
            "log_roughness": lognormal_log(data["prior_roughness"], rng),
            "log_variation": rng.normal(np.log(0.2), 0.7),
            "log_speed_up": lognormal_log(data["prior_speed_up"], rng),
            "log_drift": lognormal_log(data["prior_drift"], rng),
            "log_effect": lognormal_log(data["prior_effect"], rng, 2),
            "curve_steps": rng.standard_normal(data["K"]),
            "report_steps": rng.standard_normal(data["K"]),
            "onset_steps": rng.standard_normal(data["K"]),
            "effects": rng.standard_normal(data["E"]),
        }
        sizes, slowest, tails = np.exp(truth["log_effect"]), data["slowest"], data["tails"]
        drift = np.exp(truth["log_drift"]) / (1 - slowest) * data["drift_basis"]
        by_onset, by_report = (
            slowest + (1 - slowest) * np.exp(drift @ truth[name])
            for name in ("onset_steps", "report_steps")
        )
        effects = data["effect_basis"] @ (truth["effects"] * sizes[data["effect_kind"] - 1])
        by_report *= np.exp(effects + np.exp(truth["log_speed_up"]) * data["response"])
        hazard = -np.diff(np.log(np.cumsum(delay_by_day(delays + 1, truth["theta"])[::-1])[::-1]))
        rises, falls = np.exp(np.outer(tails * [1, -1], truth["curve_steps"]))
        steps = np.exp(truth["log_roughness"]) * (rises - falls) / tails.sum()
        curve = np.exp(truth["level"] + data["curve_basis"] @ steps)
        waiting = negative_binomial(curve, size_of(truth), rng).astype(int)

        # Each day, each case that still waits may be reported. By day of onset, and delay:
        listed = np.zeros((days, delays))
        for delay in range(min(delays, days)):
            met = hazard[delay] * by_onset[: days - delay] * by_report[delay:]
            chance = -np.expm1(-np.nan_to_num(met))
            listed[: days - delay, delay] = found = rng.binomial(waiting[: days - delay], chance)
            waiting[: days - delay] -= found
        if not 20 <= listed.sum() <= 1000:
            return None
        reached = np.cumsum(listed[:, ::-1], axis=1)[:, ::-1]
        onset, lag = np.nonzero(reached)
        count = listed[onset, lag]
        return truth, {
            "onsets": listed.sum(axis=1),
            "N": len(lag),
            "cell_onset": onset + 1,
            "cell_delay": lag + 1,
            "cell_report": onset + lag + 1,
            "outwaited": reached[onset, lag] - count,
            "M": np.count_nonzero(count),
            "filled": np.flatnonzero(count) + 1,
            "count": count[count > 0],
            "W": days,
            "report_day": np.minimum(np.add.outer(range(delays), range(days)), days).ravel() + 1,
        }


class Fatality(Case):
    """Of 80 cases in one group, each followed for up to 30 days."""

    program, watched = "fatality", ("ratio_logit",)

    def __init__(self) -> None:
        super().__init__(lambda: pycovid.outbreak(pycovid.example_line_list()))

    def draw(self, rng: Rng) -> tuple[Values, Values]:
        data, delays, cases = self.data, self.data["D"], 80
        ratio = rng.beta(*data["prior_ratio"])
        truth: Values = {
            f"{name}_theta": rng.normal(data[f"prior_{name}_mean"], data[f"prior_{name}_sd"])
            for name in ("death", "recovery")
        } | {"ratio_logit": special.logit(ratio), "lost_logit": rng.normal(-4, 2)}
        to_death, to_recovery = (
            rng.choice(delays, cases, p=delay_by_day(delays, truth[f"{name}_theta"]))
            for name in ("death", "recovery")
        )
        dies, followed = rng.random(cases) < ratio, rng.integers(min(delays, 30), size=cases)
        delay = np.where(dies, to_death, to_recovery)
        is_known = (delay <= followed) & (rng.random(cases) > special.expit(truth["lost_logit"]))
        died, recovered, blank = (
            np.bincount(days, minlength=delays)
            for days in (delay[is_known & dies], delay[is_known & ~dies], followed[~is_known])
        )
        return truth, {
            "G": 1,
            "has_recoveries": 1,
            "deaths": died.sum(keepdims=True),
            "recoveries": recovered.sum(keepdims=True),
            "died_on": died,
            "recovered_on": recovered,
            "blank": blank[:, None],
            "alive": np.zeros((delays, 1)),
            **dict.fromkeys(("died_by", "recovered_by"), np.zeros(delays)),
        }
