"""A step that moves or stops a drive, from one phase to the next."""

import math

from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.failures import Failure
from cranedyn.operation.native.actuators import (
    brakes_settled,
    close_brakes,
    cut_power,
    follow_course,
    open_brakes,
    present_command,
    switch_motors,
)
from cranedyn.operation.native.planning import USUAL_RAMP_TIME, weigh_load
from cranedyn.operation.native.steering import come_to_rest, keep_speed, position, slow_down, speed_up, wanted_speed
from cranedyn.operation.native.tracks import append, restart
from cranedyn.operation.native.watching import (
    POLL,
    at_rest,
    await_mark,
    await_rest,
    check_progress,
    end_step,
    expect_progress,
    speed_settled,
)
from cranedyn.operation.records.drives import WORKING_END, Control, Drive
from cranedyn.operation.records.steps import Action, Phase, Sequencer, Step, StopKind

_ATTEMPTS = 8
"""The most attempts at one goal. A drive that has come to rest too far from it moves again."""
_MISS = 10
"""With more than so many tolerances left after that, the step has failed."""
_AT_SPEED, _CHANGE_UP, _CHANGED_DOWN = 0.97, 0.9, 1.15
"""The shares of a speed that count as having reached it, from below and from above."""
_RATIO_POLL = 0.5
"""The seconds between two checks of a ratio that varies."""


@native
def set_goal(step: Step, drive: Drive) -> None:
    """Set the goal of a step that starts now."""
    step.origin, step.by_distance = drive.travel, step.action == Action.MOVE
    step.goal = drive.goal = step.distance if step.absolute else drive.travel + step.distance
    drive.direction = -1.0 if drive.goal < drive.travel else 1.0
    drive.busy, drive.attempts, drive.watching, drive.best_speed = 1, 0, 0, -math.inf
    drive.step_speed = wanted_speed(step, drive) / drive.ratio


