"""CSV tables as spreadsheets save them."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from cranedyn import limits
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.documents import matching, plain_key
from cranedyn.files.numbers import reads_two_ways, split_number
from cranedyn.files.text import read_text
from cranedyn.files.units import Dimension, is_unit, unit_factor

Row = tuple[int, list[str]]

_NUMERIC = re.compile(r"[+\-−–]?\s*[.,]?\d(?!/)")
_SPREADSHEET_ERROR = re.compile(r"#(?:[^\s#]+[!?]|N/A|NV|Н/Д|#+)")
_HEADINGS = (
    re.compile(r"(.*?)\s*\[(.*)\]"),
    re.compile(r"(.*?)\s*\((.*)\)"),
    re.compile(r"(.*?)(?:,\s*|\s+/\s+|\s+in\s+)(.+)"),
)


@dataclass(frozen=True)
class Table:
    """Named columns of text, each with the unit that its heading gives."""

    path: Path
    names: list[str]
    units: list[str]
    rows: list[Row]
    delimiter: str

    def find(self, name: str) -> int:
        """The index of a column."""
        with located(self.path):
            known = matching(_heading(name)[0], filter(None, self.names), "column")
            if sum(plain_key(other) == plain_key(known) for other in self.names) > 1:
                raise InputError(f'two columns are called "{known}". Rename one.')
        return self.names.index(known)

    def time_column(self) -> int:
        """The column called time or t, or else the first."""
        names = [plain_key(name) for name in self.names]
        return next((names.index(name) for name in ("time", "t", "zeit", "время", "час") if name in names), 0)

    def column(self, index: int, dimension: Dimension, unit: str | None = None) -> NDArray[np.float64]:
        """A column in SI. `unit` serves where neither the heading nor the cells give one."""
        with located(self.path), located(f'column "{self.names[index]}"'):
            given = self.units[index] or unit or ""
            if unit and unit_factor(unit, dimension) != unit_factor(given, dimension):
                raise InputError(f'the heading says "{given}", but "{unit}" is asked for. Drop one.')
            decimal = self._decimal_mark(index)
            values = np.empty(len(self.rows))
            for at, (line, cells) in enumerate(self.rows):
                try:
                    values[at] = _cell(cells[index], decimal, given, dimension)
                except InputError as error:
                    raise InputError(f"line {line}: {error}") from None
            return values

    def _decimal_mark(self, index: int) -> str | None:
        """The mark that this column, or else the whole table, is seen to use."""
        for cells in ([row[index] for _, row in self.rows], [cell for _, row in self.rows for cell in row]):
            marks, doubtful = set(), None
            for cell in cells:
                match = re.match(r"[+\-−–]?\s*([\d.,]*[.,][\d.,]*)", cell)
                if not match:
                    continue
                digits = match[1]
                last = digits.rstrip("0123456789")[-1]
                if reads_two_ways(digits, last):
                    doubtful = digits
                elif digits.count(last) == 1:
                    marks.add(last)
            if len(marks) == 1:
                return marks.pop()
        if doubtful and (marks or (self.delimiter == ";" and "." in doubtful)):
            raise InputError(
                f"{doubtful} is ambiguous: the mark may be decimal or separate thousands. "
                "Save the table with one kind of decimal mark and no thousands separator."
            )
        return None


def read_table(path: Path) -> Table:
    """The table in a CSV file, past any title, comment and empty rows."""
    with located(path):
        text = read_text(path, limits.CSV_BYTES)
        if text.count("\n") > 2 * limits.COMMAND_POINTS:
            raise InputError(f"has more than the limit of {limits.COMMAND_POINTS} rows. Thin it out.")
        try:
            delimiter = max(";\t,| ", key=lambda mark: _fit(_rows(text, mark, 200)))
            rows = _rows(text, delimiter, None)
        except csv.Error as error:
            raise InputError(f"is not a CSV table: {error}. Save it again as CSV.") from None
        first = next((at for at, (_, cells) in enumerate(rows) if _is_data(cells)), None)
        if not first:
            what = "no rows of numbers" if first is None else "no headings"
            raise InputError(f'has {what}. It needs headings like "time [s],torque [N*m]", then the numbers.')
        names, units = _headings(rows[:first], len(rows[first][1]))
        data = rows[first:]
        if len(data) > limits.COMMAND_POINTS:
            raise InputError(f"has more than the limit of {limits.COMMAND_POINTS} rows. Thin it out.")
        for line, cells in data:
            if len(cells) > len(names):
                raise InputError(
                    f"line {line} has {len(cells)} cells under {len(names)} headings. "
                    "With decimal commas, separate the cells by semicolons."
                )
            cells += [""] * (len(names) - len(cells))
        used = [at for at, name in enumerate(names) if name or any(cells[at] for _, cells in data)]
        data = [(line, [cells[at] for at in used]) for line, cells in data]
        return Table(path, [names[at] for at in used], [units[at] for at in used], data, delimiter)


def _rows(text: str, delimiter: str, most: int | None) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    comment = None
    for raw in islice(reader, most):
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and cells[0].startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cells[0]):
            comment = (reader.line_num, [cells[0].lstrip("# "), *cells[1:]])
        elif cells:
            # Numbers straight after comments take the last of those for their headings, as numpy writes them.
            rows += [comment] if comment and not rows and _is_data(cells) and not _is_data(comment[1]) else []
            rows.append((reader.line_num, cells))
    return rows


def _is_data(cells: list[str]) -> bool:
    numbers = sum(bool(_NUMERIC.match(cell)) for cell in cells)
    return numbers >= 2 or (numbers == 1 and len(cells) > 1 and bool(_NUMERIC.match(cells[0])))


def _fit(rows: list[Row]) -> int:
    """How many rows of numbers a delimiter gives. Ties go to the earlier one: "0,5;1,5" is two cells."""
    return sum(_is_data(cells) for _, cells in rows)


def _headings(above: list[Row], width: int) -> tuple[list[str], list[str]]:
    """Names and units from the last row above the numbers, or from the last two if one holds only units."""
    last = above[-1][1]
    bare = [re.sub(r"^[\[(](.*)[\])]$", r"\1", cell) for cell in last]
    has_units = len(above) > 1 and len(above[-2][1]) >= width and all(_is_unit(cell) or not cell for cell in bare)
    pairs = [_heading(cell) for cell in above[-2 if has_units else -1][1]]
    below = [_unit(cell) for cell in bare] * has_units + [""] * len(pairs)
    for (name, unit), other in zip(pairs, below, strict=False):
        if unit and other and unit != other:
            raise InputError(f'column "{name}": has the unit "{unit}" in its heading and "{other}" below. Keep one.')
    return [name for name, _ in pairs], [unit or other for (_, unit), other in zip(pairs, below, strict=False)]


def _heading(cell: str) -> tuple[str, str]:
    cell = cell.removeprefix("'")
    for pattern in _HEADINGS:
        match = pattern.fullmatch(cell[:200])
        if match and (pattern is not _HEADINGS[-1] or _is_unit(match[2])):
            return match[1], _unit(match[2])
    return cell, ""


def _is_unit(text: str) -> bool:
    return text in ("-", "1") or is_unit(text)


def _unit(text: str) -> str:
    return "" if text.strip() in ("-", "1") else text.strip()


def _cell(cell: str, decimal: str | None, unit: str, dimension: Dimension) -> float:
    if not cell:
        raise InputError("the cell is empty. Fill it, or delete the row.")
    number, own = split_number(cell, decimal)
    if own or unit:
        return number * unit_factor(own or unit, dimension)
    if dimension.unit and number != 0:
        raise InputError(f'{quoted(cell)} has no unit. Put it in the heading, like "name [{dimension.unit}]".')
    return number
