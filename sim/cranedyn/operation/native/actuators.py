"""The commands that a step gives to a drive's motors and brakes."""

import math

from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.native.channels import replace, switch
from cranedyn.operation.native.tracks import append, restart, value_of
from cranedyn.operation.records.drives import Drive
from cranedyn.operation.records.steps import Sequencer, Step, StopKind


@native
def open_brakes(sequencer: Sequencer, drive: Drive, notice: float) -> tuple[float, float]:
    """Open the brakes together, `notice` from now at the earliest. Returns when they start to let go, and are open.

    This also undoes what an emergency stop has done.
    """
    now, delay, opening = sequencer.now, 0.0, 0.0
    for brake in drive.brakes:
        if brake.used_by_moves or brake.cut_by_step:
            delay = greater(greater(brake.falling_delay, notice), delay)
            opening = greater(1 / brake.falling_rate, opening)
    for brake in drive.brakes:
        if brake.used_by_moves or brake.cut_by_step:
            switch(sequencer, brake, greater(now + delay - brake.falling_delay, now), 1.0, 0.0)
        brake.cut_by_step = 0
    for motor in drive.motors:
        if motor.cut_by_step and not sequencer.channels[motor.enable].held_by:
            # An inverter's ramp starts from zero again once it has been disabled.
            restart(motor.ramped, 0.0)
            sequencer.channels[motor.enable].automatic = 1
        motor.cut_by_step = 0
    return now + delay, now + delay + opening


@native
def close_brakes(sequencer: Sequencer, step: Step, drive: Drive, biting: float) -> float:
    """Have the step's brakes start to act at a time, or as soon after as they can. Returns when they are closed."""
    closed = biting
    for brake in drive.brakes:
        if brake.bit & step.brakes:
            told = greater(biting - brake.delay, sequencer.now)
            switch(sequencer, brake, told, value_of(brake.written, sequencer.now, sequencer.soon), 1.0)
            brake.cut_by_step, closed = 1, greater(closed, told + brake.delay + 1 / brake.rate)
    return closed


@native
def switch_motors(sequencer: Sequencer, drive: Drive, time: float, direction: float, slow: bool) -> None:
    """Switch motors on the mains to one of their speeds at a time. A `direction` of 0 switches any motor off."""
    for motor in drive.motors:
        switch(sequencer, motor, time, 0.0, direction * (motor.slow_command if slow else motor.fast_command))


@native
def follow_course(sequencer: Sequencer, drive: Drive) -> None:
    """Give the drive's course to its motors."""
    for motor in drive.motors:
        replace(sequencer, motor, drive.course, 0.0, motor.scale if drive.direction > 0 else -motor.backward_scale)


@native
def ramp_to(sequencer: Sequencer, drive: Drive, speed: float, rate: float) -> float:
    """Ramp straight from the present speed command to another. Returns when that is reached."""
    now, course = sequencer.now, drive.course
    present = value_of(course, now, now)
    reached = now + abs(speed - present) / rate
    restart(course, present)
    append(course, now, present, math.copysign(rate, speed - present))
    append(course, reached, speed, 0.0)
    follow_course(sequencer, drive)
    return reached


@native
def present_command(sequencer: Sequencer, drive: Drive) -> float:
    """The first motor's command after its ramp, as a speed or a torque of the first shaft."""
    if not drive.motors.count:
        return 0.0
    motor = drive.motors[0]
    command = value_of(motor.ramped, sequencer.now, sequencer.soon)
    return command / (motor.scale if command * motor.scale > 0 else motor.backward_scale)


@native
def cut_power(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Switch the motors off. Only a stop that is not in service disables an inverter.

    In an emergency stop a hoist's inverter holds on until the first brake grips.
    """
    late = math.inf
    for brake in drive.brakes:
        if brake.bit & step.brakes and step.stop == StopKind.EMERGENCY and drive.lifts:
            late = lesser(late, brake.delay)
    switch_motors(sequencer, drive, sequencer.now, 0.0, False)
    for motor in drive.motors:
        if motor.enable >= 0 and step.stop != StopKind.SERVICE:
            enable = sequencer.channels[motor.enable]
            motor.cut_by_step = enable.automatic
            switch(sequencer, enable, sequencer.now + (late if late < math.inf else 0.0), 1.0, 0.0)


@native
def brakes_settled(drive: Drive) -> float:
    """When the brakes will have done all that they have been told."""
    settled = -math.inf
    for brake in drive.brakes:
        settled = greater(settled, brake.ramped.pieces[brake.ramped.count - 1].start)
    return settled
