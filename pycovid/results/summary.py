"""A fit in a few lines of text."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

from pycovid.arrays import bands
from pycovid.epidemic.rates import rates_for
from pycovid.results.tables import FitTables


class Summary(str):
    """Text that a notebook or the prompt shows as it would be printed."""

    def __repr__(self) -> str:
        return str(self)


def summarise_fit(fit: FitTables) -> Summary:
    lines = [f"{fit.location} on {fit.dates[-1].date()} (median and 95% band)"]
    lines += [f"  {label:<22}{value}" for label, value in _latest(fit)]
    if "r_infections" in fit.quantities:
        lines += _by_infection(fit)
    lines += [
        _wrapped(describe_rates(fit)),
        f"Day 0 is {fit.dates[0].date()}, with growth of {_band(fit, 'growth', '+.1%', day=0)}.",
        f"Model {fit.model}, {fit.components} wave{'s' * (fit.components != 1)}, "
        f"{len(fit.dates)} days. Engine {fit.engine}, {fit.seconds:.1f} CPU-seconds.",
    ]
    checks = fit.diagnostics
    if not np.isnan(checks.rhat_max):
        lines.append(
            f"{'Converged' if checks.converged else 'Not converged'}: R-hat {checks.rhat_max:.3f}, "
            f"{checks.ess_min:.0f} effective draws, {checks.divergences} divergences."
        )
    for flag in fit.flags:
        text = f"{'Warning' if flag.is_warning else 'Note'}: {flag.message}"
        lines.append(_wrapped(text))
    return Summary("\n".join(lines))


def describe_rates(fit: FitTables) -> str:
    """Whose rates the fit assumed, and the intervals that its quantities use."""
    rates = rates_for(fit.assumptions, fit.series)
    sentences = [rates.describe()]
    if rates.generation:
        sentences.append(f"The generation interval is {rates.generation}.")
    if rates.delay and "infections" in fit.quantities:
        sentences.append(f"The delay from infection is {rates.delay}.")
    return " ".join(sentences)


def describe_infections(fit: FitTables) -> str:
    """What `infections` counts."""
    if share := rates_for(fit.assumptions, fit.series).counted_share:
        return f"if {100 * share:g}% of them become {fit.series.quantity}"
    return f"only those that become {fit.series.quantity}"


def _last_revealed_day(fit: FitTables) -> int | None:
    """The last day on which R by date of infection does not rest mostly on the prior."""
    revealed = np.flatnonzero(fit.draws("mostly_prior")[0] == 0)
    return int(revealed[-1]) if len(revealed) else None


def latest_r_by_infection(fit: FitTables) -> dict[str, Any] | None:
    """The bands of R on the last day that the reports reveal, with its `date`."""
    if "r_infections" not in fit.quantities or (day := _last_revealed_day(fit)) is None:
        return None
    return {"date": str(fit.dates[day].date()), **fit.table("r_infections").iloc[day]}


def _by_infection(fit: FitTables) -> list[str]:
    if (day := _last_revealed_day(fit)) is None:
        return []
    style = ",.1f" if np.median(fit.draws("infections")[:, day]) < 20 else ",.0f"
    return [
        f"By date of infection, on {fit.dates[day].date()} (the last day that the reports reveal)",
        f"  {'R':<22}{_band(fit, 'r_infections', '.2f', day)}",
        f"  {'Daily infections':<22}{_band(fit, 'infections', style, day)}, "
        + describe_infections(fit),
    ]


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 96, subsequent_indent="  ", break_on_hyphens=False)


def _latest(fit: FitTables) -> Iterator[tuple[str, str]]:
    small = fit.draws("daily")[:, -1].mean() < 20
    yield f"Daily {fit.series.quantity}", _band(fit, "daily", ",.1f" if small else ",.0f")
    yield "Growth a day", _band(fit, "growth", "+.1%")
    chance = fit.probability_growing().iloc[-1]
    yield (
        "Chance it is growing",
        ("over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"),
    )
    low, _, middle, _, high = fit.growth().iloc[-1]
    if np.isfinite(middle) and middle != 0:
        label, other = ("Doubling", "halving") if middle > 0 else ("Halving", "doubling")
        fastest, slowest = np.log(2) / np.abs([high, low] if middle > 0 else [low, high])
        reach = f"to {slowest:,.1f}" if low * high > 0 else f"or more; it may be {other} instead"
        yield f"{label} time", f"{np.log(2) / abs(middle):,.1f} days ({fastest:,.1f} {reach})"
    for name in fit.quantities:
        if name.startswith("r_") and name != "r_infections":
            source = "renewal" if name == "r_renewal" else name[2:].upper()
            yield f"R ({source})", _band(fit, name, ".2f")
    if "transmission_sir" in fit.quantities:
        yield "Transmission (SIR)", _band(fit, "transmission_sir", ".2f")
        yield "Susceptible (SIR)", _band(fit, "susceptible_sir", ".1%")


def _band(fit: FitTables, quantity: str, style: str, day: int = -1) -> str:
    low, _, middle, _, high = (band[0] for band in bands(fit.draws(quantity)[:, [day]]).values())
    if np.isnan(middle):
        return "outside the model"
    return f"{middle:{style}} ({low:{style}} to {high:{style}})"
