"""`check` and `reduce`: the commands that need no time run."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import say, show, show_json, warn_unused
from cranedyn.cli.options import quantity_option, typed
from cranedyn.constants import RESULT_SUFFIXES
from cranedyn.errors import CranedynError, InputError, located

if TYPE_CHECKING:
    from cranedyn.analysis.checks import Check
    from cranedyn.results.result import Result


def judge(checks: list["Check"], strict: bool, quiet: bool = False, *, named: bool = False) -> None:
    """Show design checks, unless `quiet`. Under `strict`, end with an error if one fails.

    What went wrong comes first, unless a summary has `named` it already.
    """
    from cranedyn.analysis.checks.check import FAILS, check_sheet, findings_sheet

    if not quiet:
        show([*findings_sheet([] if named else checks), check_sheet(checks)])
    if strict and (failing := [check.title for check in checks if check.verdict == FAILS]):
        raise CranedynError(f"design checks fail: {'; '.join(failing)}.")


def check(
    file: Annotated[Path, typer.Argument(help="A model, a scenario or a result.", show_default=False)],
    overrides: options.Overrides = None,
    as_json: options.Json = False,
    strict: options.Strict = False,
) -> None:
    """Validate a file and say what was understood. Of a result, show the design checks."""
    if file.suffix.lower() in RESULT_SUFFIXES:
        return _check_result(file, overrides, as_json, strict)
    from cranedyn.analysis.input_sheets import input_sheets
    from cranedyn.scenario.sizes import check_size

    scenario = options.scenario_from(file, overrides)
    warn_unused("before a run. Give it to `run` or `design`, or check a result", strict=strict)
    runs = scenario.duration is not None or bool(scenario.steps)
    if runs and not scenario.sweep:
        with located(file):
            check_size(scenario)
            if scenario.triggers:  # Only the equations know every signal that a trigger may watch.
                from cranedyn.studies.batch import signal_units

                signal_units(scenario)
    if as_json:
        return show_json(scenario.document())
    say(f"{scenario.title}\n", style="bold")
    show(input_sheets(scenario))
    say(f"This {'scenario' if runs or scenario.sweep else 'model'} is valid.")


def _check_result(file: Path, overrides: list[str] | None, as_json: bool, strict: bool) -> None:
    from cranedyn.analysis.checks import design_checks
    from cranedyn.analysis.checks.check import check_document
    from cranedyn.results.result import FAILED

    if overrides:
        raise InputError("--set: cannot change a finished result. Repeat it with `cranedyn run RESULT --set ...`.")
    result = options.result_from(file)
    checks = design_checks(result)
    if as_json:
        show_json(list(map(check_document, checks)))
    elif result.status == FAILED and not result.is_sweep:
        say(f"FAILS  The run {result.message}\n", style="bold red")
    judge(checks, strict, quiet=as_json)
    refuse_failed(result, strict)


def refuse_failed(result: "Result", strict: bool) -> None:
    """Under `strict`, end with an error if the run failed, since its checks then prove nothing."""
    from cranedyn.results.result import FAILED

    if strict and result.status == FAILED:
        raise CranedynError(f"the run {result.message}")


def reduce(
    file: options.File,
    as_json: options.Json = False,
    latex: Annotated[bool, typer.Option("--latex", help="Print the formulas as LaTeX.")] = False,
    overrides: options.Overrides = None,
    speed: Annotated[str | None, typed("The first shaft's running speed, for the start and stop times.")] = None,
    torque: Annotated[str | None, typed("The motor's mean starting torque, likewise.")] = None,
) -> None:
    """The reduced model: formulas and numbers, driving beside braking."""
    from cranedyn.analysis import hand_method
    from cranedyn.analysis.linear.working_modes import modes_sheet, working_modes
    from cranedyn.equations import reduction

    scenario = options.scenario_from(file, overrides)
    if latex and not as_json:
        warn_unused("with --latex", speed=speed, torque=torque)
    straight = all(drive.straight_start for drive in scenario.drives.values())
    given = (
        quantity_option("torque", torque, "FORCE" if straight else "TORQUE"),
        quantity_option("speed", speed, "VELOCITY" if straight else "SPEED"),
    )
    models, documents = reduction.reduce(scenario), {}
    modes = working_modes(scenario) if as_json or not latex else {}
    for drive, model in models.items():
        # A torque and a speed in rpm do not apply to a cylinder's drive beside the others.
        applies = scenario.drives[drive].straight_start == straight
        basis = hand_method.basis(scenario, drive, *(given if applies else ()))
        if as_json:
            by_state = {state: [mode.document() for mode in found] for state, found in modes[drive].items()}
            documents[drive] = hand_method.reduction_document(model, basis) | {"working_modes": by_state}
            if latex:
                documents[drive]["latex"] = hand_method.latex(model)
        elif latex:
            say(f"% {drive}\n{hand_method.latex(model)}")
        else:
            show([hand_method.givens_sheet(drive, model), hand_method.formulas_sheet(drive, model)])
            show(hand_method.reduction_sheets(drive, model, basis))
            if modes[drive]:
                show([modes_sheet(drive, modes[drive])])
    if as_json:
        show_json(documents)


COMMANDS = (check, reduce)
