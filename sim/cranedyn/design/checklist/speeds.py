"""Whether a drive reaches its stated speed, keeps to it, and gets there in time."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, Detail, weigh
from cranedyn.analysis.checks.drive_design import speed_unit
from cranedyn.design.manoeuvres import starts
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import MORE_PRESSURE, CaseRun, Requirement, lifting_drives, no_motor
from cranedyn.elements.base import given

SPEED_REACHED = Criterion("speed_reached", "speed reached", at_least=True)
SPEED_KEPT = Criterion("speed_kept", "speed not exceeded")
LOWERING_SPEED = Criterion("lowering_speed", "lowering speed", consequence=True)
START_TIME = Criterion("start_time", "start time")

_ON_THE_MAINS, _CONTROLLED = 0.1, 0.03
"""The shares by which a speed may differ from the stated one. Both are our own defaults."""


def _tolerance(plan: Planner) -> float:
    return float(given(plan.service.speed_tolerance, _ON_THE_MAINS if plan.on_mains else _CONTROLLED))


def _speed_detail(plan: Planner, speed: Value) -> Detail:
    return "v", speed, speed_unit(plan.drive)


def _reached(plan: Planner, speed: Value, required: Value, source: str) -> Check:
    unit, tolerance = f"{plan.drive.unit}/s", _tolerance(plan)
    details = [_speed_detail(plan, required), ("tolerance", tolerance, "%")]
    if plan.drive.design_table:
        source += f". The tolerance is {plan.key('speed_tolerance')}, whose default is our own"
    else:
        source += ". The tolerance is our own"
    needs = [plan.key("speed")] if plan.required_speed is None else []
    least, formula = required * (1 - tolerance), "v·(1 − tolerance) = {v} × (1 − {tolerance})"
    return weigh(plan.name, SPEED_REACHED, least, speed, unit, source, needs, details, formula=formula)


def _rated_speed(run: CaseRun) -> Value:
    """Return the working end's mean speed at the motor's rated speed, over the travel at the end of a start.

    The ratio changes on the way, with a drum's layers or a boom's angle.
    """
    drive, end = run.drive, np.nan_to_num(run.of("step.1", "travel"))
    cruised = np.nan_to_num(run.of("step.1", "cruise_speed")) * given(run.scenario.steps[0].cruise, 0.0)
    ratios = [drive.travel_ratio / drive.travel_ratio_at(end - share * cruised) for share in (0.1, 0.3, 0.5, 0.7, 0.9)]
    rated: Value = given(drive.rated_speed, run.plan.speed)
    return rated * sum(ratios) / len(ratios)


def _required_speed(run: CaseRun) -> Value:
    required: Value = given(run.plan.service.speed, _rated_speed(run))
    if run.plan.empty_speed is None:
        return required
    return np.where(run.has_load(0.0), run.plan.empty_speed, required)


def _settled_speed(run: CaseRun) -> Value:
    """Return the mean speed once a start has settled, or the last speed if it never has."""
    mean = run.of("step.1", "cruise_speed")
    return np.where(np.isnan(mean), run.of("step.1", "speed"), mean)


def _speed_in_a_start(run: CaseRun) -> Iterator[Check]:
    speed = np.maximum(np.nan_to_num(run.case.direction * _settled_speed(run)), 0.0)
    if run.plan.rigging and run.plan.rigging.is_layered:
        # A change of layer makes the drive ramp again, which lowers the mean.
        speed = np.fmax(speed, run.case.direction * run.of("step.1", "speed"))
    yield _reached(run.plan, speed, _required_speed(run), "The speed at which a start settles, against the stated one")


def _speed_on_the_mains(plan: Planner) -> Iterator[Check]:
    if plan.on_mains and plan.service.speed is not None:
        drive = plan.with_hook_lowest.in_weather(1, plan.wind_speed)
        speed = drive.rigid.steady_speed({at: len(motor.fixed_speeds) for at, motor in drive.motors.items()})
        if np.isfinite(speed):
            source = "The speed at which the motor's torque meets the rated load's, against the stated speed"
            yield _reached(plan, speed / abs(drive.travel_ratio), plan.service.speed, source)


def _speed_kept(plan: Planner) -> Iterator[Check]:
    if plan.on_mains and plan.service.speed is not None:
        speed, unit = plan.with_hook_lowest.rated_speed, f"{plan.drive.unit}/s"
        details = [_speed_detail(plan, plan.service.speed), ("tolerance", _tolerance(plan), "%")]
        source = "The speed that the motor's rated speed gives through the gears, against the stated speed"
        limit, formula = plan.service.speed * (1 + _tolerance(plan)), "v·(1 + tolerance) = {v} × (1 + {tolerance})"
        yield weigh(plan.name, SPEED_KEPT, speed, limit, unit, source, (), details, formula=formula)


def _lowering_speed(run: CaseRun) -> Iterator[Check]:
    if run.case.direction < 0:
        plan, unit = run.plan, f"{run.plan.drive.unit}/s"
        rated, factor = _rated_speed(run) if plan.on_mains else _required_speed(run), plan.model.design.lowering_speed
        source = "The speed at which lowering settles, against the rated speed; after California's title 8"
        details = [("factor", factor, "1"), _speed_detail(plan, rated)]
        speed, formula = np.abs(_settled_speed(run)), "{factor} × {v}"
        yield weigh(plan.name, LOWERING_SPEED, speed, factor * rated, unit, source, (), details, formula=formula)


def _start_time(run: CaseRun) -> Iterator[Check]:
    limit = run.plan.service.start_time
    source = "The time from the first motion to 95 % of the speed at which a start settles"
    needs = [run.plan.key("start_time")] if limit is None else []
    yield weigh(run.name, START_TIME, run["start_time"], limit, "s", source, needs)


LINES = (
    Requirement(
        SPEED_REACHED.id,
        "speed reached",
        "Change the gear ratio, choose a stronger motor, or state a lower speed.",
        essential=True,
        cases=(starts,),
        by_hand=_speed_on_the_mains,
        from_run=_speed_in_a_start,
        keys=("design.*.speed", "design.*.speed_tolerance"),
        needs="a motor with a rated speed",
        consequence=True,
        tight=True,
        hydraulic_advice=MORE_PRESSURE,
    ),
    Requirement(
        SPEED_KEPT.id,
        "excess speed",
        "Choose a higher gear ratio, or state the speed that the drive has.",
        exemption=lambda plan: "" if plan.on_mains else "The motor is not on the mains, and runs at the stated speed.",
        by_hand=_speed_kept,
        keys=("design.*.speed", "design.*.speed_tolerance"),
        needs="design.*.speed",
        tight=True,
    ),
    Requirement(
        LOWERING_SPEED.id,
        "lowering speed",
        "Choose a motor with less slip or more braking torque.",
        drives=lifting_drives,
        exemption=no_motor,
        cases=(starts,),
        from_run=_lowering_speed,
        keys=("design.lowering_speed",),
        tight=True,
    ),
    Requirement(
        START_TIME.id,
        "start time",
        "Choose a stronger motor, or a shorter ramp.",
        exemption=no_motor,
        cases=(starts,),
        from_run=_start_time,
        keys=("design.*.start_time",),
        hydraulic_advice=MORE_PRESSURE,
    ),
)
