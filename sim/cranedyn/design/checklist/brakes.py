"""The lines on brakes: what they hold, how they stop the drive, and how hot they get."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from cranedyn.analysis.checks.check import Check, Criterion
from cranedyn.design import manoeuvres
from cranedyn.design.case import FAULT, LoadCase
from cranedyn.design.manoeuvres import cycle_moves, emergency_stops, starts, static_test, stops
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement, fault_check, lifting_drives, swinging_drives
from cranedyn.scenario.protection import Protection, disarmed

HOLDING_VALVE = Criterion("holding_valve", "load-holding valve")

_STRONGER_BRAKE = "Choose a stronger service brake, and a stronger clutch if the load hangs on one."
_STOP_SOONER = "Choose a stronger or quicker brake, or a shorter ramp."


def brakes_alone(plan: Planner) -> Iterator[LoadCase]:
    """Yield a power cut for each of several brakes in series, in which the others fail to close."""
    if not (plan.drive.lifts and manoeuvres.can_cut(plan)) or len(sets := plan.drive.brake_sets()) < 2:
        return
    unaided = disarmed(plan.model, Protection.LIMITER, Protection.OVERSPEED)
    for motion, holding in product(manoeuvres.motions(plan), sets):
        if motion.overhauled:
            names, loads = " and ".join(plan.drive.brakes[at].name for at in holding.brakes), motion.loads[:1]
            manoeuvre = manoeuvres.from_full_speed(plan, motion.direction, loads, "power_cut", holding.brakes)
            purpose = f"The power is cut while {motion.words}, and all other brakes fail to close."
            yield plan.case(f"{names} alone{motion.state}", purpose, FAULT, manoeuvre, loads, values=unaided)


def _holding_valve(plan: Planner) -> Iterator[Check]:
    for source in plan.drive.sources.values():
        if source.hydraulic and not plan.drive.service_brakes:
            trouble = f"{source.name}: carries the load with no brake and no counterbalance valve."
            why = "With neither, only the oil in a line holds the load"
            yield fault_check(source.name, HOLDING_VALVE, not source.has_holding_valve, why, trouble)


def _no_brake(plan: Planner) -> str:
    return "" if plan.drive.brakes else "The drive has no brake."


def _no_margin(plan: Planner) -> str:
    given = plan.model.checks.brake_margin is not None
    return "" if given else "checks.brake_margin is not given, so the line on the holding torque decides."


_lifting_line = partial(Requirement, drives=lifting_drives)
_brake_line = partial(Requirement, exemption=_no_brake)

LINES = (
    _lifting_line(
        "holding_margin",
        "holding margin",
        _STRONGER_BRAKE,
        essential=True,
        exemption=_no_margin,
        keys=("checks.brake_margin",),
    ),
    _lifting_line(
        "holding_torque",
        "holding torque",
        _STRONGER_BRAKE,
        essential=True,
        keys=("design.holding_factor", "design.holding_factor_each"),
        unless="checks.brake_margin is given, so the line on the holding margin decides.",
        cylinder_advice="Raise {motor.name}.counterbalance.setting and relief_pressure, or choose a larger {size}.",
    ),
    _lifting_line(
        "holding_alone",
        "holding alone",
        "Choose a stronger brake. Each of several brakes in series must hold the load alone.",
        cases=(brakes_alone,),
        unless="The drive has no brakes in series.",
    ),
    _lifting_line(
        HOLDING_VALVE.id,
        "load-holding valve",
        "Give it a counterbalance valve.",
        by_hand=_holding_valve,
        unless="The drive has a service brake, or is not hydraulic.",
        passed="A counterbalance valve holds the load.",
    ),
    Requirement(
        "wind_holding",
        "holding in wind and on the slope",
        "Add a brake, or choose a stronger one.",
        essential=True,
        drives=lambda plan: swinging_drives(plan) and not lifting_drives(plan),
        keys=("design.wind_holding_factor",),
        unless="No wind and no slope act on the drive.",
    ),
    _brake_line(
        "holds",
        "slip at rest",
        "Choose a stronger brake.",
        cases=(static_test, stops, emergency_stops),
        keys=("checks.slip", "checks.slip_angle"),
    ),
    Requirement(
        "stopping_distance",
        "stopping distance",
        _STOP_SOONER,
        drives=lambda plan: plan.drive.unit == "m",
        cases=(stops, emergency_stops),
        keys=("checks.stopping_distance", "checks.trolley_stopping_distance"),
    ),
    Requirement(
        "stopping_angle",
        "stopping angle",
        _STOP_SOONER,
        drives=lambda plan: plan.drive.unit == "rad",
        cases=(stops, emergency_stops),
        keys=("checks.stopping_angle",),
        needs="checks.stopping_angle",
    ),
    Requirement(
        "rollback",
        "rollback",
        "Let the motor take the load before the brake opens, or choose a stronger motor.",
        cases=(starts,),
        keys=("checks.rollback", "checks.rollback_angle"),
        needs="checks.{drive.rollback_key}",
    ),
    _brake_line(
        "heat", "brake heat in one stop", "Choose a brake that can take more friction work.", cases=(emergency_stops,)
    ),
    _brake_line(
        "heat_an_hour",
        "brake heat in an hour",
        "Choose a brake that can take more friction work, or work fewer cycles.",
        cases=(cycle_moves,),
        keys=("design.*.brake_heat_per_hour",),
        needs="design.*.brake_heat_per_hour",
    ),
)
