"""An outbreak's situation in plain words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pycovid.arrays import Floats
from pycovid.display.words import chance, day_text
from pycovid.prediction.outbreak.course import Reproduction
from pycovid.prediction.outbreak.situation import Situation
from pycovid.spelling import counted

_LIKELY, _SURE = 0.8, 0.975
_UNINFORMATIVE = 0.6  # the width of a fatality ratio's band
_QUIET_DAYS, _RECENT_DAYS = 7, 60

# Each quantity's name on the page, and its kind.
QUANTITIES = {
    "total_onsets": ("Fallen ill so far", "count"),
    "onsets_unreported": ("Of them, not yet reported", "count"),
    "onsets_last_7_days": ("Fell ill in the last 7 days", "count"),
    "onsets_next_14_days": ("Will fall ill in the next 14 days", "count"),
    "r": ("R today: the number that each case infects", "ratio"),
    "fatality_ratio": ("Fatality ratio", "share"),
    "mean_report_delay": ("Mean days from onset to report", "days"),
    "mean_death_delay": ("Mean days from onset to death", "days"),
}


def estimate_text(draws: Floats, kind: str) -> tuple[str, str]:
    """The median, and the 95% band."""
    values = np.quantile(draws, [0.025, 0.5, 0.975])
    form = {"count": ",.0f", "days": ".1f", "ratio": ".2f" if values[1] < 1.5 else ".1f"}.get(kind)
    low, middle, high = (format(one, form) if form else _percent(one) for one in values)
    return middle, low if low == high else f"{low} to {high}"


def _percent(share: float) -> str:
    if share < 0.0005:
        return "0%"
    return f"{share:.0%}" if 0.0095 < share < 0.995 else f"{share:.1%}"


def _about(draws: Floats, kind: str) -> str:
    middle, band = estimate_text(draws, kind)
    return middle if middle == band else f"about {middle} ({band})"


def headline(situation: Situation) -> list[str]:
    """A paragraph each for its course, its size and its severity."""
    paragraphs = (_course(situation), _size(situation), _severity(situation))
    return [text for sentences in paragraphs if (text := " ".join(sentences))]


def _course(situation: Situation) -> Iterator[str]:
    if (course := situation.course) is None:
        return
    over, reproduction = course.chance_over[0], situation.reproduction
    # Being over says nothing of infection from elsewhere.
    barring = ", barring new importations" * bool(situation.curve.imported[-_RECENT_DAYS:].any())
    if over >= _LIKELY:
        sure = "very probably" if situation.date_over == situation.today else "probably"
        yield f"The outbreak is {sure} over{barring}: the chance is {chance(over)}."
    elif reproduction is None:
        yield "It is too early to say whether the outbreak is spreading."
    else:
        yield from _transmission(reproduction, is_by_infection=situation.rates.delay is not None)
    if reproduction and (fall := reproduction.fall_below_one()) is not None:
        early, middle, late = (day_text(day, year=False) for day in fall)
        yield f"R fell below 1 around {middle} (between {early} and {late})."
    if over < _LIKELY and reproduction:
        ahead = _about(situation.quantities()["onsets_next_14_days"], "count")
        yield f"In the next 14 days, expect {ahead} more to fall ill."
        if np.mean(reproduction.r[:, reproduction.last_seen] > 1) >= _LIKELY:
            yield "The lower end of that needs control measures to take hold."
    if over < _LIKELY:
        yield f"The chance that it is over is {chance(over)}{barring if over > 0.02 else ''}."
    if (day := situation.date_over) and day > situation.today:
        yield f"If no further case is reported, that will reach 95% on {day_text(day)}."


def _transmission(reproduction: Reproduction, *, is_by_infection: bool) -> Iterator[str]:
    """By day of infection the last days' R is a forecast, so this tells the last that is seen."""
    day = reproduction.last_seen if is_by_infection else -1
    spreading = _spreading(float(np.mean(reproduction.r[:, day] > 1)))
    middle, band = estimate_text(reproduction.r[:, day], "ratio")
    others = f"about {middle} others (R; 95% band {band})"
    if not is_by_infection:
        yield f"{spreading}: each case now infects {others}."
        return
    seen = day_text(reproduction.dates[day], year=False)
    yield f"{spreading}, as far as can be seen: around {seen} each case infected {others}."
    yield "A change since then would not show yet."


def _spreading(above_one: float) -> str:
    if 1 - _LIKELY < above_one < _LIKELY:
        return "It is not clear whether transmission is rising or falling"
    probably = "probably " * (1 - _SURE < above_one < _SURE)
    if above_one > 0.5:
        return f"The outbreak is {probably}growing"
    return f"Transmission is {probably}too low to keep the outbreak going"


