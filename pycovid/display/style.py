"""The look that all figures share. Figures are made without pyplot, so they need no display."""

import io
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from PIL import Image

ESTIMATE = "#0b5fa5"
DATA = "#555555"
ACCENT = "#d55e00"
USUAL = "#dde3ea"  # the usual range, behind all else
PALETTE = (ESTIMATE, ACCENT, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b52ab", "#8c6d31")


class _Picture(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows a figure that pyplot does not know only if it can draw itself."""
        return png_bytes(self)


def new_figure(
    rows: int = 1, columns: int = 1, *, title: str = "", size: tuple[float, float] = (10, 6)
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels, row by row."""
    figure = _Picture(figsize=size, layout="constrained")
    if title:
        figure.suptitle(title, fontweight="bold", parse_math=False)
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for panel in panels:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(alpha=0.2)
    return figure, panels


def small_chart(title: str) -> tuple[Figure, Axes]:
    """One panel for a page's `Charts`, which can be read at the width of a phone."""
    figure, (panel,) = new_figure(size=(4.6, 2.7))
    # Fixed margins and places, as working them out takes as long as the drawing.
    figure.set_layout_engine(None)
    figure.subplots_adjust(left=0.14, right=0.97, bottom=0.12, top=0.88)
    panel.xaxis.set_label_coords(0.5, -0.1)
    panel.yaxis.set_label_coords(-0.12, 0.5)
    look: dict[str, Any] = {"fontsize": 11, "fontweight": "bold", "parse_math": False}
    panel.set_title(short_name(title), loc="left", y=1, **look)
    return figure, panel


def short_name(name: str) -> str:
    """To fit over a small panel. Its end is kept, which may be all that tells strata apart."""
    return name if len(name) < 38 else f"{name[:22]}…{name[-14:]}"


def use_value_axis(panel: Axes, *, is_count: bool = True) -> None:
    """From 0, with everything that is drawn in view."""
    panel.set_ylim(0, max(panel.get_ylim()[1], 1 if is_count else 0))
    panel.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=is_count))
    panel.yaxis.set_major_formatter(lambda value, _: short_number(value))


def short_number(value: float) -> str:
    for size, letter in ((1e12, "tn"), (1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{letter}"
    return f"{value:g}"


def draw_bands(
    panel: Axes, x: ArrayLike, table: pd.DataFrame, *, colour: str = ESTIMATE, label: str = "median"
) -> None:
    """The median of `table`, within its 68% and 95% bands."""
    panel.fill_between(x, table["q2.5"], table["q97.5"], color=colour, alpha=0.15, linewidth=0)
    panel.fill_between(x, table["q16"], table["q84"], color=colour, alpha=0.25, linewidth=0)
    panel.plot(x, table["median"], color=colour, linewidth=1.6, label=label)


def use_date_axis(panel: Axes, most: int = 8) -> None:
    locator = AutoDateLocator(minticks=min(3, most - 3), maxticks=most)
    panel.xaxis.set_major_locator(locator)
    panel.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def png_bytes(figure: Figure, dpi: float | None = None) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi or _sharp_dpi(figure))
    return buffer.getvalue()


def image_of(figure: Figure) -> Image.Image:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="tiff", dpi=_sharp_dpi(figure))  # which is not compressed
    return Image.open(buffer)


def _sharp_dpi(figure: Figure) -> float:
    """A small figure gets more dots to the inch, to be sharp on a phone."""
    return max(90, 640 / figure.get_figwidth())
