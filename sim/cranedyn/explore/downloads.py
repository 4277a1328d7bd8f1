"""The files that a page gives to the browser. They are made in a scratch folder, never beside the user's."""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from cranedyn.analysis.checks import design_checks
from cranedyn.description.recorded import FORMS
from cranedyn.explore.session import Run
from cranedyn.explore.subject import Variant
from cranedyn.files.documents import plain_key
from cranedyn.report.document import write_report
from cranedyn.results.hdf5 import write_result

_SUFFIXES = {"scenario": ".toml", "result": ".h5", "report": ".html"}


def download(kind: str, run: Run, stem: str) -> tuple[str, bytes]:
    """A name that is not the explored file's, and the content."""
    name = re.sub(r"[^\w.+-]+", "_", "_".join(filter(None, (stem, run.case, "explored")))) + _SUFFIXES[kind]
    if kind == "scenario":
        return name, standing_alone(run.variant).encode()
    with tempfile.TemporaryDirectory(prefix="cranedyn-") as folder:
        path = Path(folder) / f"run{_SUFFIXES[kind]}"
        if kind == "result":
            path = write_result(run.result, path)
        else:
            write_report(run.result, design_checks(run.result), path)
        return name, path.read_bytes()


def standing_alone(variant: Variant) -> str:
    """The scenario in the user's own units, with its model and its recorded tables written in."""
    read = variant.scenario.document()
    document = {
        name: value if name == "measurement" else _written_in(value, read.get(name))
        for name, value in variant.document.items()
        if value or name not in ("initial", "commands", "checks", "site", "step", "trigger")
    }
    return tomli_w.dumps(document)


def _written_in(written: Any, read: Any) -> Any:
    """Each table that names a file gives way to the same table as it was read."""
    if isinstance(written, list) and isinstance(read, list) and len(written) == len(read):
        return [_written_in(*pair) for pair in zip(written, read, strict=True)]
    if not isinstance(written, Mapping) or not isinstance(read, Mapping):
        return written
    if any(plain_key(name) in FORMS and isinstance(value, str | int) for name, value in written.items()):
        return read
    known = {plain_key(name): value for name, value in read.items()}
    return {
        name: _written_in(value, known.get(plain_key(name).removesuffix(".command"))) for name, value in written.items()
    }
