"""Each location's figure, saved in a folder and kept for a page that can still be mailed."""

from collections.abc import Callable, Container, Iterable, Mapping
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from pycovid.display.html import Charts, Link, Picture, compact_png
from pycovid.files import replacing
from pycovid.runs.names import safe_name

# Figures grow by a third in the page and again in a message, and mail servers stop near 20 MB.
FIGURE_BYTES = 8_000_000


def save_figures(
    names: Iterable[str], draw: Callable[[str], Figure], folder: Path, *, wanted: bool
) -> dict[str, bytes]:
    """Draw each into `folder`, and give the first of them, as many as a page has room for."""
    pictures, room = {}, FIGURE_BYTES
    for name in names if wanted else ():
        path = folder / f"{safe_name(name)}.png"
        png = compact_png(draw(name))
        with replacing(path) as scratch:
            scratch.write_bytes(png)
        if (room := room - len(png)) >= 0:
            pictures[name] = png
    return pictures


def charts_of(pictures: Mapping[str, bytes | Figure], caption: str) -> list[Charts]:
    """A grid of small charts by location, or nothing if there are none."""
    charts = {
        safe_name(name): Picture(source, f"Chart of {name}") for name, source in pictures.items()
    }
    return [Charts(charts, caption)] if charts else []


def linked(table: pd.DataFrame, charted: Container[str]) -> pd.DataFrame:
    """`table`, with each name in its first column leading to its chart."""
    names = table.iloc[:, 0]
    links = [Link(name, safe_name(name)) if name in charted else name for name in names]
    return table.assign(**{str(names.name): links})
