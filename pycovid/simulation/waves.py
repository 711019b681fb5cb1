"""Random histories of several waves, as the growth rate of infections that each phase aims at."""

from dataclasses import dataclass

import numpy as np

from pycovid.arrays import Floats

FIRST_LEVEL = 0.01  # infections on the first day, counted in the deaths they will cause
LOWEST_LEVEL = 0.5


@dataclass(frozen=True, eq=False)
class Waves:
    """Growth that is linear between knots."""

    knots: Floats
    rates: Floats
    highest_level: float

    def growth(self, day: Floats | float) -> Floats:
        return np.asarray(np.interp(day, self.knots, self.rates))


def draw_waves(rng: np.random.Generator, days: int, *, abrupt_share: float) -> Waves:
    """Alternate rises and falls, steered so that peaks stay near one randomly drawn height."""
    typical_peak = rng.uniform(np.log(3), np.log(3000))
    level, rate = np.log(FIRST_LEVEL), rng.uniform(0.1, 0.35)
    knots, rates, highest = [0.0], [rate], level
    while knots[-1] < days:
        is_first = len(knots) == 1
        if rate > 0:
            target = typical_peak + rng.normal(0, 0.4)
            next_rate = -rng.uniform(0.01, 0.06)
        else:
            target = max(level - rng.uniform(0.7, 3), np.log(LOWEST_LEVEL))
            next_rate = rng.uniform(0.015, 0.07)
        gradual = rng.uniform(10, 30) if is_first else rng.uniform(15, 50)
        change = 1.0 if rng.random() < abrupt_share else gradual
        overshoot = change * rate**2 / (2 * (rate - next_rate))  # gained before growth is zero
        hold = float(np.clip((target - overshoot - level) / rate, 7, 130))
        highest = max(highest, level + hold * rate + overshoot)
        level += hold * rate + change * (rate + next_rate) / 2
        knots += [knots[-1] + hold, knots[-1] + hold + change]
        rates += [rate, next_rate]
        rate = next_rate
    return Waves(np.array(knots), np.array(rates), float(np.exp(highest)))
