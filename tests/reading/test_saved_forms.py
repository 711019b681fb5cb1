"""Every layout, saved in every way, gives the counts that went in."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import random
import unicodedata
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
from count_files import assert_holds, table, text, truth

from pycovid import InputError, read

pytestmark = pytest.mark.filterwarnings("ignore:.*not plain UTF-8")

LAYOUTS = ["long", "dates across", "locations across", "single", "bare"]
DATE_STYLES = {
    "iso": "%Y-%m-%d",
    "day first": "%d/%m/%Y",
    "month first, short": lambda day: f"{day.month}/{day.day}/{day:%y}",
    "dotted, short": "%d.%m.%y",
    "year first, short": "%y-%m-%d",
    "slashes": "%Y/%m/%d",
    "compact": "%Y%m%d",
    "compact float": "%Y%m%d.0",
    "timestamp": "%Y-%m-%dT18:00:00Z",
    "time zone": "%Y-%m-%d 23:30:00-05:00",
    "clock": "%m/%d/%Y 12:00:00 AM",
    "month name": "%d %b %Y",
    "spreadsheet": "%d-%b-%y",
    "spelled out": "%A, %B %d, %Y",
    "stata": lambda day: f"{day:%d%b%Y}".lower(),
    "french": lambda day: f"{day.day} {['févr.', 'mars', 'avril', 'mai'][day.month - 2]} 2020",
    "chinese": lambda day: f"{day.year}年{day.month}月{day.day}日",
    "serial": lambda day: str((day - date(1899, 12, 30)).days),
}
NUMBER_STYLES = {
    "plain": str,
    "float": "{:.1f}".format,
    "decimal comma": "{},00".format,
    "exponent": "{:.8e}".format,
    "commas": "{:,}".format,
    "commas and decimals": "{:,.2f}".format,
    "points": lambda n: f"{n:,}".replace(",", "."),
    "narrow spaces": lambda n: f"{n:,}".replace(",", "\u202f"),
    "apostrophes": lambda n: f"{n:,}".replace(",", "'"),
    "padded": " {} ".format,
}
DIALECTS = {
    "commas": {},
    "semicolons": {"delimiter": ";"},
    "tabs": {"delimiter": "\t"},
    "bars": {"delimiter": "|"},
    "all quoted": {"quoting": csv.QUOTE_ALL},
    "windows": {"lineterminator": "\r\n"},
    "old mac": {"lineterminator": "\r"},
}


def zipped(content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("counts.csv", content)
    return archive.getvalue()


ENCODINGS = {
    "utf-8": str.encode,
    "marked": lambda saved: codecs.BOM_UTF8 + saved.encode(),
    "utf-16": lambda saved: saved.encode("utf-16"),
    "utf-16 unmarked": lambda saved: saved.encode("utf-16-be"),
    "decomposed": lambda saved: unicodedata.normalize("NFD", saved).encode(),
    "gzip": lambda saved: gzip.compress(saved.encode()),
    "bzip2": lambda saved: bz2.compress(saved.encode(), 1),
    "xz": lambda saved: lzma.compress(saved.encode(), preset=0),
    "zip": zipped,
}


def shuffled(rows):
    start = 0 if isinstance(rows[0][0], date) else 1
    return rows[:start] + random.Random(0).sample(rows[start:], len(rows) - start)


def recased(rows):
    return [[f" {c.upper()} " if isinstance(c, str) else c for c in rows[0]], *rows[1:]]


EDITS = {
    "none": list,
    "title": lambda rows: [["Deaths by day"], [], *rows],
    "export details": lambda rows: [["Source", "A ministry"], ["Saved", "2021-01-05"], [], *rows],
    "empty rows": lambda rows: [*rows[:2], [], ["", ""], *rows[2:], [" "]],
    "footnote": lambda rows: [*rows, [], ["Figures for the last 7 days are provisional"]],
    "empty columns": lambda rows: [["", *row, ""] for row in rows],
    "shuffled": shuffled,
    "columns reversed": lambda rows: [row[::-1] for row in rows],
    "capitals and spaces": recased,
    "pasted twice": lambda rows: rows + rows,
}


def sample(layout, cumulative, seed=0, days=50):
    counts = truth(seed, days)
    if layout in ("single", "bare"):
        counts = dict([counts.popitem()])
    return table(layout, counts, cumulative), counts


def check(content, counts):
    assert_holds(read(io.BytesIO(content)), counts)


@pytest.mark.parametrize("layout", LAYOUTS)
class TestOneChange:
    @pytest.mark.parametrize("style", DATE_STYLES)
    def test_dates(self, layout, style):
        rows, counts = sample(layout, cumulative=True)
        check(text(rows, date_style=DATE_STYLES[style]).encode(), counts)

    @pytest.mark.parametrize("style", NUMBER_STYLES)
    def test_numbers(self, layout, style):
        rows, counts = sample(layout, cumulative=False)
        check(text(rows, number=NUMBER_STYLES[style], delimiter=";").encode(), counts)

    @pytest.mark.parametrize("dialect", DIALECTS)
    def test_separators(self, layout, dialect):
        rows, counts = sample(layout, cumulative=True)
        check(text(rows, number="{:,}".format, **DIALECTS[dialect]).encode(), counts)

    @pytest.mark.parametrize("encoding", ENCODINGS)
    def test_encodings(self, layout, encoding):
        rows, counts = sample(layout, cumulative=False)
        check(ENCODINGS[encoding](text(rows)), counts)

    @pytest.mark.parametrize("edit", EDITS)
    def test_edits(self, layout, edit):
        rows, counts = sample(layout, cumulative=True)
        check(text(EDITS[edit](rows)).encode(), counts)

    def test_workbook(self, layout, tmp_path):
        rows, counts = sample(layout, cumulative=True)
        book = openpyxl.Workbook()
        book.active.append(["About these data"])
        sheet = book.create_sheet("Figures")
        for row in EDITS["title"](rows):
            sheet.append(row)
        book.save(tmp_path / "my counts.xlsx")
        assert_holds(read(tmp_path / "my counts.xlsx"), counts)

    @pytest.mark.parametrize("indexed", [False, True])
    def test_data_frame(self, layout, indexed):
        rows, counts = sample(layout, cumulative=False)
        frame = pd.DataFrame(rows) if layout == "bare" else pd.DataFrame(rows[1:], columns=rows[0])
        assert_holds(read(frame.set_index(frame.columns[0]) if indexed else frame), counts)

    def test_saved_by_pandas_with_its_index(self, layout):
        rows, counts = sample(layout, cumulative=True)
        frame = pd.DataFrame(rows) if layout == "bare" else pd.DataFrame(rows[1:], columns=rows[0])
        check(frame.to_csv().encode(), counts)


@pytest.mark.parametrize("seed", range(200))
def test_round_trip_through_many_changes_at_once(seed):
    draw = random.Random(seed)

    def pick(choices):
        return draw.choice(list(choices.values()))

    rows, counts = sample(draw.choice(LAYOUTS), draw.random() < 0.5, seed, draw.randint(40, 90))
    saved = text(
        pick(EDITS)(rows),
        date_style=pick(DATE_STYLES),
        number=pick(NUMBER_STYLES),
        **pick(DIALECTS),
    )
    check(pick(ENCODINGS)(saved), counts)


@pytest.mark.parametrize("seed", range(100))
def test_a_mangled_file_gives_a_result_or_a_message(seed):
    draw = random.Random(seed)
    rows, _ = sample(draw.choice(LAYOUTS), draw.random() < 0.5)
    content = bytearray(text(rows[: draw.choice([1, 2, 5, 200])]).encode())
    for _ in range(draw.randint(1, 6)):
        at = draw.randrange(len(content) + 1)
        content[at : at + draw.randint(0, 12)] = draw.choice([b"", b'"', b",", b"\n", b"\0", b"99"])
    try:
        assert all(0 < len(series) < 400 for series in read(io.BytesIO(content)).values())
    except InputError as error:
        assert "\n" not in str(error)


@pytest.mark.parametrize(
    ("encoding", "places"),
    [
        ("cp1252", ("Curaçao", "Côte d’Ivoire")),
        ("cp1251", ("Московская область", "Республика Татарстан", "Краснодарский край")),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud(encoding, places):
    counts = truth(places=places)
    with pytest.warns(UserWarning, match=f"read as {encoding}.*`encoding`"):
        dataset = read(io.BytesIO(text(table("long", counts, True)).encode(encoding)))
    assert tuple(dataset) == places


def test_the_encoding_can_be_given():
    content = text(table("long", truth(places=("Łódź", "Śląsk")), True)).encode("cp1250")
    assert list(read(io.BytesIO(content), encoding="cp1250")) == ["Łódź", "Śląsk"]
    with pytest.raises(InputError, match="not utf-8"):
        read(io.BytesIO(content), encoding="utf-8")


def test_units_and_totals_rows_are_passed_over():
    rows, counts = sample("locations across", cumulative=False)
    totals = ["Total", *(int(values.sum()) for values in counts.values())]
    check(text([rows[0], ["yyyy-mm-dd", "-", "-", "-"], *rows[1:], totals]).encode(), counts)


def test_a_location_named_only_on_its_first_row_is_carried_down():
    rows, counts = sample("long", cumulative=True)
    merged = [[day, name if day == rows[1][0] else "", n] for day, name, n in rows[1:]]
    check(text([rows[0], *merged]).encode(), counts)


def test_spellings_of_one_location_are_merged():
    rows, counts = sample("long", cumulative=True)
    rows[1][1], rows[9][1] = "CÔTE D’IVOIRE", "côte\u00a0d'ivoire. "
    assert list(read(io.StringIO(text(rows)))) == list(counts)
    check(text(rows).encode(), counts)


def test_sheets_are_chosen_by_quantity_or_by_name(tmp_path):
    path, first, second = tmp_path / "book.xlsx", truth(1), truth(2)

    def save(*titles):
        book = openpyxl.Workbook(write_only=True)
        for title, counts in zip(titles, (first, second), strict=True):
            sheet = book.create_sheet(title)
            for row in table("dates across", counts, True):
                sheet.append(row)
        book.save(path)

    save("Cases", "Deaths")
    assert_holds(read(path), second)
    assert_holds(read(path, column="cases"), first)
    save("North", "South")
    assert_holds(read(path, sheet="south"), second)
    with pytest.raises(InputError, match="'North', 'South' with `sheet`"):
        read(path)
    with pytest.raises(InputError, match="no sheet 'East'"):
        read(path, sheet="East")
