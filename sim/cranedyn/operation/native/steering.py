"""A move of a drive with a speed command: an inverter, a hydraulic motor or a prescribed motion.

Their speed loops lose some travel under load. So the ramp down starts by the distance that is really left. It ends
in a creep under a position loop, which is switched off by the distance too.
"""

import math

from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.native.actuators import close_brakes, follow_course, open_brakes, present_command, ramp_to
from cranedyn.operation.native.planning import braking_distance, down_time, hold_time, last_distance, plan_move
from cranedyn.operation.native.shaping import add_change, last_delay
from cranedyn.operation.native.tracks import forget, restart
from cranedyn.operation.native.watching import POLL, await_mark, await_rest, expect_progress
from cranedyn.operation.records.drives import Control, Drive
from cranedyn.operation.records.steps import Phase, Sequencer, Step, StopKind

_POSITIONING_GRACE = 4.0
"""The seconds for which a swinging load may hold the position loop up."""
_BRAKED_SHORT = 0.2
"""The share of the tolerance by which the brakes may stop the drive short of its goal."""


@native
def wanted_speed(step: Step, drive: Drive) -> float:
    """The first shaft's speed for the step's, at the present ratio."""
    return step.speed * drive.ratio if step.speed > 0 else step.shaft_speed


@native
def angle_left(drive: Drive) -> float:
    """The first shaft's angle to the goal."""
    return drive.direction * (drive.goal - drive.travel) * drive.ratio


