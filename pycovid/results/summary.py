"""A fit in a few lines of text."""

import textwrap
from collections.abc import Iterator

import numpy as np

from pycovid.arrays import bands
from pycovid.results.tables import FitTables


class Summary(str):
    """Text that a notebook or the prompt shows as it would be printed."""

    def __repr__(self) -> str:
        return str(self)


def summarise_fit(fit: FitTables) -> Summary:
    lines = [f"{fit.location} on {fit.dates[-1].date()} (median and 95% band)"]
    lines += [f"  {label:<22}{value}" for label, value in _latest(fit)]
    lines += [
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
        lines.append(textwrap.fill(text, 96, subsequent_indent="  ", break_on_hyphens=False))
    return Summary("\n".join(lines))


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
        if name.startswith("r_"):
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
