"""Lists of parts in CSV or xlsx: one part a row, under headings that are known beforehand."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from cranedyn import limits
from cranedyn.errors import InputError, located, quoted
from cranedyn.files.blocks import GAP, Row, csv_rows
from cranedyn.files.documents import plain_key
from cranedyn.files.headings import Heading, split_heading, trailing_unit
from cranedyn.files.notices import warn_user
from cranedyn.files.tables import Table
from cranedyn.files.text import read_text
from cranedyn.files.units import Dimension
from cranedyn.files.workbooks import sheet_rows

NAME = "name"
_NAME_HEADINGS = (NAME, "type", "designation", "model", "part")
_TOTAL = re.compile(r"((grand |sub)?totals?|sum|summe|gesamt|average|mean|итого|разом):?", re.IGNORECASE)
_MOST_ROWS = 10_000
_TOO_LONG = f"has more than the limit of {_MOST_ROWS} rows. Keep only the sizes that may be used."
_ROWS_SEARCHED = 100
"""The headings must stand in one of the first rows."""


class Entry(NamedTuple):
    """One row of a list: its line in the file, the part's name, and its values in SI. Empty cells are left out."""

    line: int
    name: str
    values: dict[str, float]


class _Block(NamedTuple):
    """The rows of a file or a sheet from the headings on."""

    place: str
    delimiter: str
    rows: list[Row]
    headings: list[Heading]


def read_listing(path: Path, columns: Mapping[str, Dimension], required: Sequence[str], sheet: str) -> list[Entry]:
    """Read a list of parts.

    Args:
        path: A CSV or xlsx file. Titles and remarks may stand over the headings, and a row of units under them.
        columns: The dimension of each column that is used. A heading may leave out the prefix `rated_`.
        required: The columns that must be there, with a value in every row.
        sheet: The name of the sheet to take, if several sheets of a workbook have those columns.

    Raises:
        InputError: A required column or value is missing, or a cell is no number with a fitting unit.
    """
    with located(path):
        block = _find_block(path, columns, required, sheet)
        table = _table(path, block, columns)
    if unused := [heading.text for heading in block.headings if heading.text and not heading.name]:
        known = ", ".join([*columns, *_NAME_HEADINGS])
        warn_user(f"{path}: the columns {', '.join(map(quoted, unused))} are not used. Known are: {known}.")
    names = [cells[table.names.index(NAME)] if NAME in table.names else "" for _, cells in table.rows]
    entries = {line: Entry(line, _designation(name), {}) for (line, _), name in zip(table.rows, names, strict=True)}
    for index, name in enumerate(table.names):
        if name in columns:
            filled = [row for row in table.rows if name in required or not GAP.fullmatch(row[1][index])]
            values = replace(table, rows=filled).column(index, columns[name])
            for (line, _), value in zip(filled, values.tolist(), strict=True):
                entries[line].values[name] = value
    return list(entries.values())


def _find_block(path: Path, columns: Mapping[str, Dimension], required: Sequence[str], sheet: str) -> _Block:
    """Find the headings: in a workbook on any sheet, and in a text with the delimiter that shows most of them."""
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    readings = [(name, "", rows) for name, rows in sheet_rows(path).items()] if is_workbook else _text_readings(path)
    blocks = [
        _Block(place, delimiter, rows[at:], [_heading(cell, columns) for cell in rows[at][1]])
        for place, delimiter, rows in readings
        for at in range(min(len(rows), _ROWS_SEARCHED))
    ]

    def known(block: _Block) -> set[str]:
        return {heading.name for heading in block.headings if heading.name}

    complete = [block for block in blocks if known(block) >= set(required)]
    if not complete:
        found = max(map(known, blocks), key=len, default=set())
        missing = next(name for name in required if name not in found)
        heading = f"{missing} [{columns[missing].example.split()[-1]}]" if columns[missing].unit else missing
        raise InputError(f'has no column "{missing}". Put a heading like "{heading}" over it.')
    complete = [block for block in complete if plain_key(block.place) == sheet] or complete
    if len(places := {block.place for block in complete}) > 1:
        listed = ", ".join(map(quoted, sorted(places)))
        raise InputError(f'the sheets {listed} all have these columns. Name the right one "{sheet}".')
    return max(complete, key=lambda block: len(known(block)))


def _text_readings(path: Path) -> list[tuple[str, str, list[Row]]]:
    text = read_text(path, limits.CSV_BYTES)
    if text.count("\n") > 2 * _MOST_ROWS:
        raise InputError(_TOO_LONG)
    return [("", delimiter, csv_rows(text, delimiter)) for delimiter in ";\t,|"]


def _heading(cell: str, columns: Mapping[str, Dimension]) -> Heading:
    """A heading with the column's own name, or with an empty name if it is not a known one."""
    heading = split_heading(cell)
    if plain_key(heading.name) in _NAME_HEADINGS:
        return Heading(NAME, "", cell)
    for name, dimension in columns.items():
        unit = heading.unit or trailing_unit(heading.name, dimension)
        bare = heading.name if heading.unit or not unit else heading.name[: -len(unit) - 1]
        if plain_key(bare).removeprefix("rated_") == name.removeprefix("rated_"):
            return Heading(name, unit, cell)
    return Heading("", "", cell)


def _table(path: Path, block: _Block, columns: Mapping[str, Dimension]) -> Table:
    """The rows of parts, all as wide as the headings. A row of units is merged into the headings."""
    names, units = [heading.name for heading in block.headings], [heading.unit for heading in block.headings]
    texts = block.rows[0][1]
    for name in columns:
        if names.count(name) > 1:
            raise InputError(f'two columns are called "{name}". Rename one.')
    numeric = [at for at, name in enumerate(names) if name in columns]
    rows: list[Row] = []
    for line, cells in block.rows[1:]:
        if len(cells) > len(names):
            cure = "Give each column a heading. With decimal commas, separate the cells by semicolons."
            raise InputError(f"line {line} has {len(cells)} cells under {len(names)} headings. {cure}")
        padded = cells + [""] * (len(names) - len(cells))
        if cells == texts:
            continue
        if _TOTAL.fullmatch(next(filter(None, cells))):
            warn_user(f"{path}: line {line} is a total, and is not used.")
        elif any(re.match(r"[-+−]?[.,]?\d(?!/)", padded[at]) for at in numeric):
            rows.append((line, padded))
        elif line == block.rows[1][0] and any(padded[at] for at in numeric) and not any(units):
            units = [cell.strip("[]()- ") for cell in padded]
        else:
            warn_user(f"{path}: line {line}, {quoted(' '.join(cells))}, has no numbers and is not used.")
    if not rows:
        raise InputError("lists no part. Put one row for each size under the headings.")
    if len(rows) > _MOST_ROWS:
        raise InputError(_TOO_LONG)
    return Table(path, names, units, rows, block.delimiter, block.headings)


def _designation(cell: str) -> str:
    """A workbook gives a name that is a number in scientific form."""
    return f"{float(cell):g}" if re.fullmatch(r"\d\.\d{16}e[+-]\d+", cell) else cell
