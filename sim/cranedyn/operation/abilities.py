"""What a drive with a speed command can follow, from its motors and its statics. All is at its first shaft."""

import math
from typing import Any, NamedTuple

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
"""The greatest share of its speed at which a drive creeps to its goal."""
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
    taper: float
    """The time over which the ramp down fades out, so that the speed loop does not swing back through zero."""


def abilities(axis: Axis, way: int, speed: float, shaped: bool) -> Abilities:
    """For a move in one direction at a speed."""
    machine, first = axis.machine, axis.motors[0]
    ratios = [abs(float(machine.ratios[index])) for index in axis.hands.motors]
    timings = [axis.planner.timing(index) for index in axis.hands.motors]
    # Just inside the ramps, so that round-off does not catch on them.
    speeding = min(timing.rate * ratio for timing, ratio in zip(timings, ratios, strict=True)) * (1 - 1e-9)
    rounding, kind = max(timing.rounding for timing in timings), kind_of(first)
    if kind != "vfd" and math.isinf(speeding):
        speeding = speed / _RAMP_TIME
    if any(kind_of(motor) == "motion" for motor in axis.motors):
        return Abilities(speeding, speeding, rounding, _CREEP * speed * (axis.layer_growth > 1), 0.0, 0.0)

    torque = sum(_torque(motor, speed / ratio) / ratio for motor, ratio in zip(axis.motors, ratios, strict=True))
    needed, inertia = way * float(running_torque(machine, axis.drive, way)), _inertia(axis)
    # A load that would help a hoist to slow down may have been set down.
    helping = min(needed, 0.0) if machine.hoists(axis.drive) else needed
    speeding, slowing = (
        min(speeding, _USABLE[kind] * max(spare, 0.05 * torque) / inertia)
        for spare in (torque - needed, torque + helping)
    )
    # The last change of speed passes no shaper, so it must be small beside the sway that a shaper leaves.
    creep = _CREEP * speed / (4 if shaped else 1)
    if kind != "vfd":
        return Abilities(speeding, slowing, rounding, creep, 0.3, 0.0)

    # A PI loop runs ahead of a ramp down by a·Ti/ωc, and overshoots a step of v by v/(e·pole).
    crossover = 2 * math.pi * first.bandwidth if first.gain is None else first.gain * len(ratios) / inertia
    pole = min(crossover / 2, 2 / first.reset_time)
    creep = min(creep, 0.2 * TOLERANCE[axis.unit] * abs(axis.ratio) * math.e * pole)
    lead = min(slowing / crossover, speed) * first.reset_time / (4 if shaped else 1)
    return Abilities(speeding, slowing, rounding, creep, 5 / pole, min(max(lead / creep - rounding, 0), _LONGEST_TAPER))


def _torque(motor: Any, speed: float) -> float:
    if kind_of(motor) == "hydraulic":
        return float(motor.displacement * motor.relief_pressure)
    return float(motor.greatest_torque * min(1.0, motor.rated_speed / speed))


def _inertia(axis: Axis) -> float:
    """With all that it carries, and with the losses of driving it."""
    machine, drive = axis.machine, axis.drive
    peers, end = machine.peers(drive), machine.working_end(drive)
    own = {index: machine.elements[index].rotating_inertia for index in machine.drives[drive]}
    if machine.hoists(drive):
        own |= {
            at: (one := machine.peers_of(at)["hanging"][0]).load.mass * one.share
            for at in own
            if at in machine.topology.hooks
        }
    else:
        mass = sum(one.load.mass * one.share for one in peers["hanging"])
        if machine.kind(drive) == "travel":
            own[end] += mass * peers["trolley"].wheel_diameter ** 2 / 4
        elif "trolley" in peers:
            own[end] += (mass + peers["trolley"].mass) * axis.live.signal(f"{peers['trolley'].name}.radius") ** 2
        else:
            own[end] += mass * peers["jib"].radius ** 2
    return float(sum(abs(share * own[at] / machine.ratios[at]) for at, share in shares(machine, drive, 1).items()))
