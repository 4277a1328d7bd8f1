"""`run`, `duty` and `fit`: the commands that simulate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import guarded, progress_bar, save_figure, say, show, show_json
from cranedyn.cli.inspecting import judge
from cranedyn.errors import InputError, SimulationError, located

if TYPE_CHECKING:
    from cranedyn.description.scenario import Scenario
    from cranedyn.results.result import Result


def run(
    scenario: Annotated[Path, typer.Argument(help="A scenario, or a result to repeat.", show_default=False)],
    output: options.Output = None,
    overrides: options.Overrides = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw no figure.")] = False,
    strict: options.Strict = False,
    workers: Annotated[
        int | None, typer.Option(min=1, max=4096, help="A sweep's workers.", show_default="all cores")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run a sweep on this Dask cluster.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on with an interrupted sweep.")] = False,
) -> None:
    """Simulate one case, or every case of a sweep. Writes results/SCENARIO.h5 and a figure beside it."""
    with guarded():
        loaded = options.scenario_from(scenario, overrides)
        path = options.output_path(output, Path("results") / f"{scenario.stem}.h5", scenario, never=(".png", ".csv"))
        if scheduler and not loaded.sweep:
            raise InputError(f"{scenario}: has no [sweep] for --scheduler to share out. Drop the option.")
        result, path = _sweep(loaded, path, workers, scheduler, resume) if loaded.sweep else _single(loaded, path)
    with guarded(f"The result is whole, in {path}."):
        from cranedyn.analysis.summary import summarise
        from cranedyn.results.result import ENDED, FAILED

        if result.status != FAILED or result.is_sweep:
            show(summarise(result))
        if result.status == ENDED:
            say(f"The run {result.message}")
        if result.status == FAILED:
            raise SimulationError(
                f"{scenario}: {result.message} What had been computed is in {path}, marked as failed."
            )
        say(f"Result: {path}")
        if not no_plot:
            _draw(result, scenario, path.with_suffix(".png"))
        if strict:
            from cranedyn.analysis.checks import design_checks

            judge(design_checks(result), strict=True)


def _single(scenario: "Scenario", path: Path) -> tuple["Result", Path]:
    from cranedyn.results.hdf5 import write_result
    from cranedyn.studies.simulate import simulate

    try:
        result = simulate(scenario)
    except SimulationError as error:
        result = error.result
    return result, write_result(result, path)


def _sweep(
    scenario: "Scenario", path: Path, workers: int | None, scheduler: str | None, resume: bool
) -> tuple["Result", Path]:
    from cranedyn.results.hdf5 import read_result
    from cranedyn.studies.sweeps import run_sweep

    kept = "The finished cases are kept: run the same command with --resume to carry on."
    with guarded(kept), progress_bar(len(scenario.sweep or ())) as advance:
        path = run_sweep(scenario, path, workers=workers, scheduler=scheduler, resume=resume, progress=advance)
    return read_result(path, lazy=True), path


def _draw(result: "Result", source: Path, path: Path) -> None:
    from cranedyn.plots.histories import overview
    from cranedyn.plots.sweeps import sweep_figure

    with located(f"{source}: figure"):
        figure = sweep_figure(result) if result.is_sweep else overview(result)
    save_figure(figure, path)


def duty(
    file: Annotated[
        Path, typer.Argument(help="A duty file: scenarios with their counts or shares.", show_default=False)
    ],
    output: options.Output = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Load spectra, equivalent loads and ring life over a duty. -o draws the spectra."""
    with guarded():
        from cranedyn.analysis.checks.check import check_document
        from cranedyn.analysis.duty import assess_duty, duty_sheets

        found = assess_duty(file)
        if as_json:
            spectra = {
                s.signal: s._asdict() | {"ranges": s.ranges.tolist(), "counts": s.counts.tolist()}
                for s in found.spectra
            }
            show_json(
                {
                    "reference_cycles": found.reference_cycles,
                    "spectra": spectra,
                    "checks": list(map(check_document, found.checks)),
                }
            )
        else:
            show(duty_sheets(found))
        if output:
            from cranedyn.plots.balances import load_spectra

            save_figure(load_spectra(found), output, aside=as_json)
        judge(found.checks, strict, quiet=as_json or not found.checks)


def fit(
    scenario: options.File,
    measured: Annotated[Path, typer.Argument(help="A CSV file with a time column.", show_default=False)],
    keys: Annotated[list[str], typer.Option("--key", metavar="KEY[=START]", help="A key to fit; repeat it for more.")],
    signals: options.Signals = None,
    overrides: options.Overrides = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Fit keys to a measurement, with confidence intervals. --signals SIGNAL=COLUMN names columns; -o draws."""
    with guarded():
        import math

        from cranedyn.analysis import fitting, measurement
        from cranedyn.studies.batch import signal_units
        from cranedyn.studies.simulate import simulate

        loaded = options.scenario_from(scenario, [*(overrides or ()), *(key for key in keys if "=" in key)])
        traces = measurement.read_traces(measured, signal_units(loaded), options.split_names(signals))
        with located(scenario):
            found = fitting.fit(loaded, traces, [key.partition("=")[0].strip() for key in keys])
        result = simulate(found.scenario.with_values({"solver.engine": "compiled"}, warn=False))
        deviations = [measurement.deviation(result, trace) for trace in found.traces]
        if as_json:
            rows = [
                {k: None if isinstance(v, float) and math.isinf(v) else v for k, v in e._asdict().items()}
                for e in found.estimates
            ]
            errors = {one.trace.signal: one.rms for one in deviations}
            show_json(
                {"keys": {row.pop("key"): row for row in rows}, "rms_errors": errors, "converged": found.converged}
            )
        else:
            show([fitting.fit_sheet(found), measurement.deviation_sheet(deviations)])
        if output:
            from cranedyn.plots.histories import against_measurement

            save_figure(against_measurement(result, deviations), output, aside=as_json)
