"""The predictors of a series' coming change and of its scale, each with its prior.

The priors are round figures near the coefficients that influenza and COVID-19 in the United States
gave, which were much alike. They are all that a short history of one place has to go on.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pycovid.arrays import Floats
from pycovid.prediction.forecast.depletion import DEPLETION, Epidemic
from pycovid.prediction.forecast.examples import GREATEST_HEIGHT, GROWTH_DRIFT, Examples, high_level
from pycovid.prediction.forecast.lags import earlier, filled, later, running_mean
from pycovid.prediction.forecast.seasons import BROAD, NARROW, Seasons

_WEEKS_FOR_A_WAVE = 8  # with fewer, the height of a wave is only partly believed
_FAINTEST_SIGNAL = 1e-4  # of its high level; less means that it has stopped
_MOST_NOISE = 2.8  # in a week's standard deviations: two of a change between weeks
_LARGEST_GAP = 1.5  # between the logs of a signal and of the series


@dataclass(frozen=True, eq=False)
class Term:
    """A predictor for every (series, week), with the normal prior of its coefficient."""

    values: Floats
    mean: float
    sd: float
    cause: str = ""  # as `today.py` words it


@dataclass(frozen=True)
class Reach:
    """How much each kind of effect has added up to after `step` weeks."""

    step: int

    @property
    def growth(self) -> float:
        """Of a growth rate that fades by 30% a week. Months later, little of the rise is left."""
        return (1 - 0.7**self.step) / 0.3 * min(1.17 * 0.95 ** (self.step - 1), 1)

    @property
    def drift(self) -> float:
        """Of a steady push, which is strongest after about three months."""
        return 1.1 * self.step * 0.926 ** (self.step - 1)

    @property
    def forgetting(self) -> float:
        """The share of today's level that no longer matters."""
        return 1 - 0.95**self.step


