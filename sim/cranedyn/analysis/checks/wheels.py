"""The wheels and the buffers of a travel drive."""

from collections.abc import Iterator

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Criterion, Detail, lacking, weigh, where_true
from cranedyn.analysis.checks.drive_design import DriveDesign
from cranedyn.analysis.checks.drive_run import DriveRun
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given
from cranedyn.elements.supports.wheel import STRESS_LIMIT

ADHESION = Criterion("adhesion", "adhesion", at_least=True)
WHEEL_STRESS = Criterion("wheel_stress", "wheel contact stress")
WHEEL_SLIP = Criterion("wheel_slip", "wheel slip", consequence=True, signal="wheel_slip")
BUFFER_STROKE = Criterion("buffer_stroke", "buffer stroke", at_least=True, signal="buffer_compression")
BUFFER_DECELERATION = Criterion("buffer_deceleration", "deceleration at the buffer", signal="acceleration")

_BRAKING, _STARTING = "deceleration by the brakes", "acceleration by the motors"


def adhesion(design: DriveDesign) -> Iterator[Check]:
    """The force at the driven wheels against their grip: starting and braking, loaded and empty, in wind and slope."""
    if design.drive.wheels is None:
        return
    trolley = design.drive.wheels.vehicle
    source = "The grip of the driven wheels, each with the load of the lightest wheel, against the force at the rail"
    if needs := lacking(trolley, trolley.name, "driven_wheels", "adhesion"):
        yield weigh(trolley.name, ADHESION, None, None, "N", source, needs)
        return
    points = design.points([(0.0, design.wind_speed), (1.0, design.wind_speed)])
    drive, direction = points.drive, points.direction
    wheels = drive.wheels
    assert wheels
    # The wind opposes `direction`. So it hinders a start that way, and a stop from the other way.
    starting = _acceleration(design, drive, direction)
    stopping_time = drive.stop_time(-direction, 1.0, drive.brake_torque(-direction, design.service_brakes))
    braking = 1 / (stopping_time * np.abs(drive.travel_ratio))
    forces = wheels.traction(direction, starting), -wheels.traction(-direction, -braking)
    brakes_govern, force = forces[1] > forces[0], np.maximum(*forces)
    lightest = wheels.loads[0]
    grip = given(trolley.adhesion, 0.0) * given(trolley.driven_wheels, 0.0) * lightest
    empty, loaded = (np.max(half) for half in np.split(force / grip, 2))
    details: list[Detail] = [("μ", trolley.adhesion, "1"), ("n", trolley.driven_wheels, "1"), ("N", lightest, "N")]
    details.append((_BRAKING, where_true(brakes_govern, braking), "m/s^2"))
    details.append((_STARTING, where_true(~brakes_govern, starting), "m/s^2"))
    details += [("use when empty", empty, "%"), ("use when loaded", loaded, "%"), *points.details]

    def trouble(check: Check) -> str:
        what = "skid under the brakes" if check.shown(_BRAKING) else "spin at the start"
        return f"{trolley.name}: the driven wheels {what}. Their adhesion {check.statement}{points.text(check)}."

    formula = "grip = μ·n·N = {μ} × {n} × {N}"
    yield weigh(trolley.name, ADHESION, force, grip, "N", source, (), details, trouble=trouble, formula=formula)


def _acceleration(design: DriveDesign, drive: Drive, direction: Value) -> Value:
    """The trolley's acceleration under the motors' mean starting torque, or along their ramp if that is gentler."""
    torques = {index: motor.hand_figures(0.0)[0] or np.inf for index, motor in drive.motors.items()}
    with np.errstate(divide="ignore"):
        time = drive.start_time(direction, 1.0, drive.motor_torque(direction, torques=torques))
        greatest = 1 / (time * np.abs(drive.travel_ratio))
    if any(motor.fixed_speeds for motor in drive.motors.values()):
        return greatest
    own_ramps = [motor.command_filter.rate / drive.motor_ratio(index) for index, motor in drive.motors.items()]
    ramp = min(own_ramps, default=np.inf)
    if np.isinf(ramp):
        ramp = np.nan_to_num(design.full_speed(drive), nan=drive.usual_speed) / design.service.ramp_time
    return np.minimum(greatest, ramp)


def wheel_stress(design: DriveDesign) -> Iterator[Check]:
    """Hertz's contact stress under the heaviest wheel, at rest with the rated load."""
    if design.drive.wheels is None:
        return
    points = design.points([(1.0, 0.0)])
    wheels, trolley = points.drive.wheels, design.drive.wheels.vehicle
    assert wheels
    lightest, heaviest = wheels.loads
    details: list[Detail] = [("heaviest wheel", heaviest, "N"), ("lightest wheel", lightest, "N"), points.details[0]]
    source = "Hertz's greatest contact pressure under the heaviest wheel"
    if trolley.rail is None:
        yield weigh(trolley.name, WHEEL_STRESS, None, None, "Pa", source, [f"{trolley.name}.rail"], details)
        return
    if trolley.stress_limit is None:
        source += f", against the usual limit for hardened steel, since {trolley.name}.stress_limit is not given"
    limit = given(trolley.stress_limit, STRESS_LIMIT[trolley.rail])
    yield weigh(trolley.name, WHEEL_STRESS, wheels.stress, limit, "Pa", source, (), details)


def wheel_checks(run: DriveRun) -> Iterator[Check]:
    """How far the wheels slipped in a run, and how its buffers stood an impact."""
    if run.drive.wheels is None:
        return
    trolley = run.drive.wheels.vehicle
    name, compression = trolley.name, run.of(trolley.name, "buffer_compression.max")
    hit = compression > 0
    if trolley.adhesion is not None:
        slipped = run.of(name, "slip_distance")
        source = f"How far the driven wheels slip, against {name}.slip_limit, whose default is our own"
        details = [("greatest use of the adhesion", run.of(name, "adhesion_use.max"), "%")]
        yield weigh(name, WHEEL_SLIP, slipped, trolley.slip_limit, "m", source, (), details)
    if (buffer := trolley.buffer) is None or not np.any(hit):
        return
    # A run ends where the stroke is used up. The energy that is left then would need more of it.
    force, speed = run.of(name, "buffer_force.max"), run.of(name, "speed.final")
    used_up = run.of(name, "buffer_compression.final") >= buffer.stroke
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = compression + np.where(used_up, trolley.mass * speed**2 / (2 * force), 0.0)
    details = [("greatest force", force, "N"), ("greatest speed", run.peak(name, "speed"), "m/min")]
    yield weigh(name, BUFFER_STROKE, needed, buffer.stroke, "m", "The stroke that stops the trolley", (), details)
    source = f"The peak deceleration, against {name}.buffer.deceleration_limit, whose default is our own"
    deceleration = np.where(hit, run.peak(name, "acceleration"), 0.0)
    yield weigh(name, BUFFER_DECELERATION, deceleration, buffer.deceleration_limit, "m/s^2", source, (), details)
