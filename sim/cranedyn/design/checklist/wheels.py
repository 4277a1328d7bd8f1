"""The lines on a travel drive's wheels and buffers."""

from collections.abc import Iterator
from functools import partial

from cranedyn.design.case import FAULT, LoadCase, Manoeuvre, written
from cranedyn.design.manoeuvres import emergency_stops, motion_case, motions, starts, stops
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement
from cranedyn.design.rounding import round_up

_GAP = 0.001
"""The distance, in metres, from the buffer at which a run into it starts."""
_MORE_GRIP = "Drive more wheels, lower the brakes' torque, or start more gently: with a longer ramp or a flywheel."


def _on_wheels(plan: Planner) -> bool:
    return plan.drive.wheels is not None


def _without_buffers(plan: Planner) -> str:
    assert plan.drive.wheels
    if plan.drive.wheels.vehicle.buffer is None:
        return f"{plan.drive.wheels.vehicle.name}.buffer is not given."
    return "" if plan.can_switch_off else "A prescribed motion cannot be stopped by a buffer."


def buffer_runs(plan: Planner) -> Iterator[LoadCase]:
    """Yield a run into the buffer at each end of the track."""
    drive = plan.drive
    if drive.wheels is None or (buffer := drive.wheels.vehicle.buffer) is None or _without_buffers(plan):
        return
    name, speed = drive.wheels.vehicle.name, buffer.impact_speed * plan.speed
    commands = {brake.name: 0 for brake in drive.brakes.values()}
    commands |= {f"{motor.name}.enable": 0 for motor in drive.motors.values() if "enable" in motor.channels}
    # The load swings on, and may push the buffer further in than the impact itself did.
    time = round_up(2 * buffer.stroke / speed + plan.settling_time() / 2)
    purpose = (
        f"With its motors off and its brakes open, it runs into the buffer at {100 * buffer.impact_speed:g} % of its "
        "full speed."
    )
    for motion in motions(plan):
        direction = motion.direction
        near, far = (f"{name}.greatest_position", f"{name}.least_position")[::direction]
        ends = {near: written(direction * _GAP, "m"), far: written(-direction * round_up(2 * speed * time), "m")}
        initial = {f"{name}.speed": written(direction * speed, "m/s")}
        manoeuvre = Manoeuvre([plan.wait(time)], direction, buffer.stroke, time, initial, commands)
        near_the_buffer = motion._replace(values=motion.values | ends)
        yield motion_case(plan, "buffer", purpose, FAULT, near_the_buffer, manoeuvre, "wheel_slip")


_buffer_line = partial(Requirement, drives=_on_wheels, exemption=_without_buffers, cases=(buffer_runs,))
_wheel_line = partial(Requirement, drives=_on_wheels)

LINES = (
    _wheel_line("adhesion", "adhesion", _MORE_GRIP),
    _wheel_line(
        "wheel_slip",
        "wheel slip",
        _MORE_GRIP,
        cases=(starts, stops, emergency_stops),
        needs="{drive.wheels.vehicle.name}.adhesion",
        consequence=True,
    ),
    _wheel_line("wheel_stress", "wheel contact stress", "Choose larger or more wheels, or a wider rail."),
    _buffer_line("buffer_stroke", "buffer stroke", "Choose buffers with a longer stroke, or stronger ones."),
    _buffer_line("buffer_deceleration", "deceleration at the buffer", "Choose softer buffers with a longer stroke."),
)
