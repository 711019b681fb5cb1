"""One self-contained page of text, tables and figures. All text is escaped."""

import base64
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure
from PIL import Image

from pycovid import __version__
from pycovid.files import replacing
from pycovid.report.style import png_bytes
from pycovid.spelling import spelled

_WIDEST_PICTURE = 1100  # pixels


@dataclass(frozen=True)
class Note:
    """A paragraph that stands out. `tone` is "warning", "ok" or "plain"."""

    text: str
    tone: str = "warning"


@dataclass(frozen=True)
class Link:
    """A table cell that leads to the section with this anchor."""

    text: str
    anchor: str


@dataclass(frozen=True, eq=False)
class Table:
    """A DataFrame without its index. `formats` gives columns a format spec, such as ".1%".

    `remarks` holds a text for each row, too long for a cell, to show beneath it.
    """

    frame: pd.DataFrame
    caption: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    remarks: Sequence[str] = ()

    def is_numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(dtype) for dtype in self.frame.dtypes]

    def rows(self) -> Iterable[list[str | Link]]:
        specs = [self.formats.get(name) for name in self.frame.columns]
        for row in self.frame.itertuples(index=False):
            yield [_cell(value, spec) for value, spec in zip(row, specs, strict=True)]


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure, the bytes of a PNG, or a PNG file that is read only as the page is written."""

    source: Figure | bytes | Path
    caption: str

    def data(self) -> str:
        source = self.source
        if isinstance(source, Figure):
            source = png_bytes(source)
        elif isinstance(source, Path):
            source = source.read_bytes()
        return base64.b64encode(compact_png(source)).decode()


@dataclass(frozen=True, eq=False)
class Section:
    """A heading over blocks; a plain string is a paragraph. A folded section opens on a click."""

    title: str
    blocks: Iterable["Block"]
    anchor: str = ""
    folded: bool = False


Block = str | Note | Table | Picture | Section


def write_page(path: Path, title: str, blocks: Iterable[Block], *, subtitle: str = "") -> None:
    """Write the page block by block, so that `blocks` may be a generator of any length."""
    environment = Environment(
        loader=PackageLoader("pycovid.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["spelled"] = spelled
    pieces = environment.get_template("page.html").generate(
        title=title, subtitle=subtitle, blocks=blocks, version=__version__
    )
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.writelines(pieces)


def compact_png(png: bytes) -> bytes:
    """A plot has few colours, and with a palette it takes under half the space."""
    with Image.open(io.BytesIO(png)) as original:
        if original.mode == "P":
            return png
        image = original.convert("RGB")
    image.thumbnail((_WIDEST_PICTURE, image.height))
    buffer = io.BytesIO()
    image.quantize(256, method=Image.Quantize.MEDIANCUT).save(buffer, format="png")
    return buffer.getvalue()


def _cell(value: Any, spec: str | None) -> str | Link:
    if isinstance(value, Link | str):
        return value
    if not isinstance(value, Sequence) and pd.isna(value):
        return ""
    if spec is not None:
        return format(value, spec)
    if isinstance(value, pd.Timestamp):
        return str(value.date())
    if isinstance(value, float) and math.isfinite(value):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
