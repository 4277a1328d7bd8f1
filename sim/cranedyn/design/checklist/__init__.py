"""The checklist of a design study. To add lines, write them in a file of this folder and list that in `SECTIONS`."""

from cranedyn.design.checklist import (
    brakes,
    inching,
    limit_switches,
    limiters,
    motion,
    motors,
    omissions,
    pick_up,
    ropes,
    sea,
    shaft_failure,
    speeds,
    structure,
    two_speeds,
    valves,
    wheels,
)
from cranedyn.design.requirement import Requirement

MOTION, PROTECTION = "Motion", "Protection"
SECTIONS: dict[str, list[Requirement]] = {
    "Model": [*omissions.LINES],
    MOTION: [*speeds.LINES, *motion.LINES],
    "Motors": [*two_speeds.LINES, *motors.LINES],
    "Brakes": [*brakes.LINES, *valves.LINES],
    "Ropes": [*ropes.LINES, *pick_up.LINES, *sea.LINES, *inching.LINES],
    PROTECTION: [*limiters.LINES, *limit_switches.LINES, *shaft_failure.LINES],
    "Wheels and buffers": [*wheels.LINES],
    "Gears and structure": [*structure.LINES],
}


def requirements() -> dict[str, Requirement]:
    """Return every line of the checklist by its identifier, in the order of the report."""
    return {line.id: line for lines in SECTIONS.values() for line in lines}


def tight_lines() -> set[str]:
    """Return the identifiers of the lines that a sound design nearly uses up, so that they show no reserve."""
    return {line.id for line in requirements().values() if line.tight}
