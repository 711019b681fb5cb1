"""One self-contained page of text, tables and figures. All text is escaped.

Every command's page has the same order: a title and the dates of the data, a few plain sentences
(`Lead`), each warning once (`warning_notes`), one main table, the charts, and then the folds.
"""

import base64
import io
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure
from PIL import Image

from pycovid import __version__
from pycovid.display.style import image_of
from pycovid.display.words import names_text
from pycovid.files import asked_title, replacing
from pycovid.flags import Flag
from pycovid.spelling import spelled

_WIDEST_PICTURE = 1100  # pixels
_MOST_WARNINGS = 4  # more would push the main table off the first screen


@dataclass(frozen=True)
class Lead:
    """One of the few plain paragraphs that open a page."""

    text: str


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

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Cell:
    """A table cell with a line of small print, such as its band. `tone` is as for a `Note`."""

    text: str
    detail: str = ""
    tone: str = "plain"

    def __str__(self) -> str:
        return f"{self.text} ({self.detail})" if self.detail else self.text


@dataclass(frozen=True, eq=False)
class Table:
    """A DataFrame without its index. `formats` gives columns a format spec, such as ".1%".

    `remarks` holds a text for each row, too long for a cell, to show beneath it. On a phone,
    the rows of the page's main table become cards; any other table scrolls sideways.
    """

    frame: pd.DataFrame
    caption: str = ""
    formats: Mapping[str, str] = field(default_factory=dict)
    remarks: Sequence[str] = ()
    is_main: bool = False

    def is_numeric(self) -> list[bool]:
        return [pd.api.types.is_numeric_dtype(dtype) for dtype in self.frame.dtypes]

    def rows(self) -> Iterable[list[str | Link | Cell]]:
        specs = [self.formats.get(name) for name in self.frame.columns]
        for row in self.frame.itertuples(index=False):
            yield [_cell(value, spec) for value, spec in zip(row, specs, strict=True)]


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure, the bytes of a PNG, or a PNG file that is read only as the page is written."""

    source: Figure | bytes | Path
    caption: str

    def data(self) -> str:
        source = self.source.read_bytes() if isinstance(self.source, Path) else self.source
        return base64.b64encode(compact_png(source)).decode()


@dataclass(frozen=True, eq=False)
class Charts:
    """Small pictures by their anchors, as many to a row as fit, under one caption."""

    pictures: Mapping[str, Picture]
    caption: str


@dataclass(frozen=True, eq=False)
class Section:
    """A heading over blocks; a plain string is a paragraph. A folded section opens on a click."""

    title: str
    blocks: Iterable["Block"]
    anchor: str = ""
    folded: bool = False


Block = str | Lead | Note | Table | Picture | Charts | Section


def methods(blocks: Iterable[Block]) -> Section:
    """The fold at the foot of a page."""
    return Section("How this was made", blocks, folded=True)


def warning_notes(flags: Mapping[str, Iterable[Flag]]) -> list[Block]:
    """Each distinct warning once, after the locations that have it. Many are folded."""
    notes = [Note(text) for text in _once_each(flags, is_warning=True)]
    if len(notes) <= _MOST_WARNINGS:
        return list(notes)
    rest = notes[_MOST_WARNINGS - 1 :]
    folded = Section(f"{len(rest):,} more warnings", rest, folded=True)
    return [*notes[: _MOST_WARNINGS - 1], folded]


def plain_notes(flags: Mapping[str, Iterable[Flag]]) -> list[Block]:
    """The same for the flags that cast no doubt. They belong in a fold."""
    return [Note(text, "plain") for text in _once_each(flags, is_warning=False)]


def write_page(path: Path, title: str, blocks: Iterable[Block], *, subtitle: str = "") -> None:
    """Write the page block by block, so that `blocks` may be a generator of any length."""
    pieces = _render("page.html", title=asked_title() or title, subtitle=subtitle, blocks=blocks)
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8") as file:
        file.writelines(pieces)


def notebook_html(blocks: Iterable[Block]) -> str:
    """For a result's `_repr_html_`. It has no styles, which would leak into the notebook's."""
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    body = "".join(_render("blocks.html", blocks=blocks))
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _render(template: str, **values: Any) -> Iterator[str]:
    environment = Environment(
        loader=PackageLoader("pycovid.display"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["spelled"] = spelled
    return environment.get_template(template).generate(version=__version__, **values)


def _once_each(flags: Mapping[str, Iterable[Flag]], *, is_warning: bool) -> list[str]:
    who: dict[str, list[str]] = defaultdict(list)
    for name, own in flags.items():
        for text in dict.fromkeys(flag.message for flag in own if flag.is_warning == is_warning):
            who[text].append(name)
    commonest = sorted(who, key=lambda text: -len(who[text]))
    return [
        text if len(flags) == 1 else f"{names_text(who[text], 8)}: {text}" for text in commonest
    ]


def compact_png(source: Figure | bytes) -> bytes:
    """A plot has few colours, and with a palette it takes under half the space."""
    if isinstance(source, Figure):
        image = image_of(source)
    elif (image := Image.open(io.BytesIO(source))).mode == "P":
        return source
    image = image.convert("RGB")
    image.thumbnail((_WIDEST_PICTURE, image.height))
    buffer = io.BytesIO()
    _with_palette(image).save(buffer, format="png")
    return buffer.getvalue()


def _with_palette(image: Image.Image) -> Image.Image:
    """Colour 0 is the white background, which is most of a plot and need not be searched."""
    pixels = np.asarray(image)
    is_ink = (pixels[..., 0] & pixels[..., 1] & pixels[..., 2]) != 255
    is_ink[0, 0] = True  # even a blank picture needs a palette
    ink = Image.fromarray(pixels[is_ink][None]).quantize(255, method=Image.Quantize.MEDIANCUT)
    colours = np.zeros(is_ink.shape, np.uint8)
    colours[is_ink] = np.asarray(ink)[0] + 1
    indexed = Image.fromarray(colours)
    indexed.putpalette([255, 255, 255, *(ink.getpalette() or ())])
    return indexed


def _cell(value: Any, spec: str | None) -> str | Link | Cell:
    if isinstance(value, Link | Cell | str):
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
