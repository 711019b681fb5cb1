"""Where the Stan programs are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the programs inside the package; a checkout has them beside it.
STAN_DIR = _PACKAGE / "stan" if (_PACKAGE / "stan").is_dir() else _PACKAGE.parent / "stan"


def program_path(name: str) -> Path:
    return STAN_DIR / f"{name}.stan"
