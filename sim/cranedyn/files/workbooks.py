"""The tables of an xlsx workbook.

openpyxl reads the list of sheets, the texts and the number formats. The cells are read here, because openpyxl
rounds clock times to 1 ms, fills each row up to its last coloured cell, and holds a row of any length in memory.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Container, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import IO, NamedTuple
from xml.parsers import expat

from cranedyn import limits
from cranedyn.errors import InputError, library_errors, located
from cranedyn.files.blocks import TOO_MANY_COLUMNS, Row, find_body
from cranedyn.files.channels import Channel, table_channels
from cranedyn.files.documents import matching
from cranedyn.files.tables import TOO_MANY_ROWS, table_from
from cranedyn.files.text import read_bytes

UNPACKED_BYTES = 4 * limits.CSV_BYTES
TOO_LARGE = f"unpacks to more than the limit of {UNPACKED_BYTES // 2**20} MiB. Save only the channels that you need."
_TOO_MANY_CELLS = "has too many cells, texts or formats. Copy the columns that you need into a new workbook."
_MOST_TAGS = {"sharedstrings": 4_000_000, "styles|workbook|content_types": 1_000_000, "": limits.CELLS}
"""By a part's name, how many XML tags it may hold. openpyxl makes an object of each."""
_HEADER_ROWS = 100


class _Book(NamedTuple):
    """What the sheets of a workbook share."""

    texts: Sequence[str]
    date_styles: Container[int]
    epoch: datetime


def workbook_channels(path: Path, sheet: str | None) -> list[Channel]:
    """Return the columns of the named sheet, or of every sheet that holds a table. A formula gives its saved value."""
    sheets = _sheets(path)
    chosen = [matching(sheet, sheets, "sheet")] if sheet else [name for name in sheets if sheets[name].has_numbers()]
    if not chosen:
        raise InputError("has no sheet with rows of numbers. If it holds formulas, open it and save it once.")
    channels, faults = list[Channel](), []
    for name in chosen:
        sheets[name].fill_merged_headings()
        try:
            with located(f'sheet "{name}"'):
                channels += table_channels(table_from(path, sheets[name].rows, "", sheets[name].margin), name)
        except InputError as error:
            faults.append(error)
    if not channels:
        raise faults[0]
    return channels


def sheet_rows(path: Path) -> dict[str, list[Row]]:
    """Return the rows of each sheet that are not empty, as text. Raises InputError for a damaged or huge file."""
    return {name: sheet.rows for name, sheet in _sheets(path).items()}


def _sheets(path: Path) -> dict[str, "_Sheet"]:
    data = read_bytes(path, limits.CSV_BYTES)
    with library_errors("is not a sound xlsx workbook", "Save it again as xlsx or CSV."), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # It warns of extensions that it drops.
        return _read(data)


def _read(data: bytes) -> dict[str, "_Sheet"]:
    from openpyxl.reader.excel import ExcelReader
    from openpyxl.styles.stylesheet import Stylesheet
    from openpyxl.xml.functions import fromstring

    reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
    with reader.archive as archive:
        _check_size(archive)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in reader.valid_files else b"<styleSheet/>"
        book = _Book(reader.shared_strings, Stylesheet.from_tree(fromstring(styles)).date_formats, reader.wb.epoch)
        sheets, room = {}, limits.CELLS
        for sheet, link in reader.parser.find_sheets():
            if link.target in reader.valid_files and "chartsheet" not in link.Type:
                with archive.open(link.target) as stream:
                    sheets[sheet.name] = _Sheet(stream, book, room)
                room = sheets[sheet.name].room
    return sheets