@native
def speed_up(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Open the brakes and ramp up. A correction is left to the position loop alone."""
    now, plan = sequencer.now, drive.plan
    drive.direction = 1.0 if drive.goal > drive.travel else -1.0
    drive.distance, level, start = angle_left(drive), 0.0, now
    if drive.running:
        level = drive.direction * present_command(sequencer, drive)
    else:
        letting_go, free = open_brakes(sequencer, drive, drive.build_up)
        # Oil takes a hoist's load only as it flows in, while an inverter has built its torque up already.
        start = letting_go if drive.control == Control.OIL_FLOW and drive.lifts else free
    positioned = step.stop == StopKind.SERVICE
    plan_move(sequencer, step, drive, wanted_speed(step, drive), drive.distance if positioned else math.inf)
    restart(drive.course, level)
    if drive.attempts > 0 and plan.creep > 0:
        step.phase, step.wake, drive.approaching, drive.corner = Phase.OPENING, start, 1, -math.inf
        return
    # The flow makes up for the oil that leaks. An inverter's droop is intended, and stays.
    change = greater(plan.speed + (plan.slip if drive.control == Control.OIL_FLOW else 0.0), plan.speed / 4) - level
    add_change(drive.course, start, change, plan.acceleration if change > 0 else plan.deceleration, plan.up, 0.0)
    follow_course(sequencer, drive)
    risen = start + greater(change, 0.0) / plan.acceleration + last_delay(plan.up) + drive.rounding
    expect_progress(sequencer, drive, risen - now)
    drive.steady_from = drive.best_time = risen + 2 * plan.settling
    drive.slows_from, short = start + hold_time(drive, drive.distance), last_distance(drive)
    if drive.running or not positioned:
        drive.slows_from, short = math.inf, 0.0
        if drive.running and (positioned or abs(change) < 1e-3 * plan.speed):
            drive.steady_from = now
    step.phase = Phase.RAMPING_UP
    await_mark(sequencer, step, drive, short, plan.speed, lesser(drive.steady_from, drive.slows_from))


@native
def keep_speed(sequencer: Sequencer, step: Step, drive: Drive) -> float:
    """Follow a change of the ratio, as on a new layer. Returns the angle before the goal at which to slow down."""
    plan = drive.plan
    margin = drive.forward_margin if drive.direction > 0 else drive.backward_margin
    braking = braking_distance(drive) * (margin if plan.creep > 0 else 1.0)
    change = wanted_speed(step, drive) - plan.speed
    # A change has to be over before the ramp down begins.
    room = 1.2 if abs(change) < 0.02 * plan.speed and not step.shaper_order else 3.0
    if abs(change) > 1e-6 * plan.speed and angle_left(drive) > room * braking:
        forget(drive.course, sequencer.now)
        add_change(drive.course, sequencer.now, change, lesser(plan.acceleration, plan.deceleration), plan.up, 0.0)
        follow_course(sequencer, drive)
        plan.speed += change
        braking *= plan.speed / (plan.speed - change)
    return braking if step.stop == StopKind.SERVICE else 0.0


@native
def slow_down(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Ramp down to the creep before the goal. A stop that has no goal, or needs no creep, ramps straight to rest."""
    now, plan, course = sequencer.now, drive.plan, drive.course
    if not step.by_distance:
        restart(course, drive.direction * present_command(sequencer, drive))
        plan_move(sequencer, step, drive, greater(course.pieces[0].offset, 1e-6), math.inf)
        plan.creep = plan.settling = plan.taper = 0.0
    creep = greater(plan.creep + _slip(sequencer, drive), plan.creep / 4) if plan.creep > 0 else 0.0
    add_change(course, now, creep - course.pieces[course.count - 1].offset, plan.deceleration, plan.down, plan.taper)
    follow_course(sequencer, drive)
    drive.approaching, step.phase, lasts = 1, Phase.RAMPING_DOWN, down_time(drive)
    if not step.by_distance or (plan.speed > 2 * plan.creep and angle_left(drive) < 0.95 * drive.distance):
        request = drive.forward if drive.direction > 0 else drive.backward
        request.by_step, request.since = 1, now
    expect_progress(sequencer, drive, lasts)
    if plan.creep > 0:
        await_mark(sequencer, step, drive, last_distance(drive), plan.creep, now + lasts - plan.settling)
    elif drive.control == Control.PRESCRIBED:
        # It needs no brake to hold it, so that is told to close only once it stands.
        await_mark(sequencer, step, drive, -math.inf, 0.0, now + lasts)
    else:
        await_rest(sequencer, step, drive, close_brakes(sequencer, step, drive, now + lasts), step.rest_mode)


@native
def position(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """One turn of the position loop. Its `correction` makes up for friction, leakage and swing."""
    plan, left = drive.plan, angle_left(drive)
    fastest = wanted_speed(step, drive)
    if step.phase == Phase.POSITIONING:
        speed = (drive.last_angle_left - left) / POLL
        correction = drive.correction + plan.position_gain * POLL * (drive.creep_speed - speed)
        drive.correction = lesser(greater(correction, -drive.creep_speed), fastest / 4)
    else:
        step.phase, speed, drive.correction = Phase.POSITIONING, plan.creep, _slip(sequencer, drive)
        expect_progress(sequencer, drive, _POSITIONING_GRACE)
    spare = greater(left - plan.creep * (plan.settling + drive.rounding), 0.0)
    drive.last_angle_left, drive.creep_speed = left, plan.creep
    if not step.shaper_order or spare >= _POSITIONING_GRACE * plan.creep:
        drive.creep_speed += lesser(plan.position_gain * spare, math.sqrt(plan.deceleration * spare))
    command = lesser(greater(drive.creep_speed + drive.correction, plan.creep / 4), fastest)
    ramp_to(sequencer, drive, command, lesser(plan.acceleration, plan.deceleration))
    short = greater(speed, plan.creep) * drive.rounding / 2
    await_mark(sequencer, step, drive, short, plan.creep, sequencer.now + POLL)
    # The mark counts as passed once this deceleration would end there. A shaft that rings on its oil, as it does
    # when the brake has just opened, would seem about to pass it long before.
    if drive.attempts == 0 or plan.oil_give == 0:
        sequencer.p[drive.lead_place] = drive.ratio / (2 * plan.deceleration)


@native
def come_to_rest(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Ramp to zero. The brakes bite as the shaft stands, before the speed loop can swing it back."""
    plan = drive.plan
    stands = ramp_to(sequencer, drive, 0.0, plan.deceleration)
    if step.phase == Phase.POSITIONING:
        to_mark = drive.direction * (sequencer.p[drive.mark_place] - drive.travel) * drive.ratio
        # It has just the speed from which the ramp would end at the mark. The brakes may cut the second half short.
        coasting = math.sqrt(2 * greater(to_mark, 0.0) / plan.deceleration)
        spared = lesser(coasting / 2, math.sqrt(2 * _BRAKED_SHORT * step.tolerance * drive.ratio / plan.deceleration))
        stands = lesser(stands, sequencer.now + coasting - spared)
    closed = close_brakes(sequencer, step, drive, stands + (drive.rounding if plan.creep > 0 else 0.0))
    await_rest(sequencer, step, drive, closed, step.rest_mode)


@native
def _slip(sequencer: Sequencer, drive: Drive) -> float:
    """The speed along the motion that the motors lose: by the oil that leaks now, or by an inverter's droop."""
    if drive.control != Control.OIL_FLOW:
        return drive.plan.slip
    return drive.direction * drive.slip * sequencer.gauges[drive.gauges.torque]
