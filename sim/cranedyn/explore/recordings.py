"""The recording that a page compares with its run."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from cranedyn.analysis.comparison import Comparison, compare_result
from cranedyn.description.measurement import MeasuredSignal, Measurement
from cranedyn.errors import InputError, located
from cranedyn.explore.fields import with_texts, written_fields
from cranedyn.explore.messages import Recording
from cranedyn.explore.readable import readable
from cranedyn.files.documents import Document, plain_key
from cranedyn.files.notices import collected_warnings
from cranedyn.files.recordings import read_recording
from cranedyn.results.result import Result

_FILE_KEYS = ("sheet", "time", "time_unit", "interval")
_MOST_COLUMNS = 60


class Compared(NamedTuple):
    """What the page shows of a recording."""

    comparison: Comparison | None = None
    problem: str = ""
    warnings: tuple[str, ...] = ()
    form: dict[str, object] | None = None
    """The fields that say how the file and each of its columns is read."""


def compared(result: Result, asked: Recording, upload: Path | None) -> Compared:
    """Compare a run with the `upload`, or else with its scenario's own recording."""
    stated = result.scenario.measurement
    if asked.name and upload is None:
        return Compared(problem=f"{asked.name}: the server no longer has this recording. Choose it again.")
    if not (upload or stated.file) or len(result.time) < 2:
        return Compared()
    path = upload or Path(stated.file or "")
    keys, labels, comparison, problem = stated.document() | {"file": str(path)}, [], None, ""
    with collected_warnings(pass_on=False) as warnings:
        try:
            keys = with_texts(Measurement, keys, {key: asked.keys[key] for key in _FILE_KEYS if key in asked.keys})
            sheet = Measurement.parse(keys).sheet
            labels = [channel.label for channel in read_recording(path, sheet).measured()]
            if asked.columns:
                keys["signals"] = _signals(asked)
            comparison = compare_result(result, {f"measurement.{name}": value for name, value in keys.items()})
            keys["signals"] = comparison.run.scenario.measurement.document()["signals"]
        except InputError as error:
            problem = _for_the_page(str(error), path)
    remarks = dict.fromkeys(_for_the_page(text, path) for text in warnings)
    return Compared(comparison, problem, tuple(remarks), _form(keys, labels, result.signals))


def _signals(asked: Recording) -> Document:
    signals: Document = {}
    for label, texts in asked.columns.items():
        if (signal := texts.get("signal")) in signals:
            raise InputError(f"{signal} is chosen for two columns. Keep one.")
        if signal:
            with located(f'column "{label}"'):
                keys = with_texts(MeasuredSignal, {}, {key: text for key, text in texts.items() if key != "signal"})
            signals[signal] = keys | {"column": label}
    return signals


def _form(keys: Document, labels: list[str], signals: Collection[str]) -> dict[str, object]:
    keys = readable(keys)
    chosen = {entry.get("column", signal): (signal, entry) for signal, entry in keys.get("signals", {}).items()}
    columns, named = [], {plain_key(signal): signal for signal in signals}
    for label in dict.fromkeys([*chosen, *labels[:_MOST_COLUMNS]]):
        signal, entry = chosen.get(label, (named.get(plain_key(label), ""), {}))
        fields = [field.described() for field in written_fields(MeasuredSignal, entry) if field.key != "column"]
        columns.append({"label": label, "signal": signal, "fields": fields})
    fields = [field.described() for field in written_fields(Measurement, keys) if field.key in _FILE_KEYS]
    return {"fields": fields, "columns": columns}


def _for_the_page(message: str, path: Path) -> str:
    """A message that names the recording without its folder, and the page's fields in place of options."""
    message = re.sub(r"[^.]*--signals .*?signals\]\.", " Choose the signal of each column.", message)
    option = r'--set "measurement\.(?:[^"=]*\.)?(\w+)=([^"]*)"( \(or that key under [^)]*\))?'
    return re.sub(option, r'\2 in the field "\1"', message).replace(str(path), path.name)
