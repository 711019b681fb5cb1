"""Plurals and options in messages.

A message names Python's argument in backticks, as `threshold` or `model='counts'`, and a front end
may respell it.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# (name, value or None) -> its spelling, or None for a word that is no option
Speller = Callable[[str, str | None], str | None]

OPTION = re.compile(r"`([a-z][a-z_]*)(?:=([^`]+))?`")
_speller: ContextVar[Speller | None] = ContextVar("speller", default=None)
_REGULAR_PLURAL = re.compile(r"(death|case|count|visit|call|ion)s$")


def counted(number: int, noun: str) -> str:
    """Such as "no days", "1 day" or "1,200 days"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}" if number else f"no {noun}s"


def amount(number: float, quantity: str) -> str:
    """Such as "1 death". A file may name any `quantity`, so only known ones are changed."""
    shown = f"{number:,.0f}"
    return f"{shown} " + (_REGULAR_PLURAL.sub(r"\1", quantity) if shown == "1" else quantity)


def spelled(message: str) -> str:
    """`message` with its options as the front end in use spells them."""
    if (speller := _speller.get()) is None:
        return message
    return OPTION.sub(lambda option: speller(option[1], option[2]) or option[0], message)


@contextmanager
def spelling_with(speller: Speller) -> Iterator[None]:
    token = _speller.set(speller)
    try:
        yield
    finally:
        _speller.reset(token)
