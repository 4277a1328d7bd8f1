"""A result as CSV."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from cranedyn.errors import InputError
from cranedyn.files.documents import matching
from cranedyn.files.writing import replacing
from cranedyn.results.result import Result

_ROWS_AT_A_TIME = 10_000


def export_csv(result: Result, path: Path, names: Sequence[str] = (), decimal_comma: bool = False) -> None:
    """Write a run's signals or a sweep's table as CSV, in SI units.

    Args:
        result: A run or a sweep.
        path: The file to write.
        names: The signals to write, or in a sweep the summary values or kept signals. By default all are written.
        decimal_comma: Whether to write 1,5 and separate the cells by semicolons.

    Raises:
        InputError: If a name is unknown, or if a sweep's summary values and signals are mixed.
        StorageError: If the file cannot be written.
    """
    columns = _columns(result, names)
    headings = [f"{name} [{unit}]" if (unit := {**result.units, "time": "s"}.get(name)) else name for name in columns]
    texts = [text for values in columns.values() if values.dtype == object for text in set(values)]

    def rows() -> Iterator[Sequence[str | float]]:
        for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_A_TIME):
            yield from zip(
                *(values[start : start + _ROWS_AT_A_TIME].tolist() for values in columns.values()), strict=True
            )

    _write(path, headings, rows(), texts, decimal_comma)


def write_csv(path: Path, headings: list[str], rows: Sequence[Sequence[str | float]], decimal_comma: bool) -> None:
    """Write a table of texts and numbers as CSV that a spreadsheet opens rightly. NaN becomes an empty cell."""
    _write(path, headings, rows, [cell for row in rows for cell in row if isinstance(cell, str)], decimal_comma)


def _write(
    path: Path, headings: list[str], rows: Iterable[Sequence[str | float]], texts: list[str], decimal_comma: bool
) -> None:
    def cell(value: str | float) -> str:
        if isinstance(value, str):
            return _as_text(value)
        return "" if math.isnan(value) else repr(value).replace(".", "," if decimal_comma else ".")

    # Excel recognises UTF-8 only by a byte-order mark, which other readers dislike. So it is written only if needed.
    encoding = "utf-8" if all(text.isascii() for text in (*headings, *texts)) else "utf-8-sig"
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
        writer.writerow(map(_as_text, headings))
        writer.writerows(map(cell, row) for row in rows)


def _as_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking text for a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text


def _columns(result: Result, names: Sequence[str]) -> dict[str, np.ndarray]:
    if not result.is_sweep:
        chosen = [matching(name, result.signals, "signal") for name in names] or result.signals
        return {"time": result.time} | {name: result.signals[name] for name in chosen}
    chosen = [matching(name, [*result.summary, *result.signals], "summary value or kept signal") for name in names]
    cases = {"case": np.arange(len(result.outcomes["status"]))} | dict(result.cases)
    signals = [name for name in chosen if name in result.signals]
    if not signals:
        return cases | dict(result.outcomes) | {name: result.summary[name] for name in chosen or result.summary}
    if signals != chosen:
        raise InputError("--signals: mixes summary values and signals, which need different tables. Export them apart.")
    long = {name: np.repeat(values, len(result.time)) for name, values in cases.items()}
    long["time"] = np.tile(result.time, len(cases["case"]))
    return long | {name: result.signals[name].ravel() for name in signals}
