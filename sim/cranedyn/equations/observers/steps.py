"""What the sequencer needs from a drive's equations: guards to wait for, and live values to plan with."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cranedyn.algebra.functions import Expr, Rank, Select, absolute, flag, maximum
from cranedyn.algebra.system import System
from cranedyn.constants import GRAVITY
from cranedyn.description.topology import Topology
from cranedyn.drives.drive import Drive
from cranedyn.elements.port import Port
from cranedyn.elements.rigging.reeving import stiffness_at
from cranedyn.elements.roles import Role
from cranedyn.equations.observers.motion import Motion

_STANDS = 1e-9
_LEAST_RADIUS = 1e-3


class Position(NamedTuple):
    """The travel by which steps steer a drive, and its rate."""

    travel: Expr
    speed: Expr


def steered_position(system: System, drive: Drive, motion: Motion, ports: Sequence[Port]) -> Position:
    """The working end's travel; or, once the sequencer sets the mode `encoder`, the travel that the motor has made.

    A position loop around a soft mast would excite the jib's swing on it. Where a clutch or the wheels can slip, the
    motor's travel would not tell the working end's.
    """
    system.handles[f"encoder.{motion.number}"] = encoder = system.mode()
    if drive.lifts or motion.can_slip or not drive.swings_load or not drive.motors:
        return Position(motion.travel, motion.travel_speed)
    end, motor = ports[drive.end], ports[next(iter(drive.motors))].shaft
    share = system.let(motor.reach * end.p.travel_per_radian / end.shaft.reach)
    travel = Select(encoder, share * motor.angle, motion.travel)
    speed = Select(encoder, share * motor.speed, motion.travel_speed)
    return Position(system.let(travel), system.let(speed))


def watch_steps(
    system: System, motion: Motion, position: Position, braked: Sequence[Port], stopping: Expr, moving: Expr
) -> None:
    """Add the guards that a step waits for. The sequencer sets their modes, and each guard clears its own.

    `toward` is cleared when the travel, plus `lead` times its speed squared, passes `mark` in that direction. `rest`
    is cleared when a stop is over: from 1 once the `braked` shafts stand, and from 2 once the drive is not `moving`.
    """
    mark, toward, lead, rest = modes = [system.mode() for _ in range(4)]
    names = (f"{name}.{motion.number}" for name in ("mark", "toward", "lead", "rest"))
    system.handles |= dict(zip(names, modes, strict=True))
    left = toward * (mark - position.travel) - lead * maximum(toward * position.speed, 0) ** 2
    system.guard(motion.owner, left, {toward: 0}, when=toward**2, rank=Rank.RECORD)
    turning = sum(flag(absolute(port.shaft.speed) - _STANDS) for port in braked)
    # A hoist whose brake is too weak has no speed for an instant too, as it reverses.
    unfinished = stopping + Select(rest - 1, moving, turning + (moving if motion.lifts and braked else 0))
    system.guard(motion.owner, unfinished - 1, {rest: 0}, when=rest, rank=Rank.RECORD, instant=True)


def add_gauges(
    system: System, drive: Drive, position: Position, ports: Sequence[Port], ahead: Mapping[int, Expr]
) -> None:
    """Name the values of `operation.records.drives.Gauges`, and the masses and springs that a shaper is tuned to.

    `ahead` is the further travel that a shaper expects of each drive with steps, by the index of its elements.
    """
    shape, end = drive.machine.topology, ports[drive.end]
    stages = _stages(shape, drive.end, ports)
    ratio = end.shaft.reach / end.p.travel_per_radian if end.travel_ratio is None else end.travel_ratio
    gauges = {"travel": position.travel, "speed": position.speed, "ratio": absolute(ratio)}
    gauges |= {"load": 1, "sway": 0, "radius": 1, "radius_ahead": 1, "torque": 0}
    for index, motor in list(drive.motors.items())[:1]:
        gauges["torque"] = getattr(ports[index].v, motor.effort_signal) * len(drive.motors) / ports[index].shaft.reach
    if stages:
        _, load = stages[-1]
        if "released" in load.faults:
            gauges["load"] = (load.v.mass - load.p.least_mass) / maximum(load.p.mass - load.p.least_mass, 1e-12)
        if drive.swings_load and load.carrier:
            gauges["sway"] = GRAVITY * load.v.residual_sway / sum(ropes[0].hooks[0].length for ropes, _ in stages)
    if shape.has(end.index, Role.SLEWING):
        gauges["radius"], gauges["radius_ahead"] = _relative_radii(system, shape, end, ports, ahead)

    masses = [load.v.mass if "released" in load.faults else load.p.mass for _, load in stages]
    for at, (ropes, _) in enumerate(stages):
        lifted = ahead.get(ropes[0].index, 0) if ropes[0].windings else 0
        lengths = [system.let(maximum(rope.v.length - lifted, rope.v.length / 100)) for rope in ropes]
        stiffness = system.let(sum(stiffness_at(rope.p, length) for rope, length in zip(ropes, lengths, strict=True)))
        weight = GRAVITY * sum(masses[at:])
        gauges[f"mass.{at}"] = masses[at]
        gauges[f"spring.{at}"] = stiffness if drive.winds_load else weight / (lengths[0] + weight / stiffness)
    system.gauges |= {f"{name}.{drive.number}": value for name, value in gauges.items()}


def _relative_radii(
    system: System, shape: Topology, jib: Port, ports: Sequence[Port], ahead: Mapping[int, Expr]
) -> tuple[Expr, Expr]:
    """The load's radius over that at the start: now, and after the travel that a trolley has `ahead` of it."""
    outermost = next((ports[at] for at, on in shape.carriers.items() if on == jib.index and ports[at].tip), jib)
    assert outermost.tip is not None
    radius = outermost.tip.radius
    further = ahead.get(outermost.index, 0) if shape.has(outermost.index, Role.TRAVELLING) else 0
    first = system.mode(maximum(radius, _LEAST_RADIUS))
    return maximum(radius, _LEAST_RADIUS) / first, maximum(radius + further, _LEAST_RADIUS) / first


def _stages(shape: Topology, end: int, ports: Sequence[Port]) -> list[tuple[list[Port], Port]]:
    """What hangs from a working end, from the top: the ropes or a sling, with the block or the load under them."""
    if not shape.hanging[end]:
        return []
    load = shape.hooks[shape.hanging[end][0]]
    stages = [shape.ropes_of(load), *([sling] for sling in shape.slings_of(load))]
    return [([ports[rope] for rope in ropes], ports[shape.lower_end(ropes[0])]) for ropes in stages]
