"""Cases whose reports arrive late, and the vintages that they give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import lognorm

from pycovid.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class LateReports:
    """A wave of cases, each reported after a log-normal delay rounded to whole days."""

    level: float = 100  # cases a day
    days: int = 100
    growth: float = 0  # a day, over the last 40 days, on top of the wave
    noise: float = 0.2  # relative, of each day's cases, beyond Poisson
    mean: float = 6  # of the delay, in days
    sd: float = 5
    closed_at_weekends: bool = False
    withdrawn: float = 0  # the share of reports that are taken back about five days later
    missing_vintages: float = 0  # the share
    vintage_every: int = 1  # days
    slowdown: float = 1  # multiplies the delays of the last `slow_days` days' cases
    slow_days: int = 21

    def reported_within(self, days: Ints) -> Floats:
        """The true distribution of the delay, before weekends, withdrawals and any slowdown."""
        return self._delay().cdf(days + 0.5)

    def _delay(self) -> "lognorm":
        variance = np.log1p((self.sd / self.mean) ** 2)
        return lognorm(np.sqrt(variance), scale=self.mean * np.exp(-variance / 2))

    def draw(self, seed: int) -> tuple[pd.DataFrame, pd.Series]:
        """Each vintage in full, as `as_of,date,cases`, and each date's eventual count."""
        rng, day = np.random.default_rng(seed), np.arange(self.days)
        dates = pd.date_range("2024-01-01", periods=self.days, name="date") + pd.Timedelta(
            days=int(rng.integers(7))
        )
        wave = 0.5 * np.sin(day / 15 + rng.uniform(0, 2 * np.pi))
        trend = self.level * np.exp(wave + self.growth * (day - self.days).clip(-40))
        onset = np.repeat(day, rng.poisson(trend * rng.lognormal(0, self.noise, self.days)))
        delay = self._delay().rvs(len(onset), random_state=rng)
        delay *= np.where(onset >= self.days - self.slow_days, self.slowdown, 1)
        report = onset + delay.round().astype(int)
        if self.closed_at_weekends:
            weekday = (report + dates[0].weekday()) % 7
            report += np.where(weekday >= 5, 7 - weekday, 0)

        changes = np.zeros((self.days + 1, self.days))  # the last row is all that comes later
        np.add.at(changes, (report.clip(max=self.days), onset), 1)
        is_wrong = rng.random(len(onset)) < self.withdrawn
        taken_back = report[is_wrong] + rng.geometric(0.2, is_wrong.sum())
        np.add.at(changes, (taken_back.clip(max=self.days), onset[is_wrong]), -1)
        known = changes.cumsum(axis=0)

        is_published = (day[-1] - day) % self.vintage_every == 0
        is_published[:-1] &= rng.random(self.days - 1) >= self.missing_vintages
        vintage, date = np.nonzero(is_published[:, None] & (day <= day[:, None]))
        table = {"as_of": dates[vintage], "date": dates[date], "cases": known[vintage, date]}
        return pd.DataFrame(table).astype({"cases": int}), pd.Series(known[-1], dates)
