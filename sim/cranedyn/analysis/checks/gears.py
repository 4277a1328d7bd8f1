"""The tooth force of the gears in a run."""

from collections.abc import Iterator

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, lacking, weigh
from cranedyn.analysis.checks.drive_run import STILL, DriveRun
from cranedyn.elements.roles import Role
from cranedyn.elements.transmission.gear import Gear

TOOTH_FORCE = Criterion("tooth_force", "tooth force", signal="tooth_force")


def gear_checks(run: DriveRun) -> Iterator[Check]:
    """The last gear before a jib meshes with its ring, and is always checked. Any other is if it has the keys."""
    shape, gears = run.scenario.machine.topology, run.drive.parts(Gear)
    for index, gear in gears.items():
        behind = set(shape.downstream(shape.outputs[index]))
        on_ring = behind.isdisjoint(gears) and bool(shape.having(Role.SLEWING, behind))
        needs = lacking(gear, gear.name, "pinion_diameter", "tooth_force_limit")
        if on_ring or len(needs) < 2:
            force = np.abs(run.extreme(gear.name, "tooth_force"))
            source, untried = (
                "Peak input torque over the pinion's pitch radius",
                (force <= STILL, "a run that loads it"),
            )
            yield weigh(gear.name, TOOTH_FORCE, force, gear.tooth_force_limit, "N", source, needs, untried=untried)
