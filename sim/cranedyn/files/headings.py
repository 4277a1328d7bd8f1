"""Columns' names and units, from the rows above a table's numbers."""

import re
from typing import NamedTuple

from cranedyn.errors import InputError
from cranedyn.files import units
from cranedyn.files.documents import plain_key
from cranedyn.files.units import Dimension, is_unit, unit_factor

# What a sensor puts out, each with its base and its size in that. A scale turns it into a quantity.
RAW_UNITS = {
    **dict.fromkeys(("V", "Volt", "Volts", "volt", "volts"), ("V", 1.0)),
    **dict.fromkeys(("count", "counts", "inc", "digit", "digits", "LSB"), ("count", 1.0)),
    "mV": ("V", 1e-3),
    "A": ("A", 1.0),
    "mA": ("A", 1e-3),
}
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_APPENDED = re.compile(r"(.*?)(?:,\s*|\s+/\s+|\s+in\s+)(.+)")
_NAME_ROWS = ("name", "names", "channel", "channel_name", "signal", "signal_name", "kanal")
_UNIT_ROWS = ("unit", "units", "einheit", "y_unit_label", "vertical_units")
_NUMBER = re.compile(r"[+\-]?[\d.,:/ \-]+(?:[eE][+\-]?\d+)?")


class Heading(NamedTuple):
    """A column's name and unit, and its cell as it was written."""

    name: str
    unit: str
    text: str = ""


def read_headings(above: list[list[str]], width: int) -> list[Heading]:
    """The headings over numbers that are `width` cells wide. They are empty if the rows above hold none."""
    if paired := _paired(above, width):
        return paired
    labelled = {_label(cells[0]): cells for cells in above}
    stated = next((["", *labelled[label][1:]] for label in _UNIT_ROWS if label in labelled), [])
    for back in range(1, min(len(above), 4)):
        if len(above[-back - 1]) >= width and _is_text(above[-back - 1]) and _holds_units(above[-back]):
            return _joined(above[-back - 1], above[-back])
    named = next((labelled[label] for label in _NAME_ROWS if len(labelled.get(label, ())) == width), None)
    if named and stated and (not _is_text(above[-1]) or _label(above[-1][0]) in _UNIT_ROWS):
        return _joined(["", *named[1:]], stated)
    # A line such as "[Data]" may stand between the headings and the numbers.
    rows = [cells for cells in above[-2:] if len(cells) > 1 or width == 1]
    if rows and _is_text(rows[-1]) and (rows[-1] is above[-1] or len(rows[-1]) >= width):
        return _joined(rows[-1], stated, strict=False)
    return [Heading("", "")] * width


def split_heading(cell: str) -> Heading:
    """`Force [kN]`, `Force (kN)`, `Force, kN` and the like. Of several brackets, the last that holds a unit counts."""
    text = cell.removeprefix("'")[:200]
    brackets = [(match, (match[1] or match[2] or "").strip()) for match in _BRACKETS.finditer(text)]
    known = [(match, inside) for match, inside in brackets if _is_unit(inside)]
    if not known and (appended := _APPENDED.fullmatch(text)) and _is_unit(appended[2]):
        return Heading(appended[1], _unit(appended[2]), text)
    for match, inside in known[-1:] or [pair for pair in brackets[-1:] if pair[0].end() == len(text)]:
        return Heading(text[: match.start()].strip() or text[match.end() :].strip(), _unit(inside), text)
    return Heading(text, "", text)


def fits(unit: str, dimension: Dimension) -> bool:
    """Whether `unit` measures `dimension`."""
    try:
        unit_factor(unit, dimension)
    except InputError:
        return False
    return bool(unit)


def trailing_unit(name: str, dimension: Dimension) -> str:
    """The unit at the end of a name like `force_kN` or `Time/ms`, if it measures `dimension`."""
    for mark in re.finditer(r"[_/ ]", name):
        unit = name[mark.end() :].replace("_per_", "/")
        # A lone letter is as likely an index, as in q_m.
        if (len(unit) > 1 or unit in ("s", "N") or mark[0] == "/") and fits(unit, dimension):
            return unit
    return ""


def _paired(above: list[list[str]], width: int) -> list[Heading]:
    """A scope's block, in which each channel has a column of labels over its time and one of entries over its data."""
    block = {cells[0]: [*cells[1::2], *[""] * width] for cells in above if len(set(cells[::2])) == 1}
    entries = {_label(label): cells for label, cells in block.items()}
    clock = next((split_heading(label).unit for label in block if _label(label).startswith("sampletime")), None)
    names = next((entries[label][: width // 2] for label in _NAME_ROWS if label in entries), [""])
    if width % 2 or not all(names) or (clock is None and width == 2) or len(set(above[-1][::2])) > 1:
        return []
    if width == 2 and _is_text(above[-1]) and fits(split_heading(above[-1][0]).unit, units.TIME):
        return []
    stated = next((entries[label] for label in _UNIT_ROWS if label in entries), [""] * width)
    channels = _joined(names, ["" if unit == "(None)" else unit for unit in stated])
    return [heading for own in channels for heading in (Heading(f"Time ({own.name})", clock or ""), own)]


def _joined(names: list[str], below: list[str], strict: bool = True) -> list[Heading]:
    found = []
    for cell, under in zip(names, [*below, *[""] * len(names)], strict=False):
        heading, other = split_heading(cell), "" if _label(under) in _UNIT_ROWS else _unit(_bare(under))
        if heading.unit and other and not _is_unit(heading.unit):
            heading = Heading(heading.text, "", heading.text)
        if strict and heading.unit and other and heading.unit != other:
            raise InputError(
                f'column "{heading.name}": has the unit "{heading.unit}" in its heading and "{other}" below. Keep one.'
            )
        found.append(heading._replace(unit=heading.unit or other))
    return found


def _holds_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    if any(_NUMBER.fullmatch(cell) and cell not in ("-", "1") for cell in filled):
        return False
    known = [_bare(cell) for cell in filled if _is_unit(_bare(cell)) or (_bare(cell) != cell and cells[1:])]
    timed = any(fits(cell, units.TIME) or cell == "TS" for cell in (*known, cells[0]))
    return len(known) == len(filled) or (timed and 2 * len(known) >= len(filled) - 1)


def _is_text(cells: list[str]) -> bool:
    """Whether these are headings, and no entry like `Rate,250`. Channels may be numbered, as in `x-axis,1,2`."""
    numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
    counted = [[str(first + at) for at in range(len(numbers))] for first in (0, 1)]
    return 2 * len(numbers) < sum(map(bool, cells)) or (len(numbers) < len(cells) and numbers in counted)


def _label(cell: str) -> str:
    return plain_key(cell.rstrip(":= "))


def _bare(cell: str) -> str:
    return re.sub(r"^[\[(](.*)[\])]$", r"\1", cell)


def _is_unit(text: str) -> bool:
    return text in ("-", "1", "°C", "Second") or text in RAW_UNITS or is_unit(text)


def _unit(text: str) -> str:
    return "" if text.strip() in ("-", "1") else text.strip()
