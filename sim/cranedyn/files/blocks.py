"""Splits a text export into cells, and finds its rows of numbers between any header block and any footer."""

import csv
import io
import re
from itertools import groupby, islice

from cranedyn import limits
from cranedyn.errors import InputError, library_errors
from cranedyn.files.clocks import is_clock

Row = tuple[int, list[str]]
"""A line's number, and its cells."""

TOO_MANY_COLUMNS = f"has more than the limit of {limits.COLUMNS} columns. Save only the channels that you need."
GAP = re.compile(r"|[+-]?nan|n/?a|null|none|-+|#N/A|#NV|#Н/Д", re.IGNORECASE)
_NUMERIC = re.compile(r"[+\-−–]?\s*[.,]?\d(?!/(?!\d+/))")
_SPREADSHEET_ERROR = re.compile(r"#(?:[^\s#]+[!?]|N/A|NV|Н/Д|#+)")
_MISTYPED = re.compile(r"[+-]?(?:inf(?:inity)?|∞)|(?:[a-z.]+ )?\W*\d.*", re.IGNORECASE)
_LOOKED_AT = 2000
_FOOTER = 12


def split_rows(text: str) -> tuple[list[Row], str]:
    """Return the cells of a CSV text by line, and its delimiter."""
    runs = {mark: _longest_run(csv_rows(text, mark, _LOOKED_AT)) for mark in ";\t,| "}
    # A near tie goes to the earlier one: "0,5;1,5" is two cells.
    delimiter = next(mark for mark, run in runs.items() if run >= 0.8 * max(runs.values()))
    return csv_rows(text, delimiter), delimiter


def find_body(rows: list[Row]) -> slice:
    """Return the rows from the first of the numbers to the last. A faulty row among them stays, to be reported."""
    top = [cells for _, cells in rows[:_LOOKED_AT]]
    single = not any(map(_is_data, top))
    shapes = [_shape(cells) if _is_data(cells) or (single and _is_number(cells[0])) else () for cells in top]
    runs = [[at for at, _ in run] for shape, run in groupby(enumerate(shapes), key=lambda pair: pair[1]) if shape]
    if not runs:
        raise InputError('has no rows of numbers. It needs headings like "time [s],torque [N*m]", then the numbers.')
    first = max(reversed(runs), key=len)[0]
    numeric, width = shapes[first], len(top[first])

    def belongs(cells: list[str]) -> bool:
        lead = next((cells[at] for at in numeric if at < len(cells) and cells[at]), "")
        if len(cells) == 1:
            return _is_number(lead)
        if lead and GAP.fullmatch(lead):
            return _is_data(cells) or all(GAP.fullmatch(cell) or _is_value(cell) for cell in cells)
        if _SPREADSHEET_ERROR.fullmatch(lead) or _is_number(lead) or is_clock(lead):
            return True
        return _is_value(lead) and len(_shape(cells)) > 1

    while first and belongs(top[first - 1]) and not _heads(top[first - 1], numeric):
        first -= 1
    # A mistyped cell in the first row must be reported, and must not hide the headings over it.
    mistyped = first > 1 and len(top[first - 1]) == width and _MISTYPED.fullmatch(top[first - 1][numeric[0]])
    if mistyped and set(numeric[1:]) <= set(_shape(top[first - 1])) and not _shape(top[first - 2]):
        first -= 1
    # Rows like these further up are the table's own start, before a remark or a repeated heading.
    for run in reversed([run for run in runs if run[0] < first and shapes[run[0]] == numeric]):
        above, between = top[run[0] - 1] if run[0] else [], top[first - 1]
        headed = len(between) >= width and not _shape(between) and between != above
        if len(top[run[0]]) == width and not headed and (len(run) > 2 or len(above) >= width > len(between)):
            first = run[0]
    last = len(rows)
    while last > first + 1 and not belongs(rows[last - 1][1]):
        last -= 1
    # A footer may have a row or two of numbers under words of its own.
    words = [at for at in range(max(first + _FOOTER, last - _FOOTER), last) if not belongs(rows[at][1])]
    if words and not _shape(rows[words[0]][1]) and last - words[0] - len(words) <= 2:
        last = words[0]
    return slice(first, last)


def trimmed(cells: list[str]) -> list[str]:
    """Return a row without spaces around its cells, or empty cells at its end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@library_errors("is not a CSV table", "Save it again as CSV.", csv.Error)
def csv_rows(text: str, delimiter: str, most: int | None = None) -> list[Row]:
    """Return the first `most` rows of a CSV text that are neither empty nor comments, each with its line number."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[Row] = []
    comment = None
    for raw in islice(reader, most):
        if len(raw) > limits.COLUMNS + 1:
            raise InputError(TOO_MANY_COLUMNS)
        cells = trimmed(raw)
        if delimiter == " " and cells and not _is_value(cells[0]):
            cells = re.split(r"\0(?![\[(])", "\0".join(cells))  # A unit in brackets belongs to the word before it.
            cells = [cell.replace("\0", " ") for cell in cells]
        if cells and cells[0].startswith(("#", "%")) and not _SPREADSHEET_ERROR.fullmatch(cells[0]):
            words = [cells[0].lstrip("#% "), *cells[1:]]
            comment = (reader.line_num, words[delimiter == " " and not words[0] :] or [""])
        elif cells:
            # Numbers straight after comments take the last of those for their headings, as numpy writes them.
            if comment and not _is_data(comment[1]) and _is_data(cells) and not (rows and _is_data(rows[-1][1])):
                fits_as_headings = not rows or len(comment[1]) >= len(cells) > len(rows[-1][1])
                rows += [comment] if fits_as_headings else []
            rows.append((reader.line_num, cells))
            comment = None
    return rows


def _is_value(cell: str) -> bool:
    return bool(_NUMERIC.match(cell)) or is_clock(cell)


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[+\-−–]?[\d.,]*\d[\d.,]*(?:[eE][+-]?\d+)?", cell))


def _shape(cells: list[str]) -> tuple[int, ...]:
    return tuple(at for at, cell in enumerate(cells) if _is_value(cell))


def _is_data(cells: list[str]) -> bool:
    shape = _shape(cells)
    return len(shape) >= 2 or (shape == (0,) and len(cells) > 1)


def _heads(cells: list[str], numeric: tuple[int, ...]) -> bool:
    """Tell whether a row that starts like numbers is a row of headings, as `0,time,force` is."""
    words = [at for at in numeric if at < len(cells) and cells[at][:1].isalpha() and not GAP.fullmatch(cells[at])]
    return len(words) > 1 and 2 * len(words) > len(numeric)


def _longest_run(rows: list[Row]) -> int:
    return max((len(list(run)) for data, run in groupby(_is_data(cells) for _, cells in rows) if data), default=0)
