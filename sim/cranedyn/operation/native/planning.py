"""The plan of one move, for the load that hangs now: up to speed, down to a creep, and off.

Speeds and angles have no sign, and are the first shaft's.
"""

import math

from cranedyn.kernels.lanes import greater, lesser
from cranedyn.kernels.runtime import native
from cranedyn.operation.native.shaping import last_delay, mean_delay, tune
from cranedyn.operation.records.drives import ByLoad, Control, Drive
from cranedyn.operation.records.steps import Sequencer, Step

USUAL_RAMP_TIME = 1.0
"""The seconds to its speed for a source that has no ramp of its own."""
_CREEP = 0.04
"""The greatest share of its top speed at which a drive creeps to its goal."""
_LONGEST_TAPER, _TAPER_SPAN = 2.0, 0.75
"""The longest time over which a ramp down fades out, and the share of that time over which its parts begin."""


@native
def weigh_load(sequencer: Sequencer, drive: Drive) -> float:
    """Put the present load torque and rigid inertia into the plan. Returns the inertia of the swinging load."""
    load, radius = sequencer.gauges[drive.gauges.load], sequencer.gauges[drive.gauges.radius]
    torque = _between(drive.forward_torque if drive.direction > 0 else drive.backward_torque, load)
    drive.plan.load_torque = torque * drive.first_ratio / drive.ratio
    drive.plan.slip = drive.slip * drive.plan.load_torque + drive.direction * _between(drive.slip_offset, load)
    drive.plan.inertia = _between(drive.inertia, load) + drive.riding_inertia * (radius * radius - 1)
    return _between(drive.swinging_inertia, load) * radius * radius


@native
def _between(values: ByLoad, load: float) -> float:
    return values.empty + load * (values.full - values.empty)


@native
def plan_move(sequencer: Sequencer, step: Step, drive: Drive, speed: float, distance: float) -> None:
    """Plan a move at a speed, or at the highest that the distance allows. Without a goal the distance is infinite."""
    plan = drive.plan
    plan.speed = speed
    _plan_ramps(sequencer, step, drive)
    cruising = distance / speed if distance < math.inf else 0.0
    tune(sequencer, step, drive, plan.down, cruising + speed / plan.deceleration / 2)
    tune(sequencer, step, drive, plan.up, speed / plan.acceleration / 2)
    plan.creep = lesser(plan.creep, distance / (1.5 * drive.rounding + 0.1))
    plan.allowance = lesser(plan.allowance, distance / 2)
    low, high = plan.creep, speed
    if not drive.running and hold_time(drive, distance) < speed / plan.acceleration:
        for _ in range(50):
            plan.speed = (low + high) / 2
            too_fast = hold_time(drive, distance) < plan.speed / plan.acceleration
            low, high = (low, plan.speed) if too_fast else (plan.speed, high)


@native
def _plan_ramps(sequencer: Sequencer, step: Step, drive: Drive) -> None:
    """Find the ramps and the creep that the motors can follow."""
    plan, speed, rounding, shaped = drive.plan, drive.plan.speed, drive.rounding, step.shaper_order > 0
    swinging = weigh_load(sequencer, drive)
    ramp = drive.ramp * (1 - 1e-9)  # Just inside the motors' own, so that round-off does not catch on it.
    if step.ramp_time > 0:
        ramp = lesser(ramp, speed / step.ramp_time)
    elif ramp == math.inf and drive.control != Control.SPEED_LOOP:
        ramp = speed / USUAL_RAMP_TIME
    plan.settling = plan.taper = plan.allowance = plan.oil_give = 0.0
    if drive.control == Control.PRESCRIBED:
        plan.acceleration = plan.deceleration = ramp
        plan.creep = _CREEP * speed / 4 if drive.ratio_varies else 0.0
        plan.position_gain = 1 / (0.5 + 2 * rounding)
        return

    torque, needed, inertia = step.motor_torque, plan.load_torque, plan.inertia
    # A load that would help a hoist to slow down may have been set down.
    helping, usable = lesser(needed, 0.0) if drive.lifts else needed, drive.torque_share / (inertia + swinging)
    plan.acceleration = lesser(ramp, usable * greater(torque - needed, 0.05 * torque))
    # Behind a one-way clutch, only its load slows it down.
    passed = (drive.forward_braking if drive.direction > 0 else drive.backward_braking) + needed
    braking = lesser(greater(torque + helping, 0.05 * torque), greater(passed, 0.005 * torque))
    plan.deceleration = lesser(ramp, usable * braking)
    # The last change of speed passes no shaper, so it must be small beside the sway that a shaper leaves.
    gentle = 0.25 if shaped else 1.0
    plan.creep = lesser(_CREEP * greater(speed, drive.rated_speed) * gentle, speed / 4)
    gauges, load = sequencer.gauges, sequencer.gauges[drive.gauges.load]
    sway = gauges[drive.gauges.sway] * drive.ratio / (drive.tip_travel * gauges[drive.gauges.radius])
    softness = _between(drive.softness, load)
    plan.allowance = softness * swinging * (2 * sway + (0.0 if shaped else 4 * plan.deceleration))
    lead = inertia * plan.deceleration * softness
    if drive.control == Control.OIL_FLOW:
        plan.settling, plan.position_gain = 0.3, 0.7
        plan.oil_give = greater(softness * abs(needed) * drive.lifts, 2 * drive.dead_band)
    else:
        # A speed loop overshoots a step of v by v/(e·pole).
        pole, lead = _between(drive.pole, load), lesser(lead, speed * _between(drive.integral_time, load))
        plan.creep = lesser(plan.creep, 0.2 * step.tolerance * drive.ratio * math.e * pole)
        plan.taper = _TAPER_SPAN * lesser(greater(lead * gentle / plan.creep - rounding, 0.0), _LONGEST_TAPER)
        plan.settling, plan.position_gain = 5 / pole, 1 / (4 / pole + 2 * rounding)
    error = lead + plan.allowance + plan.oil_give + abs(plan.slip) * speed / plan.deceleration
    if step.may_skip_creep and drive.attempts == 0 and 2 * error < step.tolerance * drive.ratio:
        plan.creep = plan.settling = plan.taper = plan.allowance = 0.0


@native
def down_time(drive: Drive) -> float:
    """The time from the start of the ramp down until the planned end of the creep."""
    plan = drive.plan
    ramp = (plan.speed - plan.creep) / plan.deceleration
    return ramp + last_delay(plan.down) + plan.taper + drive.rounding + plan.settling


@native
def last_distance(drive: Drive) -> float:
    """The angle that it covers after the creep is switched off."""
    plan = drive.plan
    return plan.creep * (plan.creep / plan.deceleration + drive.rounding) / 2


@native
def braking_distance(drive: Drive) -> float:
    """The angle that it covers from the start of the ramp down."""
    plan = drive.plan
    fall = plan.speed - plan.creep
    lag = (fall / plan.deceleration + drive.rounding + plan.taper) / 2 + mean_delay(plan.down)
    return fall * lag + plan.creep * down_time(drive) + last_distance(drive) + plan.allowance


@native
def hold_time(drive: Drive, distance: float) -> float:
    """The time from the start of the ramp up to that of the ramp down."""
    plan = drive.plan
    lag = (plan.speed / plan.acceleration + drive.rounding) / 2 + mean_delay(plan.up)
    return (distance - braking_distance(drive)) / plan.speed + lag
