"""The outputs of a fit: tables of its errors, its JSON, and the fitted model or scenario as a file."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median

import tomli_w

from cranedyn import limits
from cranedyn.analysis.comparison import Comparison, finite
from cranedyn.analysis.fitting import Estimate, Fit, Prediction, fit_sheet
from cranedyn.errors import located
from cranedyn.files.documents import Document
from cranedyn.files.text import read_bytes
from cranedyn.files.writing import write_text
from cranedyn.results.display import Sheet, quantity
from cranedyn.scenario.documents import MODEL_KEYS

_MARK = "Fitted by cranedyn to"


def fit_sheets(found: Fit, fitted: Sequence[Comparison], predicted: Sequence[Prediction]) -> list[Sheet]:
    """Return the estimates, the errors on the runs that were fitted, and those on the runs that were left out."""
    sheets = [fit_sheet(found), _errors("Fitted runs", fitted) if fitted[1:] else fitted[0].sheets()[0]]
    if predicted:
        sheet = _errors("Runs left out of the fit", [one.comparison for one in predicted])
        if own := predicted[0].estimates:
            keys = ", ".join(one.key for one in own)
            sheet.notes.append(f"Each run's own {keys} came from the time before its compared part.")
        for signal, (middle, worst) in left_out_errors(predicted).items() if predicted[1:] else ():
            values = f"median {quantity(middle, '%', 3)}, worst {quantity(worst, '%', 3)}"
            sheet.notes.append(f"{signal}, RMS over range: {values}.")
        sheets.append(sheet)
    return sheets


def left_out_errors(predicted: Sequence[Prediction]) -> dict[str, tuple[float, float]]:
    """By signal, the median and the worst of the RMS error over the range."""
    errors: dict[str, list[float]] = {}
    for one in predicted:
        for found in one.comparison.deviations:
            errors.setdefault(found.trace.signal, []).append(found.over_range)
    return {signal: (median(values), max(values)) for signal, values in errors.items()}


def fit_document(found: Fit, fitted: Sequence[Comparison], predicted: Sequence[Prediction]) -> Document:
    """Return the fit for JSON. `keys` and `rms_errors` are the first run's, with all that the runs share."""
    rows = [
        (one.key, owner, _row(one) | {"determined": determined, "at_threshold": threshold})
        for one, owner, determined, threshold in zip(
            found.estimates, found.owners, found.determined, found.at_threshold, strict=True
        )
    ]
    return {
        "keys": {key: row for key, owner, row in rows if not owner},
        "rms_errors": {one.trace.signal: one.rms for one in fitted[0].deviations},
        "converged": found.converged,
        "runs": [
            one.document() | {"keys": {key: row for key, owner, row in rows if owner == at}}
            for at, one in enumerate(fitted)
        ],
        "left_out": [
            one.comparison.document() | {"keys": {own.key: _row(own) for own in one.estimates}} for one in predicted
        ],
        "left_out_rms_over_range": {
            signal: finite({"median": middle, "worst": worst})
            for signal, (middle, worst) in left_out_errors(predicted).items()
        },
    }


def write_fitted(found: Fit, path: Path, *, model: bool) -> None:
    """Write the fitted machine as a model, or the first run as a scenario that stands alone, in SI."""
    document = found.scenario.document()
    for command in document.get("commands", {}).values():
        command.pop("stored", None)  # The scenario names its recording, and reads it again.
    if model:
        document = {name: content for name, content in document.items() if name in MODEL_KEYS}
    notes = [f"{_MARK} {', '.join(run.label for run in found.runs)}."]
    sheet = fit_sheet(found)
    notes += [f"{name}: {value}, from {low} to {high}" for name, _, value, low, high in sheet.rows] + sheet.notes
    comments = "".join(f"# {''.join(c if c.isprintable() else ' ' for c in note)}\n" for note in notes)
    drives = ""
    for name, elements in document.pop("drive").items():
        heading = tomli_w.dumps({"drive": {name: {}}}).strip()  # It is [drive.name], with any quotes that it needs.
        for element in elements:
            drives += f"\n[{heading}]\n{_lines(element)}"
    write_text(path, f"{comments}\n{tomli_w.dumps(document)}{drives}")


def is_fitted(path: Path) -> bool:
    """Tell whether `write_fitted` wrote a file."""
    with located(path):
        return read_bytes(path, limits.TOML_BYTES).startswith(f"# {_MARK}".encode())


def _lines(table: Document, prefix: str = "") -> str:
    """Return an element's keys as TOML, with dotted keys for an inner table, as people write models."""
    text = ""
    for name, value in table.items():
        if isinstance(value, dict):
            text += _lines(value, f"{prefix}{name}.") or f"{prefix}{name} = {{}}\n"
        else:
            text += prefix + tomli_w.dumps({name: value})
    return text


def _row(estimate: Estimate) -> Document:
    values = {name: getattr(estimate, name) for name in ("start", "value", "low", "high")}
    return {"unit": estimate.unit} | finite(values) | {"at_bound": estimate.at_bound}


def _errors(title: str, comparisons: Sequence[Comparison]) -> Sheet:
    headings = ["Run", "Signal", "Compared", "RMS error", "Over range", "Peak", "Frequency"]
    sheet = Sheet(f"{title}: errors", headings)
    for number, comparison in enumerate(comparisons, 1):
        for signal, (found, _, peak, frequency) in comparison.signals.items():
            span = f"{found.trace.time[0]:.4g} to {found.trace.time[-1]:.4g} s"
            row = [f"{number}: {comparison.run.label}", signal, span, quantity(found.rms, found.trace.unit)]
            sheet.rows.append([*row, quantity(found.over_range, "%", 3), peak.error_text, frequency.error_text])
    return sheet
