"""A user's path of transmission: a function, a mapping, typed pairs or a file."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from pycovid.errors import InputError

TransmissionPath = Mapping[float, float] | Callable[[float], float]

MAX_TRANSMISSION = 20


def as_function(transmission: TransmissionPath) -> Callable[[float], float]:
    def checked(value: float) -> float:
        if not 0 <= value <= MAX_TRANSMISSION:
            raise InputError(f"Transmission must be from 0 to {MAX_TRANSMISSION}, not {value:g}.")
        return float(value)

    if callable(transmission):
        return lambda day: checked(transmission(day))
    try:
        days, values = np.array(sorted(dict(transmission).items()), dtype=float).T
    except (TypeError, ValueError):
        raise InputError("Transmission must be a function of the day, or {day: value}.") from None
    if not np.isfinite(days).all():
        raise InputError("Every day in the path of transmission must be a number.")
    levels = np.array([checked(value) for value in values])
    return lambda day: float(np.interp(day, days, levels))


def read_path(text: str) -> dict[float, float]:
    """{day: value} from "0:3,20:0.8", from one number, or from a CSV file of two columns."""
    try:
        if re.fullmatch(r"[-+.,:\de\s]+", text):
            rows = [pair.split(":") for pair in (text if ":" in text else f"0:{text}").split(",")]
        else:
            lines = Path(text).read_text(encoding="utf-8-sig").split("\n")
            has_header = re.match(r"[\s\"]*[A-Za-z]", lines[0]) is not None
            rows = [line.split(",") for line in lines[has_header:] if line.strip()]
        path = {float(day): float(value) for day, value in rows}
    except (OSError, ValueError):
        raise InputError(
            "`transmission` takes DAY:VALUE pairs such as 0:3,20:0.8, or a CSV file with those two "
            f"columns. {text!r} is neither."
        ) from None
    if len(path) < len(rows):
        raise InputError("`transmission` gives a day twice. For a jump, use 20:3,20.1:0.8.")
    return path
