"""One-way clutches and backstops in a run."""

from collections.abc import Iterator

import numpy as np

from cranedyn.analysis.checks.check import Check, Criterion, weigh, where_true
from cranedyn.analysis.checks.drive_run import STILL, DriveRun
from cranedyn.elements.transmission.one_way import Backstop, OneWayClutch

SPRAG_TORQUE = Criterion("sprag_torque", "sprag torque", signal="torque")


def sprag_checks(run: DriveRun) -> Iterator[Check]:
    """A sprag must never be loaded to the torque at which it slips."""
    sprags: dict[int, OneWayClutch | Backstop] = {**run.drive.parts(OneWayClutch), **run.drive.parts(Backstop)}
    for part in sprags.values():
        slip = run.of(part.name, "overload_slip")
        # Once it slips it carries just its limit, and the torque that it would have needed is unknown.
        demand = np.where(slip > STILL, np.inf, run.peak(part.name, "torque"))
        details = [("slip", where_true(slip > STILL, slip), "rad")]
        source = "The peak torque, against the one at which it slips"
        yield weigh(part.name, SPRAG_TORQUE, demand, part.greatest_torque, "N*m", source, (), details, trouble=_slips)


def _slips(check: Check) -> str:
    limit, slip = check.cells()[1], check.shown("slip")
    return f"{check.subject}: is overloaded. At {limit} it slips by {slip} where it should lock."
