"""Options in messages. The library names Python's arguments, and a front end may respell them.

A message writes an option in backticks: `threshold`, or with a value, `model='counts'`.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# (name, value or None) -> its spelling, or None for a word that is no option
Speller = Callable[[str, str | None], str | None]

OPTION = re.compile(r"`([a-z][a-z_]*)(?:=([^`]+))?`")
_speller: ContextVar[Speller | None] = ContextVar("speller", default=None)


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
