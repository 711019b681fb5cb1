"""Which run each table, page and figure of a folder belongs to, so that runs never get mixed."""

import json
import shutil
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from pycovid.files import replacing
from pycovid.runs.receipts import PRIVATE

EARLIER = "earlier"  # the folder for tables that another command has made outdated
_INDEX, _STASH = f"{PRIVATE}/contents.json", f"{PRIVATE}/replaced"
_PAGE = "report.html"  # each command writes its own, and loses nothing else by that
_DERIVED = {"fit": ("facts",)}  # commands whose tables are made from another's

# What a folder holds if it was written before there was an index.
_UNINDEXED = {
    "fit": ("estimates.csv", "locations.csv"),
    "facts": (
        *("facts.csv", "growth_quantiles.csv", "dispersion.csv", "reproduction.csv"),
        *("fall_in_r.csv", "early_growth.csv", "comparison*.csv", "figures/facts-*.png"),
    ),
}


@dataclass(frozen=True)
class Written:
    """What one command's last run left."""

    files: list[str]
    names: list[str]  # its locations


def read_contents(folder: Path) -> dict[str, Written]:
    try:
        index = json.loads((folder / _INDEX).read_text(encoding="utf-8"))
        return {command: Written(**entry) for command, entry in index.items()}
    except (OSError, ValueError, TypeError):
        return {
            command: Written(
                _relative(folder, (p for one in patterns for p in folder.glob(one))), []
            )
            for command, patterns in _UNINDEXED.items()
            if (folder / patterns[0]).is_file() and (folder / PRIVATE / "fit").is_dir()
        }


def rewrite(
    folder: Path, command: str, names: list[str], write: Callable[[], None], is_repeat: bool
) -> list[str]:
    """Put what `write` makes in place of the command's earlier files, or if it fails, keep those.

    Returns the commands whose files that made outdated. They are moved into `EARLIER`. A repeat
    of the earlier run outdates nothing that was made from it.
    """
    contents = read_contents(folder)
    own = contents.pop(command, Written([], [])).files
    _move(own, folder, folder / _STASH)
    before = _stamps(folder)
    try:
        write()
    except BaseException:
        for name in _stamps(folder).keys() - before.keys():
            (folder / name).unlink()
        _move(own, folder / _STASH, folder)
        raise
    shutil.rmtree(folder / _STASH, ignore_errors=True)
    written = [name for name, stamp in _stamps(folder).items() if before.get(name) != stamp]
    derived = () if is_repeat else _DERIVED.get(command, ())
    outdated = [
        other
        for other, left in contents.items()
        if other in derived or set(left.files) & set(written) - {_PAGE}
    ]
    for other in outdated:
        _move(set(contents.pop(other).files) - set(written), folder, folder / EARLIER)
    index = {
        other: asdict(Written([f for f in left.files if f not in written], left.names))
        for other, left in contents.items()
    }
    with replacing(folder / _INDEX) as scratch:
        scratch.write_text(json.dumps(index | {command: asdict(Written(written, names))}), "utf-8")
    return outdated


def _stamps(folder: Path) -> dict[str, tuple[int, int]]:
    """What changes when a table, page or figure is written again."""
    paths = [*folder.glob("*.csv"), *folder.glob(_PAGE), *folder.glob("figures/**/*.png")]
    stats = [path.stat() for path in paths]
    stamps = [(stat.st_ino, stat.st_mtime_ns) for stat in stats]
    return dict(zip(_relative(folder, paths), stamps, strict=True))


def _relative(folder: Path, paths: Iterable[Path]) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in paths]


def _move(names: Iterable[str], source: Path, target: Path) -> None:
    for name in names:
        # The index is a file like any other, so it is not trusted to stay inside the folder.
        if (source / name).is_file() and (source / name).resolve().is_relative_to(source.resolve()):
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            (source / name).replace(target / name)
