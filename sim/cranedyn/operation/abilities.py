"""What a drive with a speed command can follow, from its motors and its statics. All is at its first shaft."""

import math
from typing import Any, NamedTuple

from cranedyn.constants import GRAVITY
from cranedyn.description.statics import running_torque, shares
from cranedyn.description.work import kind_of
from cranedyn.operation.axis import Axis

TOLERANCE = {"m": 1e-3, "rad": math.radians(0.1)}
"""How closely a step arrives."""
_USABLE = {"vfd": 0.85, "hydraulic": 0.4}
"""The share of its spare torque that a ramp may ask for. The oil's spring doubles the torque of a sudden ramp."""
_RAMP_TIME = 1.0
"""The seconds to its speed for a hydraulic motor or a motion that has no ramp of its own."""
_CREEP = 0.04
"""The greatest share of its top speed at which a drive creeps to its goal."""
_LONGEST_TAPER = 2.0


class Abilities(NamedTuple):
    """Speeds in rad/s, and times in seconds."""

    speeding: float
    slowing: float
    rounding: float
    """The window of the S-curve."""
    creep: float
    settling: float
    """The time for which it creeps, if all goes to plan."""
    taper: float = 0.0
    """The time over which the ramp down fades out, so that the speed loop does not swing back through zero."""
    allowance: float = 0.0
    """The angle by which a swinging load may pull it ahead, so that the ramp down must end that much sooner."""
    homing: float = 2.0
    """Near the goal: the speed over the angle that is left."""


def abilities(axis: Axis, way: int, speed: float, shaped: bool) -> Abilities:
    """For a move in one direction at a speed."""
    machine, first = axis.machine, axis.motors[0]
    ratios = [abs(float(machine.ratios[index])) for index in axis.hands.motors]
    timings = [axis.planner.timing(index) for index in axis.hands.motors]
    # Just inside the ramps, so that round-off does not catch on them.
    ramp = min(timing.rate * ratio for timing, ratio in zip(timings, ratios, strict=True)) * (1 - 1e-9)
    rounding, kind = max(timing.rounding for timing in timings), kind_of(first)
    if kind != "vfd" and math.isinf(ramp):
        ramp = speed / _RAMP_TIME
    if any(kind_of(motor) == "motion" for motor in axis.motors):
        return Abilities(
            ramp, ramp, rounding, _CREEP * speed / 4 * (axis.layer_growth > 1), 0.0, homing=1 / (0.5 + 2 * rounding)
        )

    torque = sum(_torque(motor, speed / ratio) / ratio for motor, ratio in zip(axis.motors, ratios, strict=True))
    needed, (rigid, swinging) = way * float(running_torque(machine, axis.drive, way)), _inertias(axis)
    # A load that would help a hoist to slow down may have been set down.
    spare = torque - needed, torque + (min(needed, 0.0) if machine.hoists(axis.drive) else needed)
    speeding, slowing = (min(ramp, _USABLE[kind] * max(one, 0.05 * torque) / (rigid + swinging)) for one in spare)
    # The last change of speed passes no shaper, so it must be small beside the sway that a shaper leaves.
    gentle = 0.25 if shaped else 1.0
    creep = min(_CREEP * max(speed, (first.top_speed or 0.0) * ratios[0]) * gentle, speed / 4)
    pull = swinging * (4 * slowing * (not shaped) + 2 * _swing(axis))
    if kind != "vfd":
        softness = first.volume / first.bulk_modulus / first.displacement**2 / len(ratios)
        return Abilities(speeding, slowing, rounding, creep, 0.3, 0.0, pull * softness, 0.7)

    # A PI loop gives way to a torque by Ti/gain, and overshoots a step of v by v/(e·pole).
    gain = 2 * math.pi * first.bandwidth * rigid if first.gain is None else first.gain * len(ratios)
    pole, softness = min(gain / rigid / 2, 2 / first.reset_time), first.reset_time / gain
    creep = min(creep, 0.2 * TOLERANCE[axis.unit] * abs(axis.ratio) * math.e * pole)
    lead = min(rigid * slowing * softness, speed * first.reset_time) * gentle
    taper, homing = min(max(lead / creep - rounding, 0), _LONGEST_TAPER), 1 / (4 / pole + 2 * rounding)
    return Abilities(speeding, slowing, rounding, creep, 5 / pole, taper, pull * softness, homing)


def _torque(motor: Any, speed: float) -> float:
    if kind_of(motor) == "hydraulic":
        return float(motor.displacement * motor.relief_pressure)
    return float(motor.greatest_torque * min(1.0, motor.rated_speed / speed))


def _inertias(axis: Axis) -> tuple[float, float]:
    """What moves rigidly with it, with the losses of driving that; and the load that swings from it."""
    machine, drive = axis.machine, axis.drive
    peers, end, referred = machine.peers(drive), machine.working_end(drive), shares(machine, drive, 1)
    own = {index: machine.elements[index].rotating_inertia for index in referred}
    swinging = 0.0
    if machine.hoists(drive):
        for rope in own.keys() & machine.topology.hooks:
            own[rope] = machine.peers_of(rope)["load"].mass * machine.rope_share(rope)
    else:
        radius = peers["trolley"].wheel_diameter / 2 if machine.kind(drive) == "travel" else _radius(axis)
        if machine.kind(drive) == "slew" and "trolley" in peers:
            own[end] += peers["trolley"].mass * radius**2
        swinging = sum(one.load.mass * one.share for one in peers["hanging"]) * radius**2
    rigid = sum(abs(share * own[index] / machine.ratios[index]) for index, share in referred.items())
    return float(rigid), float(abs(swinging * referred[end] / machine.ratios[end]))


def _swing(axis: Axis) -> float:
    """The greatest acceleration of a load that swings from it now, referred to the first shaft."""
    machine, live = axis.machine, axis.live
    peers = machine.peers(axis.drive)
    if machine.hoists(axis.drive) or "load" not in peers:
        return 0.0
    acceleration = (
        GRAVITY * live.figure(f"{peers['load'].name}.residual_sway") / live.signal(f"{peers['rope'].name}.length")
    )
    return acceleration * abs(axis.ratio) / _radius(axis)


def _radius(axis: Axis) -> float:
    """The tip's way in one unit of the drive's travel."""
    peers = axis.machine.peers(axis.drive)
    if axis.unit == "m":
        return 1.0
    on_jib = "trolley" in peers and peers["trolley"].on is not None
    return max(axis.live.signal(f"{peers['trolley'].name}.radius") if on_jib else float(peers["jib"].radius), 1e-3)
