"""The list of the checks of a drive in a run. A new check needs a function and a line in `RUN_CHECKS`."""

from collections.abc import Callable, Iterable, Iterator

from cranedyn.analysis.checks.brakes import brake_checks
from cranedyn.analysis.checks.check import Check, Figures
from cranedyn.analysis.checks.drive_run import DriveRun
from cranedyn.analysis.checks.gears import gear_checks
from cranedyn.analysis.checks.holding import holding_checks
from cranedyn.analysis.checks.motors import motor_checks
from cranedyn.analysis.checks.pick_up import hoisting_factor, pick_up_checks
from cranedyn.analysis.checks.rigging import rigging_checks
from cranedyn.analysis.checks.runaway import runaway_checks
from cranedyn.analysis.checks.sprags import sprag_checks
from cranedyn.analysis.checks.stalls import stall_checks
from cranedyn.analysis.checks.stops import stop_checks
from cranedyn.analysis.checks.valves import hunting
from cranedyn.analysis.checks.wheels import wheel_checks
from cranedyn.scenario.scenario import Scenario

__all__ = ["RUN_CHECKS", "Figures", "drive_checks", "hoisting_factor"]

RUN_CHECKS: list[Callable[[DriveRun], Iterable[Check]]] = [
    runaway_checks,
    stall_checks,
    pick_up_checks,
    rigging_checks,
    holding_checks,
    stop_checks,
    hunting,
    sprag_checks,
    wheel_checks,
    motor_checks,
    brake_checks,
    gear_checks,
]


def drive_checks(scenario: Scenario, drive: str, figures: Figures) -> Iterator[Check]:
    """All checks of one drive in a run, except those of its slewing ring. `figures` is the run's summary."""
    run = DriveRun(scenario, drive, figures)
    return (check for checks in RUN_CHECKS for check in checks(run))
