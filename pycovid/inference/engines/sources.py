"""The full text of Stan programs, which is what compiled files and saved fits depend on."""

import re
from pathlib import Path

from pycovid.inference.programs import STAN_DIR, program_path

_INCLUDE = re.compile(r'^[ \t]*#include[ \t]+["<]?([^\s">]+).*$', re.MULTILINE)


def program_text(program: str) -> str:
    """The program with every #include filled in."""
    return _expanded(program_path(program))


def model_texts(model: str) -> list[str]:
    """The text of every program whose name starts with the model's."""
    return [_expanded(path) for path in sorted(STAN_DIR.glob(f"{model}*.stan"))]


def _expanded(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    return _INCLUDE.sub(lambda line: _expanded(STAN_DIR / line[1]), text)
