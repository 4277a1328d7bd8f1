"""The tooth force of the gears in a run."""

from collections.abc import Iterator

from cranedyn.analysis.checks.check import Check, Criterion, lacking, weigh
from cranedyn.analysis.checks.drive_run import STILL, DriveRun
from cranedyn.elements.roles import Role
from cranedyn.elements.transmission.gear import Gear

TOOTH_FORCE = Criterion("tooth_force", "tooth force", signal="tooth_force")


def gear_checks(run: DriveRun) -> Iterator[Check]:
    """The gear that meshes with a jib's ring is always checked, and any other gear if it has one of the keys."""
    shape, gears = run.scenario.machine.topology, run.drive.parts(Gear)
    for index, gear in gears.items():
        behind = set(shape.downstream(shape.outputs[index]))
        on_ring = behind.isdisjoint(gears) and bool(shape.having(Role.SLEWING, behind))
        needs = lacking(gear, gear.name, "pinion_diameter", "tooth_force_limit")
        if on_ring or len(needs) < 2:
            force, source = run.peak(gear.name, "tooth_force"), "Peak input torque over the pinion's pitch radius"
            untried = (force <= STILL, "a run that loads it")
            yield weigh(gear.name, TOOTH_FORCE, force, gear.tooth_force_limit, "N", source, needs, untried=untried)
