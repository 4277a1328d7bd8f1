"""The rigid groups of a drive, called bodies, and the clutches between them.

A body is a tree of elements. Its root is the flange at which its speed and its torques are counted.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from cranedyn.algebra.functions import Expr, Select
from cranedyn.algebra.system import Labels
from cranedyn.description.topology import Crossing, Topology
from cranedyn.elements.base import Action
from cranedyn.elements.connections import Shaft
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role

DIRECTIONS = (1, -1)
MOVING = 0
"""Torques are added up for several states of a body: `MOVING`, and each of `DIRECTIONS` for being about to move."""
TWO_WAY = 2
"""This times a direction is the state of being about to move that way, with one-way friction left out."""

_VEHICLE = Crossing(0, -2, -3, True)
"""A vehicle lies between two flanges that the topology does not have."""
_CLUTCH_EVENTS: Labels = {
    0: ("clutch_locks", "locks"),
    1: ("slips_forward", "slips forward"),
    -1: ("slips_backward", "slips backward"),
}
_WHEEL_EVENTS: Labels = {
    0: ("wheels_grip", "grips the rail again"),
    1: ("wheels_slip", "slips on the rail"),
    -1: ("wheels_slip", "slips on the rail"),
}


@dataclass
class Member:
    """An element in a rigid group."""

    port: Port
    action: Action
    step: Crossing
    shaft: Shaft
    driving: Expr = None
    """The mode of its mesh: 1 while power flows from its input to its output."""
    torques: dict[int, tuple[Expr, Expr]] = field(default_factory=dict)
    """By state: what it passes on at its output, and what it takes at its input."""

    @property
    def output(self) -> int:
        """The flange on its output side."""
        return self.step.far if self.step.forward else self.step.near


@dataclass
class Coupling:
    """A clutch, or the grip of wheels on a rail. It leads from the body nearer the root to the one behind it."""

    port: Port
    before: "Body"
    flange: int
    after: "Body"
    sense: int
    """1 if that is from its input to its output, and else −1."""
    running: dict[int, Expr]
    """The size of its torque while it slips, by the sign of the slip."""
    static: dict[int, Expr]
    """The same for the torque at which it starts to slip."""
    shaft: Shaft | None
    """A clutch's shaft, which shows the torque that it passes. Wheels have none here."""
    labels: Labels
    """The events of `sense` times `slipping`."""
    slipping: Expr = None
    """Its mode: the sign of the slip, or 0 when locked."""
    slip: Expr = None
    torques: dict[int, Expr] = field(default_factory=dict)
    """By state of the body before: the torque that it passes to the one behind."""
    shown: Expr = None
    """That torque in the present state."""

    @property
    def arriving(self) -> Expr:
        """The speed of the side that is nearer the root."""
        return self.before.speed / self.before.ratios[self.flange]

    @property
    def slip_torque(self) -> Expr:
        """The torque that it passes by slipping, which is 0 when it is locked."""
        return self.slipping * Select(self.slipping, self.running[1], self.running[-1])


@dataclass
class Body:
    """A rigid group. Behind a locked clutch it has the speed and direction of the body before, and not its own."""

    root: int
    members: list[Member] = field(default_factory=list)
    """Each member comes after those that lie between it and the root."""
    springs: list[tuple[int, Expr]] = field(default_factory=list)
    """The torque that each shaft needs, by flange."""
    couplings: list[Coupling] = field(default_factory=list)
    clutch: Coupling | None = None
    """The clutch that leads to it from the root."""
    ratios: dict[int, Expr] = field(default_factory=dict)
    """For each flange, the root's speed over its own."""
    senses: dict[int, int] = field(default_factory=dict)
    """The sign of each of the `ratios`."""
    own_speed: Expr = None
    own_direction: Expr = None
    speed: Expr = None
    direction: Expr = 1
    acceleration: Expr = None
    inertia: Expr = None
    """With `resistance`: the torque needed at the root is inertia·a + resistance."""
    resistance: Expr = None
    limits: dict[int, Expr] = field(default_factory=dict)
    """By direction, the torque at the root at which it starts to move from rest."""

    @property
    def free(self) -> Expr:
        """1 unless it is locked to the body before."""
        return self.clutch.slipping**2 if self.clutch else 1

    @property
    def mover(self) -> Member | None:
        """The member that prescribes its motion."""
        return next((member for member in self.members if member.action.motion), None)

    @property
    def owner(self) -> Port:
        """The element under whose name its events are logged."""
        members = sorted(self.members, key=lambda member: member.port.index)
        brakes = [member for member in members if member.action.holds != 0]
        return (brakes or [member for member in members if member.action.inertia != 0] or members)[0].port


def build_bodies(shape: Topology, drive: int, ports: Sequence[Port], actions: Mapping[int, Action]) -> list[Body]:
    """Return a drive's bodies. One that lies behind a clutch comes after the body before that clutch."""
    rigid = {port.index for port in ports if port.rigid}
    bodies = [body for cluster in shape.clusters(drive, rigid) for body in _cluster(shape, cluster, ports, actions)]
    homes = {flange: body for body in bodies for member in body.members for flange in member.step[1:3]}
    for index in shape.drives[drive]:
        if shape.yields(index, rigid):
            for flange, sign in ((shape.inputs[index], 1), (shape.outputs[index], -1)):
                homes[flange].springs.append((flange, sign * actions[index].torque))
    return bodies


def _cluster(
    shape: Topology, steps: list[Crossing], ports: Sequence[Port], actions: Mapping[int, Action]
) -> Iterator[Body]:
    homes = {steps[0].near: Body(steps[0].near)}
    yield homes[steps[0].near]
    for step in steps:
        port, action, body = ports[step.element], actions[step.element], homes[step.near]
        if shape.has(step.element, Role.FRICTION_LINK):
            yield (after := Body(step.far))
            assert action.dry is not None
            sense = 1 if step.forward else -1
            running = {side: port.let(action.dry(side * sense)) for side in DIRECTIONS}
            static = {side: action.static_factor * torque for side, torque in running.items()}
            after.clutch = Coupling(port, body, step.near, after, sense, running, static, port.shaft, _CLUTCH_EVENTS)
            body.couplings.append(after.clutch)
            homes[step.far] = after
            continue
        homes[step.far] = body
        if action.traction is None:
            body.members.append(Member(port, action, step, port.shaft))
        else:
            yield _vehicle(port, action, step, body, *action.traction)


def _vehicle(port: Port, action: Action, step: Crossing, wheels: Body, wheel_shaft: Shaft, limit: Expr) -> Body:
    """The body of a vehicle whose wheels can slip. Whatever is joined to either side of it turns with the wheels."""
    wheels.members.append(Member(port, Action(), step, wheel_shaft))
    vehicle = Body(_VEHICLE.near, [Member(port, action, _VEHICLE._replace(element=port.index), port.shaft)])
    limits = dict.fromkeys(DIRECTIONS, port.let(limit))
    vehicle.clutch = Coupling(port, wheels, step.near, vehicle, 1, limits, limits, None, _WHEEL_EVENTS)
    wheels.couplings.append(vehicle.clutch)
    return vehicle
