"""`run`: one case, or a sweep."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import guarded, progress_bar, save_figure, say, show, warn_unused
from cranedyn.cli.inspecting import judge
from cranedyn.errors import InputError, SimulationError, located

if TYPE_CHECKING:
    from cranedyn.results.result import Result
    from cranedyn.scenario.scenario import Scenario


def run(
    scenario: Annotated[Path, typer.Argument(help="A scenario, or a result to repeat.", show_default=False)],
    output: options.Output = None,
    overrides: options.Overrides = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw no plot.")] = False,
    strict: options.Strict = False,
    workers: Annotated[
        int | None, typer.Option(min=1, max=4096, help="A sweep's workers.", show_default="all cores")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run a sweep on this Dask cluster.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Carry on with an interrupted sweep.")] = False,
) -> None:
    """Simulate one case, or every case of a sweep. Writes results/SCENARIO.h5 and a plot beside it."""
    from cranedyn.integration.entries import compile_ahead

    compile_ahead()
    loaded = options.scenario_from(scenario, overrides)
    path = options.output_path(output, Path("results") / f"{scenario.stem}.h5", scenario, never=(".png", ".csv"))
    if scheduler and not loaded.sweep:
        raise InputError(f"{scenario}: has no [sweep] for --scheduler to share out. Drop the option.")
    if not loaded.sweep:
        warn_unused("without a [sweep]", workers=workers, resume=resume)
    result, path = _sweep(loaded, path, workers, scheduler, resume) if loaded.sweep else _single(loaded, path)
    with guarded(f"The result is complete, in {path}."):
        from cranedyn.analysis.summary import summarise
        from cranedyn.results.result import FAILED

        if result.status != FAILED or result.is_sweep:
            show(summarise(result))
        if result.status == FAILED:
            raise SimulationError(
                f"{scenario}: {result.message} What had been computed is in {path}, marked as failed."
            )
        say(f"Result: {path}")
        if not no_plot:
            with located(f"{scenario}: figure"):
                figure = result.plot()
            save_figure(figure, path.with_suffix(".png"))
        if strict:
            from cranedyn.analysis.checks import design_checks

            judge(design_checks(result), strict=True, named=True)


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
    from cranedyn.studies.sweeps import run_sweep

    kept = "The finished cases are kept: run the same command with --resume to carry on."
    with guarded(kept), progress_bar(len(scenario.sweep or ())) as advance:
        path = run_sweep(scenario, path, workers=workers, scheduler=scheduler, resume=resume, progress=advance)
    return options.result_from(path), path


COMMANDS = (run,)
