"""The list of the checks of a model that need no run. A new one needs a function and a line in `RATING_CHECKS`."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from cranedyn.analysis.checks.check import Check
from cranedyn.analysis.checks.drive_design import DriveDesign
from cranedyn.analysis.checks.holding import design_holding
from cranedyn.analysis.checks.motor_ratings import required_speed, starting_torque, steady_power
from cranedyn.analysis.checks.rope_ratings import drum_checks, unwound_rope_checks
from cranedyn.analysis.checks.trip_levels import limiter_setting, overspeed_setting
from cranedyn.analysis.checks.valves import valve_setting
from cranedyn.analysis.checks.wheels import adhesion, wheel_stress
from cranedyn.analysis.mechanism_group import design_group_checks
from cranedyn.scenario.scenario import Scenario

RATING_CHECKS: list[Callable[[DriveDesign], Iterable[Check]]] = [
    starting_torque,
    steady_power,
    required_speed,
    design_holding,
    design_group_checks,
    unwound_rope_checks,
    drum_checks,
    limiter_setting,
    overspeed_setting,
    valve_setting,
    adhesion,
    wheel_stress,
]


def rating_checks(model: Scenario, drive: str) -> list[Check]:
    """Return the static checks of one drive of a model, each at the worst point of its working envelope."""
    design = DriveDesign(model, drive)
    return [replace(check, case=None) for checks in RATING_CHECKS for check in checks(design)]