@native
def advance(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Do what is due, if the step's time has come, its guard has been passed or a trigger has interrupted it."""
    passed = drive.watching != 0 and sequencer.p[drive.toward_place] == 0
    stands = step.phase == Phase.COMING_TO_REST and sequencer.p[drive.rest_place] == 0
    if step.interruptible and drive.interrupted and step.phase < Phase.CLOSING:
        step.by_distance, step.last_speed = 0, drive.speed
        await_rest(sequencer, step, drive, brakes_settled(drive), WORKING_END)
    elif step.wake <= sequencer.soon or passed or stands:
        if drive.watching and not check_progress(sequencer, step, drive, passed):
            return
        drive.watching = 0
        _end_phase(sequencer, step, drive, passed)


@native
def _end_phase(sequencer: Sequencer, step: Step, drive: Drive, passed: bool) -> None:
    """Go on from the phase whose wait is over. `passed` says whether the drive has passed its mark."""
    phase = step.phase
    if phase == Phase.PENDING:
        _begin(sequencer, step, drive)
    elif phase >= Phase.CLOSING:
        if at_rest(sequencer, step, drive) and _must_correct(sequencer, step, drive):
            _start(sequencer, step, drive)
    elif phase == Phase.PAUSING:
        _start(sequencer, step, drive)
    elif phase == Phase.JOGGING:
        step.jogs, step.by_distance = 0.0 if passed else step.jogs - 1, passed
        _stop(sequencer, step, drive)
    elif phase == Phase.CHANGING_DOWN:
        _stop(sequencer, step, drive)
    elif phase >= Phase.RAMPING_DOWN or phase == Phase.OPENING:
        if passed or drive.plan.creep == 0:
            come_to_rest(sequencer, step, drive)
        else:
            position(sequencer, step, drive)
    elif phase == Phase.RAMPING_UP and passed and step.stop == StopKind.SERVICE:
        step.last_speed = drive.speed
        come_to_rest(sequencer, step, drive)
    else:
        no_time_to_cruise = phase == Phase.RAMPING_UP and drive.slows_from <= drive.steady_from
        if passed or no_time_to_cruise or _cruise(sequencer, step, drive):
            _stop(sequencer, step, drive)


@native
def _begin(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    if step.action == Action.STOP:
        drive.direction = -1.0 if drive.speed < 0 else 1.0
        drive.step_speed = greater(drive.step_speed, abs(drive.speed))
        _stop(sequencer, step, drive)
    elif drive.taken_over:
        step.failure = Failure.TAKEN_OVER
    elif abs(drive.goal - drive.travel) <= 1e-3 * step.tolerance and not drive.running:
        end_step(sequencer, step)
    else:
        _start(sequencer, step, drive)


@native
def _start(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    if drive.control >= Control.PRESCRIBED:
        speed_up(sequencer, step, drive)
    else:
        _switch_on(sequencer, step, drive)


@native
def _switch_on(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Start motors that have no speed command. On a hoist they come on as the brake starts to let go."""
    now, speed = sequencer.now, wanted_speed(step, drive)
    letting_go = free = now
    if not drive.running:
        letting_go, free = open_brakes(sequencer, drive, 0.0)
    start, ramp_time = letting_go if drive.lifts else free, 0.0
    changes_up = step.via_slow != 0 and not step.slow and not drive.running
    if drive.control == Control.IDEAL_TORQUE:
        inertia = weigh_load(sequencer, drive) + drive.plan.inertia
        steady = drive.plan.load_torque + step.drag
        ramp_time = step.ramp_time if step.ramp_time > 0 else USUAL_RAMP_TIME
        accelerating = inertia * (speed - drive.direction * drive.speed * drive.ratio) / ramp_time
        restart(drive.course, 0.0)
        append(drive.course, start, steady, 0.0)
        append(drive.course, free, steady + accelerating, 0.0)
        append(drive.course, free + ramp_time, steady, 0.0)
        follow_course(sequencer, drive)
    else:
        switch_motors(sequencer, drive, start, drive.direction, changes_up or step.slow != 0)
    drive.plan.speed = speed
    drive.best_time = free + ramp_time + drive.switching_time
    expect_progress(sequencer, drive, drive.best_time - now)
    if step.jog > 0:
        step.phase, until = Phase.JOGGING, now + step.jog
    else:
        step.phase = Phase.CHANGING_UP if changes_up else Phase.CRUISING
        until = now if drive.running else free + ramp_time
    await_mark(sequencer, step, drive, 0.0, speed, until)


@native
def _cruise(sequencer: Sequencer, step: Step, drive: Drive) -> bool:
    """Run on toward the goal. Returns whether the step has been at its speed for its `cruise` time."""
    now, short, until = sequencer.now, 0.0, math.inf
    if step.phase == Phase.CHANGING_UP:
        until = now + POLL
        if speed_settled(sequencer, drive, _CHANGE_UP * drive.slow_speed, 1.0):
            switch_motors(sequencer, drive, now, drive.direction, False)
            step.phase, drive.best_time = Phase.CRUISING, now
    else:
        step.phase = Phase.CRUISING
        if drive.control >= Control.PRESCRIBED:
            short = keep_speed(sequencer, step, drive)
            until = now + _RATIO_POLL if drive.ratio_varies else math.inf
        if step.cruise < math.inf:
            if step.at_speed > now and speed_settled(sequencer, drive, _AT_SPEED * drive.plan.speed, 1.0):
                step.at_speed, step.cruise_from = now, drive.travel
            if step.at_speed + step.cruise <= sequencer.soon:
                step.cruise_speed = (drive.travel - step.cruise_from) / step.cruise if step.cruise > 0 else drive.speed
                step.by_distance = 0
                return True
            until = lesser(until, now + POLL if step.at_speed > now else step.at_speed + step.cruise)
    await_mark(sequencer, step, drive, short, drive.plan.speed, until)
    return False


@native
def _stop(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Stop in the way that the step asks for."""
    now, service = sequencer.now, step.stop == StopKind.SERVICE
    if step.phase != Phase.CHANGING_DOWN:
        step.last_speed = drive.speed
    if step.stop == StopKind.KEEP_RUNNING:
        drive.running, sequencer.p[drive.toward_place], sequencer.changed = 1, 0.0, 1
        end_step(sequencer, step)
        return
    if service and drive.control >= Control.PRESCRIBED and present_command(sequencer, drive) != 0:
        slow_down(sequencer, step, drive)
        return
    if service and step.via_slow and step.phase != Phase.CHANGING_DOWN and abs(present_command(sequencer, drive)) > 1:
        switch_motors(sequencer, drive, now, drive.direction, True)
        step.phase, drive.best_speed, drive.best_time = Phase.CHANGING_DOWN, -math.inf, now
        expect_progress(sequencer, drive, 0.0)
    changing_down = step.phase == Phase.CHANGING_DOWN
    if changing_down and not speed_settled(sequencer, drive, _CHANGED_DOWN * drive.slow_speed, -1.0):
        await_mark(sequencer, step, drive, -math.inf, drive.slow_speed, now + POLL)
        return
    cut_power(sequencer, step, drive)
    await_rest(sequencer, step, drive, close_brakes(sequencer, step, drive, now), step.rest_mode)
    if step.jog > 0 and step.jogs > 0:
        step.phase, step.wake, drive.running = Phase.PAUSING, now + step.pause, 0


@native
def _must_correct(sequencer: Sequencer, step: Step, drive: Drive) -> bool:
    """End the step of a drive that has come to rest, unless it has to move again to reach its goal."""
    drive.running = drive.approaching = drive.forward.by_step = drive.backward.by_step = 0
    drive.corner, sequencer.changed = -math.inf, 1
    drive.attempts += 1
    positioned = step.by_distance != 0 and step.stop == StopKind.SERVICE and drive.control >= Control.PRESCRIBED
    arrival = drive.arrival if drive.leaks and drive.lifts else drive.travel
    miss = abs(drive.goal - arrival) / step.tolerance if positioned else 0.0
    if (step.interruptible and drive.interrupted) or miss * step.tolerance * drive.ratio < drive.plan.oil_give:
        miss = 0.0
    # A swinging load dies away, so further corrections do better. The give of the oil stays.
    futile = drive.plan.oil_give > 0 and drive.attempts > 1 and miss > drive.last_miss / 2
    drive.last_miss = miss
    if miss > 0.9 and drive.attempts < _ATTEMPTS and not drive.taken_over and not futile:
        return True
    if miss > _MISS:
        step.failure = Failure.OFF_TARGET
    else:
        end_step(sequencer, step)
    return False