@dataclass(frozen=True, eq=False)
class Predictors:
    """Each predictor of the change is in the units of `Examples.level`."""

    examples: Examples

    def of_change(self, step: int) -> dict[str, Term]:
        reach = Reach(step)
        terms = self._momentum(reach) | self._depletion(reach) | self._calendar(reach)
        for index, signal in enumerate(self._signals):
            # Several signals say much the same, so they share one signal's expected effect.
            terms |= _signal_terms(signal, reach, index, share=1 / len(self._signals))
        return terms

    def of_scale(self, step: int) -> dict[str, Term]:
        """Of the log of the errors' scale."""
        past = self.examples
        usual = self._seasons.shared(self._known_change(step), BROAD)
        fortnight = self._fortnight
        brief = step**-0.4  # noise does not build up as a change of trend does
        return {
            "constant": Term(np.ones((1, 1)), np.log(0.035 * np.sqrt(min(step, 12))), 0.4),
            "level": Term(np.log(past.level), 0.6, 0.3),
            "noise": Term(np.log(np.sqrt(past.own_noise) + 0.03) + 2, 0.55 * brief, 0.2),
            "few events": Term(
                ((past.events + earlier(past.events)) / 2 + 1) ** -0.5, 0.7 * brief, 0.5
            ),
            "few weeks": Term(1 / np.maximum(past.is_known.cumsum(axis=1), 2), 0.7, 0.2),
            "shared change": Term(abs(fortnight).clip(max=1), 0.4, 0.5),
            "shared rise": Term(fortnight.clip(0, 1), 0.5, 0.5),
            "own change": Term(
                abs(past.growth - past.shared_growth).clip(max=1), 0.4 * brief**2, 0.3
            ),
            "usual change": Term(10 * abs(usual) / np.sqrt(step), 0.25, 0.3),
            "usual rise": Term(np.log(np.maximum(1 + usual / past.level, 0.2)), 0.3, 0.3),
        }

    def _momentum(self, reach: Reach) -> dict[str, Term]:
        """Growth goes on for a while, here and everywhere. Noise and lone jumps are taken back."""
        past, lasting = self.examples, reach.growth
        own, jump, shared, shared_before = self._changes
        beyond = (own - shared) / past.slope
        noise, noise_before = (
            _noise_in(growth, past.own_noise) * past.slope for growth in (beyond, earlier(beyond))
        )
        return {
            "change": Term(own, 0.2 * lasting, 0.15 * lasting),
            "change 1 before": Term(earlier(own), 0.15 * lasting, 0.1 * lasting),
            "change 2 before": Term(earlier(own, 2), 0.04 * lasting, 0.07 * lasting),
            "last days": Term(self._last_days, 0.15 * lasting, 0.15 * lasting),
            "shared": Term(shared, 0.25 * lasting, 0.2 * lasting, "others"),
            "shared 1 before": Term(shared_before, 0.03 * lasting, 0.15 * lasting, "others"),
            "noise": Term(noise, -0.5, 0.2, "noise"),
            "noise 1 before": Term(noise_before, -0.25, 0.2, "noise"),
            "noise over weeks": Term(self._above_recent, -0.3, 0.2, "noise"),
            "jump": Term(jump, -0.7, 0.2, "noise"),
            "jump 1 before": Term(earlier(jump), -0.3, 0.2, "noise"),
        }

    def _depletion(self, reach: Reach) -> dict[str, Term]:
        """Waves end: growth lasts less at a great height, as susceptibles run out."""
        own, shared = self._rises_at_height
        drift, epidemic = reach.drift, self._epidemic
        run_on = epidemic.after(reach.step) ** 0.25 - epidemic.incidence**0.25
        return {
            "rise at height": Term(own, -0.13 * drift, 0.1 * drift, "height"),
            "shared rise at height": Term(shared, -0.15 * drift, 0.15 * drift, "height"),
            "SIR": Term(run_on, 0, 0.2, "height"),
            "constant": Term(self.examples.slope, 0, 0.02 * drift),
        }

    def _calendar(self, reach: Reach) -> dict[str, Term]:
        """Other years' change from this date, less the part of it that has come already."""
        change, forgetting = self._known_change(reach.step), reach.forgetting
        usual, own = self._seasons.shared(change, NARROW), self._seasons.own(change)
        lately, anomaly = self._season_so_far
        return {
            "usual change": Term(usual, 0.35 + 0.6 * forgetting, 0.2, "season"),
            "own usual change": Term(own, 0.25, 0.15, "season"),
            "usual last change": Term(lately, -0.1 * reach.growth, 0.1 * reach.growth, "season"),
            "anomaly": Term(anomaly, -0.7 * forgetting, 0.4 * forgetting, "height"),
        }

    @cached_property
    def _changes(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The last change, split into an ordinary part and a jump; and the last two shared ones."""
        past = self.examples
        slope = (past.slope + earlier(past.slope)) / 2
        beyond = (past.growth - past.shared_growth) * past.has_growth
        usual = np.sqrt(running_mean(beyond.clip(-1, 1) ** 2, past.has_growth, half_life=8) + 0.01)
        limit = 2 * np.minimum(earlier(usual), 0.3) + abs(past.shared_growth) / 2
        jump = (beyond - beyond.clip(-limit, limit)) * slope
        # With few series, their mean is nearly as noisy as each.
        shares = past.influence / (past.influence.sum(axis=0) + 1e-12)
        counting = (shares**2 * past.counting_noise).sum(axis=0)
        noise, shared = past.noise(past.shared_growth, counting), past.shared_growth
        last, before = (
            (one - _noise_in(one, noise)) * past.slope for one in (shared, earlier(shared))
        )
        return (shared + beyond) * slope - jump, jump, last, before

    @property
    def _fortnight(self) -> Floats:
        """The shared growth a week over the last two, without its noise."""
        *_, last, before = self._changes
        return (last + before) / 2 / self.examples.slope

    @cached_property
    def _above_recent(self) -> Floats:
        """The likely noise in the last week's distance from the mean of the weeks up to it."""
        past = self.examples
        above = past.level - running_mean(past.level, past.is_known, half_life=3)
        return _noise_in(above / past.slope, past.counting_noise) * past.slope

    @cached_property
    def _last_days(self) -> Floats:
        """How much more the week's last days grew than the whole week did."""
        past = self.examples
        logs = np.log(past.history.last_days + past.offset * past.high / 3)
        beyond = np.nan_to_num(logs - earlier(logs) - past.growth).clip(-1, 1)
        # Where days are uneven, as when reports come in batches, the excess is only noise.
        unevenness = running_mean(beyond**2, past.has_growth, half_life=10)
        return (beyond - _noise_in(beyond, earlier(unevenness) + past.counting_noise)) * past.slope

    @property
    def _belief_in_height(self) -> float:
        """The high level of a short history may be only the foot of its first wave."""
        return float(min(self.examples.is_known.any(axis=0).sum() / _WEEKS_FOR_A_WAVE, 1))

    @cached_property
    def _rises_at_height(self) -> tuple[Floats, Floats]:
        past, belief = self.examples, self._belief_in_height
        rise = np.maximum(past.level - earlier(past.level, 2), 0) / 2
        shared_rise = np.maximum(self._fortnight, 0) * past.slope
        return belief * rise * past.height, belief * shared_rise * past.shared(past.height)

    @cached_property
    def _epidemic(self) -> Epidemic:
        """A noisy series starts nearer to the shared growth, and to the week before."""
        past = self.examples
        own, _, shared, _ = self._changes
        trust = GROWTH_DRIFT**2 / (GROWTH_DRIFT**2 + past.own_noise)
        growth = ((shared + trust * (own - shared)) / past.slope).clip(-1, 1)
        noise = (1 - trust) * (past.level - earlier(past.level) - shared) / 2
        incidence = np.maximum(past.level - noise, 0) ** 4
        return Epidemic(
            incidence,
            growth=running_mean(growth, past.has_growth, half_life=1),
            endemic=running_mean(incidence.clip(max=GREATEST_HEIGHT), past.is_known, half_life=52),
            depletion=DEPLETION * self._belief_in_height,
        )

    @cached_property
    def _season_so_far(self) -> tuple[Floats, Floats]:
        """Other years' change in the last fortnight; and the level over that usual at this date."""
        past, level = self.examples, self._known_level
        mean = (past.level * past.is_known).sum(axis=1) / np.maximum(past.is_known.sum(axis=1), 1)
        usual = running_mean(past.level, past.is_known, half_life=104)
        usual += self._seasons.shared(level - mean[:, None], BROAD)
        # A recovery is in proportion to what is left.
        anomaly = np.maximum(past.level - usual, -past.level / 2)
        return self._seasons.shared(level - earlier(level, 2), NARROW), anomaly

    @cached_property
    def _signals(self) -> list[dict[str, Floats]]:
        return [_signal_values(self.examples, signal) for signal in self.examples.history.signals]

    @cached_property
    def _seasons(self) -> Seasons:
        return Seasons(self.examples)

    @cached_property
    def _known_level(self) -> Floats:
        return np.where(self.examples.is_known, self.examples.level, np.nan)

    def _known_change(self, step: int) -> Floats:
        return later(self._known_level, step) - self._known_level


def _noise_in(growth: Floats, variance: Floats) -> Floats:
    """The part of `growth` that noise of this variance is likely to have made."""
    most = _MOST_NOISE * np.sqrt(variance)
    return np.clip(growth * variance / (variance + GROWTH_DRIFT**2), -most, most)


def _signal_values(past: Examples, signal: Floats) -> dict[str, Floats]:
    """A signal's growth, and how far it has moved from the series. 0 where it is not current."""
    high = np.maximum(high_level(signal), 1e-300)
    is_current = ~np.isnan(signal) & (np.fmax(signal, earlier(signal)) > _FAINTEST_SIGNAL * high)
    is_paired = is_current & past.is_own
    is_usable = is_paired & earlier(is_current, 3) & earlier(past.is_own, 2)
    logs, own = np.log(filled(signal).clip(0) / high + past.offset), 4 * np.log(past.level)
    growth = (logs - earlier(logs)).clip(-1, 1)

    def unusual(gap: Floats) -> Floats:
        return gap - running_mean(gap, is_paired, half_life=4)

    ratio = running_mean(own + np.log(past.high / high) - earlier(logs), is_paired, half_life=4)
    values = {
        "change": growth,
        "change 1 before": earlier(growth),
        "shared": past.shared(growth, is_current),
        "gap": unusual(logs - own),
        "lagged gap": unusual((earlier(logs) + earlier(logs, 2)) / 2 - own),
        "ratio": ratio - past.shared(ratio, is_usable),
    }
    return {
        name: one.clip(-_LARGEST_GAP, _LARGEST_GAP) * past.slope * is_usable
        for name, one in values.items()
    }


def _signal_terms(
    values: dict[str, Floats], reach: Reach, index: int, share: float
) -> dict[str, Term]:
    priors = {
        "change": (0.1 * reach.growth, 0.15 * reach.growth),
        "change 1 before": (0.03 * reach.growth, 0.1 * reach.growth),
        "shared": (0.03 * reach.growth, 0.15 * reach.growth),
        "gap": (0.2, 0.2),
        "lagged gap": (0.1, 0.15),
        "ratio": (-0.03 * reach.drift, 0.04 * reach.drift),
    }
    return {
        f"signal {index}: {name}": Term(values[name], share * mean, sd, "signal")
        for name, (mean, sd) in priors.items()
    }