def _check_size(archive: zipfile.ZipFile) -> None:
    """Count the tags before any is parsed, which takes a fraction of a second."""
    if sum(member.file_size for member in archive.infolist()) > UNPACKED_BYTES:
        raise InputError(TOO_LARGE)
    for name in archive.namelist():
        room = next(most for words, most in _MOST_TAGS.items() if re.search(words, name.lower()))
        with archive.open(name) as stream:
            while block := stream.read(2**20):
                # An empty element has only one tag, so it counts twice.
                if (room := room - block.count(b"<") - block.count(b"/>")) < 0:
                    raise InputError(_TOO_MANY_CELLS)


class _Sheet:
    """One sheet's cells as text, without the empty columns on its left."""

    def __init__(self, stream: IO[bytes], book: _Book, room: int) -> None:
        """`room` is the number of cells that may still be held in memory."""
        self.rows: list[Row] = []
        self.room, self._book, self._merged = room, book, list[str]()
        self._row = self._column = 0
        self._cells, self._parts, self._cell = list[str](), list[str](), dict[str, str]()
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._parser.ParseFile(stream)
        self.margin = min((next(at for at, cell in enumerate(cells) if cell) for _, cells in self.rows), default=0)
        for _, cells in self.rows:
            del cells[: self.margin]

    def has_numbers(self) -> bool:
        try:
            return bool(self.rows[find_body(self.rows)])
        except InputError:
            return False

    def fill_merged_headings(self) -> None:
        """Repeat a heading in each column that its merged cell spans."""
        top = dict(self.rows[:_HEADER_ROWS])
        for span in filter(None, (re.fullmatch(r"([A-Z]+)(\d+):([A-Z]+)\d+", text) for text in self._merged)):
            cells = top.get(int(span[2]), [])
            first, last = (_column_number(letters) - 1 - self.margin for letters in (span[1], span[3]))
            if 0 < first < min(len(cells), last) and cells[first][:1].isalpha():
                cells[first : last + 1] = [cells[first]] * (last + 1 - first)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        match tag.rpartition(":")[2]:
            case "c":
                letters = attributes.get("r", "").rstrip("0123456789")
                self._column, self._cell = _column_number(letters) if letters else self._column + 1, attributes
                if self._column > limits.COLUMNS:
                    raise InputError(TOO_MANY_COLUMNS)
            case "v" | "t":
                self._parser.CharacterDataHandler = self._parts.append
            case "row":
                self._row, self._column, self._cells = int(float(attributes.get("r", self._row + 1))), 0, []
            case "mergeCell" if len(self._merged) < limits.COLUMNS:
                self._merged.append(attributes.get("ref", ""))

    def _end(self, tag: str) -> None:
        match tag.rpartition(":")[2]:
            case "v" | "t":
                self._parser.CharacterDataHandler = None
            case "c" if self._parts:
                if text := self._text("".join(self._parts).strip()):
                    self._cells += [""] * (self._column - len(self._cells))
                    self._cells[self._column - 1] = text
                self._parts.clear()
            case "row" if self._cells:
                self.rows.append((self._row, self._cells))
                self.room -= len(self._cells)
                if self.room < 0 or len(self.rows) > 2 * limits.COMMAND_POINTS:
                    raise InputError(_TOO_MANY_CELLS if self.room < 0 else TOO_MANY_ROWS)

    def _text(self, value: str) -> str:
        kind = self._cell.get("t", "n")
        if not value or kind not in ("n", "s"):
            return value
        if kind == "s":
            return str(self._book.texts[int(value)]).strip()
        if int(self._cell.get("s") or 0) in self._book.date_styles and abs(days := float(value)) < 500_000:
            # Spreadsheets keep 15 digits, so a time with a date is known only to about 10 µs.
            moment = self._book.epoch + timedelta(microseconds=round(days * 86400e6, -1 if days > 1000 else 0))
            return (moment.time() if 0 <= days < 1 else moment).isoformat()
        # With an exponent, the point cannot be mistaken for a separator of thousands.
        return value if value.lstrip("-").isdigit() else f"{float(value):.16e}"


@lru_cache(maxsize=limits.COLUMNS)
def _column_number(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters))
