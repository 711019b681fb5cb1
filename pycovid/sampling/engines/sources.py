"""The full text of Stan programs, which is what compiled files and saved fits depend on."""

import re
from pathlib import Path

from pycovid.sampling.programs import STAN_DIR, program_path

_INCLUDE = re.compile(r'^[ \t]*#include[ \t]+["<]?([^\s">]+).*$', re.MULTILINE)


def program_text(program: str) -> str:
    """The program with every #include filled in."""
    return _expanded(program_path(program))


def _expanded(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    return _INCLUDE.sub(lambda line: _expanded(STAN_DIR / line[1]), text)