def _size(situation: Situation) -> Iterator[str]:
    quantities, imported = situation.quantities(), round(situation.curve.imported.sum())
    yield (
        f"By {day_text(situation.today)}, {counted(situation.listed, 'case')} had been reported"
        + f", {imported:,} of them imported" * bool(imported)
        + "."
    )
    week = _about(quantities["onsets_last_7_days"], "count")
    if np.quantile(quantities.get("onsets_unreported", 0), 0.975) >= 0.5:
        total = _about(quantities["total_onsets"], "count")
        yield f"With those not yet reported, {total} have fallen ill, {week} in the last 7 days."
    elif (quiet := _days_quiet(situation)) >= _QUIET_DAYS:
        yield f"The last was {quiet} days before."
    else:
        yield f"The last 7 days had {week}."


def _days_quiet(situation: Situation) -> int:
    return int(np.argmax(situation.curve.listed.mean(axis=0)[::-1].cumsum() >= 0.5))


def _severity(situation: Situation) -> Iterator[str]:
    if (severity := situation.severity) is None:
        return
    low, high = np.quantile(severity.ratio, [0.025, 0.975])
    deaths = severity.deaths
    yield f"{deaths:,} {'has' if deaths == 1 else 'have'} died." if deaths else "Nobody has died."
    if high - low > _UNINFORMATIVE:
        band = estimate_text(severity.ratio, "share")[1]
        yield f"It is too early to give a fatality ratio: it could be anything from {band}."
    elif not deaths:
        yield f"The fatality ratio is very probably under {_percent(high)}."
    else:
        ratio, crude = _about(severity.ratio, "share"), _percent(deaths / severity.cases)
        yield f"Allowing for cases that are still open, the fatality ratio is {ratio}."
        if np.median(severity.ratio) > 1.1 * deaths / severity.cases + 0.01:
            yield f"Deaths over cases, {crude}, understates it."


def left_out(situation: Situation) -> list[str]:
    return [f"Left out: {what}, since {why}." for what, why in situation.left_out.items()]


def assumed(situation: Situation) -> list[str]:
    return [*_assumed_of_reports(situation), *_assumed_of_disease(situation)]


def _assumed_of_reports(situation: Situation) -> Iterator[str]:
    data = situation.data
    yield (
        f"The file was read as {data.reading}. It is taken as up to date on "
        f"{day_text(situation.today)}; give another day with `as_of`. Cases that will never be "
        "reported are not counted."
    )
    if data.cases is None:
        yield "Each count's date is taken as its cases' date of onset."
    if not situation.allows_for_late_reports:
        yield (
            "Every case so far is taken to be in the file already. If reports come late, the last "
            "days, R and the forecast are too low: give the delay with `report_delay`."
        )


def _assumed_of_disease(situation: Situation) -> Iterator[str]:
    rates = situation.rates
    if situation.course:
        is_yours = "generation_interval" in rates.yours or rates.disease is None
        source = "as given" if is_yours else f"{rates.disease.label}: {rates.disease.sources}"  # type: ignore[union-attr]
        dating = (
            f"R is dated by infection, {rates.delay} before onset."
            if rates.delay
            else "R is dated by the onsets that it led to, so a change came one incubation period "
            "earlier than is shown; give that with `delay`."
        )
        yield f"The generation interval is {rates.generation} ({source}). {dating}"
        imports = (
            "Imported cases infect others but do not count as infected here, and the forecast has "
            "them go on at their recent rate."
            if situation.data.has_imports
            else "No case is marked as imported. If many were, R is too high: see `imported`."
        )
        yield (
            f"{imports} The forecast lets R drift, and allows that control may take hold. The "
            "outbreak is over if no case is waiting to be reported and no known case leads to "
            "another. A new importation, or a chain that nobody reports, could start it again."
        )
    if severity := situation.severity:
        yield (
            f"The time from onset to death is {severity.delay_source}. The fatality ratio is of "
            "reported cases, so it overstates the risk if mild ones are missed."
        )


def group_table(situation: Situation) -> pd.DataFrame | None:
    if not (situation.severity and situation.severity.groups):
        return None
    rows = [
        (label, group.cases, group.deaths, *estimate_text(group.ratio, "share"))
        for label, group in situation.severity.groups.items()
    ]
    columns = ["Group", "Cases", "Deaths", "Fatality ratio", "95% band"]
    return pd.DataFrame(rows, columns=columns)


def situation_text(situation: Situation) -> str:
    """For a terminal."""
    lines = [f"{situation.name}, with 95% bands", *headline(situation)]
    if (groups := group_table(situation)) is not None:
        lines.append(groups.to_string(index=False))
    warnings = [f"Warning: {flag.message}" for flag in situation.flags if flag.is_warning]
    return "\n".join([*lines, *left_out(situation), *warnings])
