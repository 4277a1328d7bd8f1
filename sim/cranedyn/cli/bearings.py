"""`bearing`: loads, contacts and friction without a simulation."""

from pathlib import Path
from typing import Annotated

import typer

from cranedyn.cli import options
from cranedyn.cli.console import save_figure, say, show, show_json
from cranedyn.cli.inspecting import judge
from cranedyn.cli.options import quantity_option, typed
from cranedyn.errors import InputError


def bearing(
    file: options.File,
    as_json: options.Json = False,
    overrides: options.Overrides = None,
    pull: Annotated[str | None, typed("The rope's pull on a drum, in place of the static one.")] = None,
    axial: Annotated[str | None, typed("The axial force on a ring or pillar, in place of the static one.")] = None,
    radial: Annotated[str | None, typed("The radial force on it.")] = None,
    moment: Annotated[str | None, typed("The tilting moment on it.")] = None,
    stress: Annotated[str | None, typed("Size a ball or a support roller for this contact stress.")] = None,
    output: options.Output = None,
    strict: options.Strict = False,
    roller_figure: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Draw the pressure along the rollers.", show_default=False)
    ] = None,
) -> None:
    """Loads, contacts and friction of each bearing, the pressure along its rollers, and a ring's static checks.

    -o draws a ring's loads, or without a ring the rollers' pressure.
    """
    from cranedyn.analysis.bearing_sheets import Typed, examine_bearings

    scenario = options.scenario_from(file, overrides)
    loads = Typed(
        quantity_option("pull", pull, "FORCE"),
        quantity_option("axial", axial, "FORCE"),
        quantity_option("radial", radial, "FORCE"),
        quantity_option("moment", moment, "TORQUE"),
        quantity_option("stress", stress, "PRESSURE"),
    )
    found = examine_bearings(scenario, loads)
    if as_json:
        show_json({findings.name: findings.document() for findings in found})
    elif found:
        show(sheet for findings in found for sheet in findings.sheets)
    else:
        say("This machine has no bearings. Give a drum `bearings`, or add a slewing_ring, a pillar or a wheel.")
    rings = [findings.ring for findings in found if findings.ring]
    studies = [findings.roller for findings in found if findings.roller]
    if output and not rings and not studies:
        raise InputError(f"{file}: has no slewing_ring or loaded rollers that -o could draw. Drop the option.")
    if roller_figure and not studies:
        raise InputError(f"{file}: has no loaded rollers that --roller-figure could draw. Drop the option.")
    for path in filter(None, (roller_figure, None if rings else output)):
        from cranedyn.plots import rollers

        save_figure(rollers.roller_figure(studies, scenario.title), path, aside=as_json)
    if output and rings:
        from cranedyn.plots.slewing import ring_distribution

        save_figure(ring_distribution(*rings[0], scenario.title), output, aside=as_json)
    checks = [check for findings in found for check in findings.checks]
    judge(checks, strict, quiet=as_json or not checks)


COMMANDS = (bearing,)
