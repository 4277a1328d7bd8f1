"""A result as CSV."""

import csv
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cranedyn.errors import InputError
from cranedyn.files.documents import matching
from cranedyn.files.writing import replacing
from cranedyn.results.result import Result

_ROWS_AT_A_TIME = 10_000


def export_csv(result: Result, path: Path, names: Sequence[str] = (), decimal_comma: bool = False) -> None:
    """Write a run's signals or a sweep's table, in SI. `names` picks signals, or in a sweep figures too."""
    columns = _columns(result, names)
    headings = [f"{name} [{unit}]" if (unit := {**result.units, "time": "s"}.get(name)) else name for name in columns]

    def cell(value: Any) -> str:
        if isinstance(value, str):
            return _as_text(value)
        return "" if math.isnan(value) else repr(value).replace(".", "," if decimal_comma else ".")

    # Excel takes UTF-8 for what it is only after a byte-order mark, which other readers dislike.
    texts = [*headings, *(text for values in columns.values() if values.dtype == object for text in set(values))]
    encoding = "utf-8" if all(text.isascii() for text in texts) else "utf-8-sig"
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=";" if decimal_comma else ",")
        writer.writerow(map(_as_text, headings))
        for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_A_TIME):
            block = [map(cell, values[start : start + _ROWS_AT_A_TIME].tolist()) for values in columns.values()]
            writer.writerows(zip(*block, strict=True))


def _as_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking text for a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in ("\t", "\r") else text


def _columns(result: Result, names: Sequence[str]) -> dict[str, Any]:
    if not result.is_sweep:
        chosen = [matching(name, result.signals, "signal") for name in names] or result.signals
        return {"time": result.time} | {name: result.signals[name] for name in chosen}
    chosen = [matching(name, [*result.summary, *result.signals], "figure or kept signal") for name in names]
    cases = {"case": np.arange(len(result.outcomes["status"]))} | dict(result.cases)
    signals = [name for name in chosen if name in result.signals]
    if not signals:
        return cases | dict(result.outcomes) | {name: result.summary[name] for name in chosen or result.summary}
    if signals != chosen:
        raise InputError("--signals: mixes figures, with one row a case, and signals. Export them apart.")
    long = {name: np.repeat(values, len(result.time)) for name, values in cases.items()}
    long["time"] = np.tile(result.time, len(cases["case"]))
    return long | {name: result.signals[name].ravel() for name in signals}
