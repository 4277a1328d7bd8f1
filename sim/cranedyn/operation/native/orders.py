"""What follows from a drive's commands as they change: its order for the monitors, and its inverters' `enable`.

The rules are those of `integration.command_rules`, which timed commands follow too.
"""

import math

from cranedyn.equations.observers.order import HOLDS, Order
from cranedyn.integration.command_rules import (
    CLOSED,
    OPEN,
    brake_is_changing,
    closure_of,
    need_not_move,
    stop_request,
    stops_motion,
)
from cranedyn.kernels.lanes import after, greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.native.channels import next_change, pass_corner, read_written
from cranedyn.operation.native.tracks import value_at
from cranedyn.operation.native.types import piece_in
from cranedyn.operation.records.commands import Channel, Role
from cranedyn.operation.records.drives import Control, Drive
from cranedyn.operation.records.steps import Sequencer

_START, _STOP_FORWARD, _STOP_BACKWARD, _DIRECTION, _EXCUSED, _, _EITHER_WAY = range(len(Order._fields))


@native
def update_drive(sequencer: Sequencer, drive: Drive) -> None:
    """Pass the corners that are due in a drive's commands, and note when the next one is."""
    corner = math.inf
    for channel in drive.channels:
        if not channel.automatic:
            if channel.corner <= sequencer.soon:
                pass_corner(sequencer, channel)
            elif channel.reversal <= sequencer.soon:
                channel.direction, channel.reversal = -channel.direction, math.inf
            if channel.written_corner <= sequencer.soon:
                read_written(sequencer, channel)
            corner = lesser(lesser(channel.corner, channel.written_corner), lesser(channel.reversal, corner))
        if channel.role == Role.SHAFT_FAILURE and channel.direction > 0:
            drive.broken |= channel.bit
        if channel.role == Role.BRAKE and channel.applied and channel.applied_since >= 0:
            drive.brakes_close = 1
    for motor in drive.motors:
        if motor.enable >= 0 and sequencer.channels[motor.enable].automatic:
            corner = lesser(corner, _enable(sequencer, drive, motor))
    drive.corner = corner
    _note_direction(sequencer, drive)
    _give_order(sequencer, drive)


@native
def _enable(sequencer: Sequencer, drive: Drive, motor: Channel) -> float:
    """Keep an inverter on while it has a speed to keep or the brakes do not hold. Returns when that next changes.

    Its torque is built up ahead of an opening, in as much time as is left for that.
    """
    now, enable, build_up = sequencer.now, piece_in(sequencer.p, sequencer.channels[motor.enable].place), motor.build_up
    value = lesser(value_at(enable, now), 1.0)
    value = value if value > OPEN else 0.0
    # A ramp or an S-curve turns a sine into straight pieces, which have a direction.
    whole_sine = motor.sine != 0 and motor.rate == math.inf and motor.rounding == 0
    held, needed, next_needed = False, motor.direction != 0 or whole_sine, math.inf
    for brake in drive.brakes:
        closure = closure_of(brake.first_value, brake.last_value)
        if closure == 1:
            held, next_needed = True, lesser(next_needed, next_change(brake.ramped, sequencer.soon))
        needed |= value > CLOSED and brake_is_changing(closure, brake.applied != 0)
    slope, corner = 0.0, math.inf
    if needed or not held:
        value = 1.0
    else:
        next_needed = lesser(next_needed, next_change(motor.ramped, sequencer.soon))
        if sequencer.soon + value * build_up > next_needed - build_up:
            slope, corner = (1 - value) / (next_needed - now), next_needed
        elif now + value * build_up > sequencer.soon:
            slope, corner = -1 / build_up, now + value * build_up
        else:
            value, corner = 0.0, next_needed - build_up
    enable.start, enable.offset, enable.slope = now, value, slope
    return corner


