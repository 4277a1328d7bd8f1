"""What a line of the checklist asks for, and where its evidence comes from."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cranedyn.algebra.numeric import Condition
from cranedyn.analysis.checks.check import Check, Criterion, weigh
from cranedyn.analysis.checks.drive_run import DriveRun
from cranedyn.design.case import LoadCase
from cranedyn.design.planner import Planner

MORE_PRESSURE = "Raise {motor.name}.relief_pressure, or choose a larger {size}."
"""The advice for a hydraulic source that is too weak."""


@dataclass(frozen=True)
class CaseRun(DriveRun):
    """A drive in a load case that has been run. The scenario's keys and the summary may hold a value for each point."""

    plan: Planner
    case: LoadCase

    def has_load(self, share: float) -> Condition:
        """Return, for each point, whether the drive carries a share of the rated load."""
        assert self.drive.load
        return np.isclose(self.drive.load.mass, self.plan.mass(share))

    @property
    def ends_at_rest(self) -> NDArray[np.bool_]:
        """Whether the case's last step, which waits until the drive rests, has ended before its time was up."""
        number = len(self.case.tables["step"])
        waited = self.of(f"step.{number}", "end") - self.of(f"step.{number}", "start")
        return np.asarray(waited < 0.999 * self.scenario.steps[number - 1].amount)


def every_drive(plan: Planner) -> bool:
    """Put a line on the checklist of every kind of drive."""
    return True


def lifting_drives(plan: Planner) -> bool:
    """Put a line on the checklist of the drives on which a weight hangs."""
    return plan.drive.lifts


def hoists(plan: Planner) -> bool:
    """Put a line on the checklist of the drives that wind the load's rope."""
    return plan.drive.winds_load


def swinging_drives(plan: Planner) -> bool:
    """Put a line on the checklist of the drives that move the load sideways."""
    return plan.drive.swings_load


def no_motor(plan: Planner) -> str:
    """Exempt a drive that has no motor."""
    return "" if plan.drive.motors else "The drive has no motor."


@dataclass(frozen=True)
class Requirement:
    """One line of the checklist. It gathers every check that has its identifier, wherever that is computed."""

    id: str
    title: str
    advice: str
    """A sentence on what to change if the line fails."""
    essential: bool = False
    """True if the study is incomplete unless this line is decided."""
    drives: Callable[[Planner], bool] = every_drive
    """Says whether the line is on a drive's checklist."""
    exemption: Callable[[Planner], str] | None = None
    """Says why the line does not apply to a drive, or gives an empty string."""
    cases: tuple[Callable[[Planner], Iterable[LoadCase]], ...] = ()
    """Make the load cases that the line needs. Lines may share such a function."""
    by_hand: Callable[[Planner], Iterable[Check]] | None = None
    """Gives its checks that need no run, unless `analysis.checks` does."""
    from_run: Callable[[CaseRun], Iterable[Check]] | None = None
    """Is called for each of the line's own `cases`, and gives the checks that need to know what a case is for."""
    keys: tuple[str, ...] = ()
    """The keys of `[checks]`, `[design]` and `[site]` that it uses. A * stands for the drive's own table."""
    needs: str = ""
    """What is missing if there is no check at all. It may hold a * as `keys` do, and fields like {drive.end_name}."""
    unless: str = ""
    """Why the line does not apply if there is no check at all."""
    passed: str = ""
    """For a line that only a fault in a run can fail: what it says if that fault does not occur."""
    consequence: bool = False
    """True if a failure usually follows from another line's."""
    tight: bool = False
    """True if a sound design uses nearly all of it, as with a speed. It is then no sign of a small reserve."""
    hydraulic_advice: str = ""
    """Replaces `advice` for a hydraulic motor or a cylinder. It may hold {motor.name} and its {size} key."""
    heaviest_only: bool = False
    """True if, of a load chart, only the point with the greatest load is judged."""
    cylinder_advice: str = ""
    """Replaces both kinds of advice for a cylinder."""

    def worded_for(self, plan: Planner) -> "Requirement":
        """Return the line in the words that suit a drive's motor."""
        if (motor := plan.motor) is None or not motor.hydraulic:
            return self
        advice = self.hydraulic_advice
        if plan.drive.straight_start:
            advice = self.cylinder_advice or advice
        advice = advice.format(motor=motor, size=motor.size_key) or self.advice
        return replace(self, title=self.title.replace("torque", motor.effort_signal), advice=advice)


def fault_check(subject: str, criterion: Criterion, occurs: Condition, source: str, trouble: str) -> Check:
    """Return the check of a fault that either occurs or does not. `trouble` is the sentence that reports it."""
    return weigh(subject, criterion, np.where(occurs, 1.0, 0.0), 0.0, "1", source, trouble=trouble)
