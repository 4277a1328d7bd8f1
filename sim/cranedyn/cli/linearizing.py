"""`linearize`: a linear model for MATLAB and numpy, and its frequency response."""

from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import save_figure, say, show, show_json, warn_unused
from cranedyn.errors import InputError

_USUAL_SIGNALS = (".force", ".sway_tangential", ".sway_radial")


def linearize(
    file: options.File,
    time: Annotated[str | None, options.typed("The moment of the run; by default its start.")] = None,
    output: options.Output = None,
    command: Annotated[
        str | None, typer.Option("--input", metavar="NAME", help="The command whose response is drawn.")
    ] = None,
    signals: options.Signals = None,
    overrides: options.Overrides = None,
    as_json: options.Json = False,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Draw no frequency response.")] = False,
) -> None:
    """Write the linear model at one moment of a run, and draw its frequency response and the speed loop's margins.

    It writes results/FILE_linear.mat and .npz, or the one file that -o names, and a .png beside them. With --json,
    files are written only where -o says. --input and --signals choose what is drawn.
    """
    from cranedyn.analysis.linear import linearization
    from cranedyn.analysis.linear.margins import reaches, speed_loops
    from cranedyn.analysis.linear.model import FORMATS
    from cranedyn.analysis.linear.sheets import linear_sheets
    from cranedyn.files.documents import matching

    if output and output.suffix.lower() not in FORMATS:
        raise InputError(f"{output}: end the name in .mat for MATLAB, or in .npz for numpy.")
    defaults = [Path("results") / f"{file.stem}_linear{suffix}" for suffix in FORMATS]
    paths = [options.output_path(output, defaults[0], file)] if output else [] if as_json else defaults
    scenario = options.scenario_from(file, overrides)
    model = linearization.linearize(scenario, options.quantity_option("time", time, "TIME") or 0.0)
    loops = speed_loops(scenario, model)
    drawn = [matching(name, model.outputs, "signal") for name in options.split_names(signals)]
    commands = [matching(command, model.inputs, "input")] if command else model.inputs

    if as_json:
        show_json(model.document() | {"speed_loops": {loop.motor: loop.document() for loop in loops}})
    else:
        show(linear_sheets(model, loops, scenario.title))
    for path in paths:
        model.save(path)
        say(f"Model: {path}", aside=as_json)
    if no_plot or not paths:
        return warn_unused("where no plot is drawn", input=command, signals=signals)
    for name in commands:
        usual = [f"{name.partition('.')[0]}.speed", *(s for s in model.outputs if s.endswith(_USUAL_SIGNALS))]
        reached = [signal for signal in drawn or usual if signal in model.outputs and reaches(model, name, signal)]
        if reached:
            from cranedyn.plots.frequency import bode_figure

            for signal in (signal for signal in drawn if signal not in reached):
                say(f"warning: {name} does not act on {signal} at this moment, so it is not drawn.", aside=True)
            figure = bode_figure(model, name, reached if drawn else reached[:3], loops, scenario.title)
            return save_figure(figure, paths[0].with_suffix(".png"), aside=as_json)
    reason = "the machine is held, or its motor is at its limit. Choose a moment of steady running with --time."
    say(f"No frequency response is drawn, since no command acts on the signals: {reason}", aside=True)


COMMANDS = (linearize,)
