"""`compare` and `fit`: the commands that take a measurement."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cranedyn.cli import options
from cranedyn.cli.console import save_figure, say, show, show_json, warn_unused
from cranedyn.constants import RESULT_SUFFIXES
from cranedyn.errors import InputError, located

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from cranedyn.analysis.comparison import Comparison
    from cranedyn.analysis.measurement import MeasuredRun
    from cranedyn.results.result import Result

_RECORDING = "A text, xlsx, MAT, TDMS or MDF file; by default the one under [measurement]. FILE@60s starts at 60 s."


def _listed(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


def compare(
    scenario: Annotated[Path, typer.Argument(help="A scenario, which is run, or a result.", show_default=False)],
    measured: Annotated[str | None, typer.Argument(help=_RECORDING, show_default=False)] = None,
    signals: options.Signals = None,
    overrides: options.Overrides = None,
    output: options.Output = None,
    plot: Annotated[bool, typer.Option(help="Draw the overlay.")] = True,
    as_json: options.Json = False,
) -> None:
    """Compare a run with a measurement: the overlay, and the errors of RMS, peak and main frequency.

    --signals SIGNAL=COLUMN names the columns.
    """
    from cranedyn.analysis.comparison import compare_run

    stored = scenario.suffix.lower() in RESULT_SUFFIXES
    default = (scenario.parent if stored else Path("results")) / f"{scenario.stem}_measured.png"
    path = options.picture_path(output, default) if plot else None
    if not plot:
        warn_unused("with --no-plot", output=output)
    names = options.split_names(signals)
    if stored and all(entry.strip().lower().startswith("measurement.") for entry in overrides or ()):
        found = _of_result(options.result_from(scenario), measured, names, overrides)
    else:
        found = compare_run(_run(scenario, measured, names, overrides or []), warn=True)
    if as_json:
        show_json(found.document())
    else:
        show(found.sheets())
    if path:
        from cranedyn.plots.overlays import overlay

        save_figure(overlay(found), path, aside=as_json)


def measured_figure(result: "Result", file: Path, signals: Sequence[str], overrides: Sequence[str] | None) -> "Figure":
    """For `plot --measured`: print the errors, and give the overlay."""
    from cranedyn.plots.overlays import overlay

    found = _of_result(result, str(file), signals, overrides)
    show(found.sheets())
    return overlay(found)


def fit(
    scenario: options.File,
    measured: Annotated[
        list[str] | None, typer.Argument(help=f"{_RECORDING} Several, or scenarios, are runs.", show_default=False)
    ] = None,
    keys: Annotated[list[str] | None, _listed("--key", "KEY[=START]", "A key to fit; repeat it for more.")] = None,
    signals: options.Signals = None,
    overrides: options.Overrides = None,
    output: options.Output = None,
    as_json: options.Json = False,
    each: Annotated[
        list[str] | None, _listed("--each", "KEY[=START]", "A key of which each run has its own value.")
    ] = None,
    left_out: Annotated[list[str] | None, _listed("--leave-out", "RUN", "A run to predict, and not to fit.")] = None,
    lead_in: Annotated[
        str | None, options.typed("How much of a run that is left out gives its own keys; by default a fifth.")
    ] = None,
    write_model: Annotated[Path | None, _listed("--write-model", "TOML", "Write the fitted machine.")] = None,
    write_scenario: Annotated[Path | None, _listed("--write-scenario", "TOML", "Write the fitted first run.")] = None,
) -> None:
    """Fit keys to measurements, with confidence intervals.

    --signals SIGNAL=COLUMN names the columns, and -o draws. Initial values and measurement.shift are fitted for each
    run.
    """
    from cranedyn.analysis import fit_report, fitting
    from cranedyn.analysis.comparison import compare_run

    keys, each, names = keys or [], each or [], options.split_names(signals)
    if not left_out:
        warn_unused("without --leave-out", lead_in=lead_in)
    lead = options.quantity_option("lead-in", lead_in, "TIME")
    path = options.picture_path(output, Path("fit.png")) if output else None
    for target in filter(None, (write_model, write_scenario)):
        _check_fitted_path(target)
    changes = [*(overrides or ()), *(key for key in (*keys, *each) if "=" in key)]
    entries: list[str | None] = list(measured or ())
    # Among scenarios the first is a run too, while recordings take the place of its own.
    if all(map(_is_scenario, entries)):
        entries.insert(0, None)
    runs, others = ([_run(scenario, e, names, changes) for e in group] for group in (entries, left_out or ()))
    for run in (*runs, *others):
        if run.scenario.duration:
            run.compared(warn=True)
    with located(scenario):
        found = fitting.fit_runs(runs, *([key.partition("=")[0].strip() for key in own] for own in (keys, each)))
        predicted = [fitting.predict(found, run, lead) for run in others]
    fitted = [compare_run(run) for run in found.runs]
    if as_json:
        show_json(fit_report.fit_document(found, fitted, predicted))
    else:
        show(fit_report.fit_sheets(found, fitted, predicted))
    for label, file in (("Model", write_model), ("Scenario", write_scenario)):
        if file:
            fit_report.write_fitted(found, file, model=label == "Model")
            say(f"{label}: {file}", aside=as_json)
    if path:
        from cranedyn.plots.overlays import overlays

        save_figure(overlays(fitted, [one.comparison for one in predicted]), path, aside=as_json)


def _is_scenario(entry: str | None) -> bool:
    return _split(entry)[0].lower().endswith(".toml")


def _split(entry: str | None) -> tuple[str, str]:
    """Return the file and the start in FILE@START."""
    file, mark, start = (entry or "").rpartition("@")
    starts = mark and start.lstrip("+- ")[:1].isdigit() and Path(file).suffix and not Path(entry or "").is_file()
    return (file, start) if starts else (entry or "", "")


def _recording_keys(entry: str | None) -> dict[str, str]:
    file, start = _split(entry)
    keys = {"measurement.file": "" if _is_scenario(entry) else file, "measurement.start": start}
    return {key: value for key, value in keys.items() if value}


def _run(scenario: Path, entry: str | None, signals: Sequence[str], overrides: Sequence[str]) -> "MeasuredRun":
    from cranedyn.analysis.measurement import measured_run

    own = [f"{key}={value}" for key, value in _recording_keys(entry).items()]
    path = Path(_split(entry)[0]) if _is_scenario(entry) else scenario
    return measured_run(options.scenario_from(path, [*overrides, *own]), None, signals)


def _of_result(
    result: "Result", entry: str | None, signals: Sequence[str], overrides: Sequence[str] | None
) -> "Comparison":
    from cranedyn.analysis.comparison import compare_result

    if _is_scenario(entry):
        raise InputError(f"{entry}: is a scenario, not a recording. Give a text, xlsx, MAT, TDMS or MDF file.")
    return compare_result(result, options.override_values(overrides) | _recording_keys(entry), signals)


def _check_fitted_path(path: Path) -> None:
    """A fit replaces only what a fit wrote: a file written by hand has comments and units that would be lost."""
    from cranedyn.analysis.fit_report import is_fitted
    from cranedyn.files.writing import check_target

    check_target(path)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a model or scenario is TOML. End the name in .toml.")
    if path.exists() and not is_fitted(path):
        raise InputError(f"{path}: exists, and was not written by a fit. Choose a new name, like fitted.toml.")


COMMANDS = (compare, fit)
