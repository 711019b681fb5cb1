"""Checks on options that several commands share."""

from numbers import Integral

from pycovid.errors import InputError


def check_whole(value: object, name: str, least: int, most: int) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            f"`{name}` must be a whole number from {least:,} to {most:,}, not {value!r}."
        )


def check_seed(seed: object) -> None:
    check_whole(seed, "seed", 0, 2**31 - 1)
