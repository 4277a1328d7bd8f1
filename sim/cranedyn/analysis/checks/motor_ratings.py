"""Whether the motors are big enough and fast enough, from the rigid model."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, Detail, known, not_applicable, weigh, where_true
from cranedyn.analysis.checks.drive_design import DriveDesign, Points, speed_unit
from cranedyn.analysis.checks.motors import lacking_rating, speed_limit
from cranedyn.analysis.checks.stalls import STARTING_TORQUE
from cranedyn.drives.drive import Drive

STEADY_POWER = Criterion("steady_power", "steady power", at_least=True, measure="rated power at this speed")
REQUIRED_SPEED = Criterion("required_speed", "required speed")

_WITHOUT_CLUTCH = "motors without the clutch"


def starting_torque(design: DriveDesign) -> Iterator[Check]:
    """The torque to break away: with the rated load in the wind, and with the test load in still air."""
    motors = design.drive.motors.values()
    if not motors or any(motor.ideal_torque or motor.prescribes_motion for motor in motors):
        yield not_applicable(design.name, STARTING_TORQUE, "The drive has no motor with a torque of its own")
        return
    points = design.points([(1.0, design.wind_speed), (design.design.dynamic_test, 0.0), (0.0, design.wind_speed)])
    drive, direction = points.drive, points.direction
    # Each winding of a motor on the mains must be able to start the load.
    torques = {index: motor.weakest_standstill_torque for index, motor in drive.motors.items()}
    needed = np.maximum(drive.rigid.breakaway_torque(direction), 0.0)
    has, referred = drive.motor_torque(direction, torques=torques), drive.rigid.torque_ratios(direction)
    own = sum(np.abs(referred[index]) * torque for index, torque in torques.items())
    unit, without_clutch = drive.effort_unit, where_true(has < 0.999 * own, own)
    details = [*_hand_terms(points, needed), *points.details, (_WITHOUT_CLUTCH, without_clutch, unit)]

    def trouble(check: Check) -> str:
        cause = "the clutch slips" if check.shown(_WITHOUT_CLUTCH) else "the motor is too weak"
        values = f"{check.statement}{points.text(check)}"
        return f"{design.name}: {cause}, so the drive cannot start. Starting torque: {values}."

    source = "The motors' torque at a standstill, through any clutch, against the torque to break away"
    formula = "T = F/(i·η) = {F} / ({i} × {η})"
    yield weigh(design.name, STARTING_TORQUE, needed, has, unit, source, (), details, trouble=trouble, formula=formula)


def steady_power(design: DriveDesign) -> Iterator[Check]:
    """The power at the full speed in still air, against what the motors are rated for at that speed."""
    if not design.drive.motors:
        yield not_applicable(design.name, STEADY_POWER, "The drive has no motor")
        return
    points = design.points([(1.0, 0.0), (0.0, 0.0)])
    drive, direction = points.drive, points.direction
    travel_speed = design.full_speed(drive)
    needs = [key for motor in drive.motors.values() for key in lacking_rating(motor)]
    if np.all(np.isnan(travel_speed)):
        needs.append(design.missing_speed)
    speed = np.nan_to_num(travel_speed * np.abs(drive.travel_ratio))
    torque = np.maximum(direction * drive.rigid.running_torque(direction, speed), 0.0)
    rated = sum(
        known(motor.nominal_torque) / motor.current_factor(speed / drive.ratio(index)) * speed / drive.ratio(index)
        for index, motor in drive.motors.items()
    )
    force, _, efficiency = _hand_terms(points, torque)
    details = [force, efficiency, ("v", travel_speed, speed_unit(drive)), *points.details]
    subject = next(iter(drive.motors.values())).name if len(drive.motors) == 1 else design.name
    source = "The rated power, which falls in proportion below the rated speed, against the power at the full speed"
    power, rated = where_true(speed > 0, torque * speed), where_true(speed > 0, rated)
    formula = "P = F·v/η = {F} × {v} / {η}"
    yield weigh(subject, STEADY_POWER, power, rated, "W", source, needs, details, formula=formula)


def required_speed(design: DriveDesign) -> Iterator[Check]:
    """The motors' speed that the stated speeds call for, on the drum's lowest layer, against their `max_speed`."""
    stated = [speed for speed in (design.stated_speed, design.empty_speed) if speed is not None]
    if not stated:
        return
    drive = design.points([(1.0, 0.0)]).drive
    for index, motor in drive.motors.items():
        if motor.max_speed is not None or motor.top_speed is not None:
            ratio = np.max(drive.motor_ratio(index))
            speed, unit = max(stated) * ratio, motor.speed_unit
            limit, origin = speed_limit(motor, speed)
            details = [("v", max(stated), speed_unit(drive)), ("i", ratio, _ratio_unit(drive))]
            source, formula = f"The speed that the design calls for, against {origin}", "n = v·i = {v} × {i}"
            yield weigh(motor.name, REQUIRED_SPEED, speed, limit, unit, source, (), details, formula=formula)


def _hand_terms(points: Points, torque: Value) -> list[Detail]:
    """The resistance F at the working end, the ratio i and the efficiency η, for a torque at the first shaft."""
    drive = points.drive
    ratio = np.abs(drive.travel_ratio)
    efficiency = 1 / np.abs(drive.rigid.torque_ratios(points.direction)[drive.end] * drive.ratio(drive.end))
    force = ("F", torque * ratio * efficiency, "N" if drive.unit == "m" else "N*m")
    return [force, ("i", ratio, _ratio_unit(drive)), ("η", efficiency, "1")]


def _ratio_unit(drive: Drive) -> str:
    if drive.straight_start:
        return "m" if drive.unit == "rad" else "1"
    return "rad/m" if drive.unit == "m" else "1"