@native
def _note_direction(sequencer: Sequencer, drive: Drive) -> None:
    """Note in which direction the motors are told to move the drive. Behind broken shafts that is in none."""
    total, parted = 0.0, drive.paths.count > 0
    for motor in drive.motors:
        if not motor.sine and not _disabled(sequencer, motor):
            total += motor.direction
    for shafts in drive.paths:
        parted &= shafts & drive.broken != 0
    direction = 0.0 if parted else lesser(greater(total, -1.0), 1.0)
    if direction != drive.commanded_direction and sequencer.now > 0:
        drive.commanded_since = sequencer.now
    drive.commanded_direction = direction


@native
def _give_order(sequencer: Sequencer, drive: Drive) -> None:
    """Put the drive's `Order` into the parameter vector, if it is new."""
    braked, braked_since, has_sine = False, -math.inf, False
    excused = drive.approaching + drive.forward.triggers + drive.backward.triggers > 0
    for motor in drive.motors:
        has_sine |= motor.sine != 0
    for brake in drive.brakes:
        if brake.applied and not brake.sine:
            braked, braked_since = True, greater(braked_since, brake.applied_since)
        excused |= _opening(sequencer, brake)
    for clutch in drive.clutches:
        excused |= closure_of(clutch.first_value, clutch.last_value) < 1
    forward = _request(sequencer, drive, 1.0, braked, braked_since)
    backward = _request(sequencer, drive, -1.0, braked, braked_since)
    direction, ideal = drive.commanded_direction, drive.control == Control.IDEAL_TORQUE
    told_to_stop = direction != 0 and (drive.forward if direction > 0 else drive.backward).motors_off != 0
    excused |= need_not_move(told_to_stop, ideal, braked_since, drive.commanded_since)

    order = after(sequencer.p, drive.order_place)
    new = lesser(order[_STOP_FORWARD], HOLDS) != forward or lesser(order[_STOP_BACKWARD], HOLDS) != backward
    if new or order[_DIRECTION] != direction or order[_EXCUSED] != excused or order[_EITHER_WAY] != has_sine:
        order[_START], order[_STOP_FORWARD], order[_STOP_BACKWARD] = sequencer.now, forward, backward
        order[_DIRECTION], order[_EXCUSED], order[_EITHER_WAY] = direction, excused, has_sine


@native
def _request(sequencer: Sequencer, drive: Drive, direction: float, braked: bool, braked_since: float) -> float:
    """The order's request to stop a motion in a direction, or 0 if there is none."""
    request, ideal = drive.forward if direction > 0 else drive.backward, drive.control == Control.IDEAL_TORQUE
    off, lifts, brakes_close = drive.motors.count > 0, drive.lifts != 0, drive.brakes_close != 0
    for motor in drive.motors:
        told = stops_motion(direction, motor.target, motor.target_changed != 0, ideal, lifts, brakes_close)
        off &= (told and not motor.sine) or _disabled(sequencer, motor)
    if off and not request.motors_off:
        request.motors_off_since = sequencer.now
    request.motors_off = off
    if not (off or braked or request.triggers + request.by_step > 0):
        return 0.0
    if drive.forward.by_step or drive.backward.by_step:  # New commands are part of the stop that a step has begun.
        return stop_request(sequencer.now, request.since)
    return stop_request(sequencer.now, greater(request.since, greater(request.motors_off_since, braked_since)))


@native
def _disabled(sequencer: Sequencer, motor: Channel) -> bool:
    if motor.enable < 0:
        return False
    enable = sequencer.channels[motor.enable]
    return not enable.automatic and not enable.sine and enable.target <= 0


@native
def _opening(sequencer: Sequencer, brake: Channel) -> bool:
    """Whether a brake has been told to open, and has not finished opening."""
    written = brake.written.pieces[brake.written.cursor]
    waits = written.slope < 0 or brake.first_value > value_at(written, sequencer.now) + OPEN
    return brake.last_value < brake.first_value - OPEN or (waits and not brake.applied)
