"""The equations of one drive, from the laws of its elements.

For a rigid group and a direction, a walk from the load's end to the motor's adds up the torque needed
for an acceleration. That is linear once each mesh's mode is fixed, and it passes through a locked clutch.
At rest the same walk, with static friction, gives the two torques between which the group holds.
"""

from dataclasses import dataclass, field
from itertools import pairwise

import sympy

from cranedyn.algebra.functions import Expr, Select, absolute, clip, sign
from cranedyn.algebra.system import SPEED_MARGIN, TORQUE_MARGIN, Rank, System
from cranedyn.elements.base import Action
from cranedyn.elements.port import Port

ACCELERATION = sympy.Symbol("a")
DIRECTIONS = (1, -1)


@dataclass
class Member:
    """An element in a rigid group."""

    port: Port
    action: Action
    ratio: Expr = 1
    """The group's first speed over this element's."""
    driving: Expr = None
    """The mode of its mesh: 1 while power flows toward the load."""
    needs: dict[int, list[Expr]] = field(default_factory=dict)
    """The torques at its output and its input: moving (0), and about to move either way (1, −1)."""


@dataclass
class Body:
    """A rigid group. Behind a locked clutch its own speed and direction give way to those before it."""

    members: list[Member]
    link: Port | None
    """The shaft or clutch after it."""
    before: "Body | None" = None
    after: "Body | None" = None
    own_speed: Expr = None
    own_direction: Expr = None
    slipping: Expr = None
    """The mode of the clutch after it: the sign of the slip, or 0 when locked."""
    speed: Expr = None
    direction: Expr = 1
    acceleration: Expr = None
    inertia: Expr = None
    """With `resistance`: the input torque needed is inertia·a + resistance."""
    resistance: Expr = None

    @property
    def clutched(self) -> "Body | None":
        """The body before this one, if a clutch joins them."""
        return self.before if self.before and self.before.slipping is not None else None

    @property
    def free(self) -> Expr:
        """1 unless it is locked to the body before."""
        return self.clutched.slipping**2 if self.clutched else 1

    @property
    def owner(self) -> Port:
        """The element that its events are put down to."""
        ports = [member.port for member in self.members]
        heavy = [member.port for member in self.members if member.action.inertia != 0]
        return next((port for port in ports if port.element.type == "brake"), (heavy or ports)[0])

    def limit(self, direction: int) -> Expr:
        """The input torque at which it starts to move from rest."""
        return self.members[0].needs[direction][1]


def assemble(system: System, bodies: list[Body]) -> None:
    """Add a drive's states, modes and guards to the system."""
    for before, after in pairwise(bodies):
        before.after, after.before = after, before
    for body in bodies:
        _kinematics(system, body)
    for body in reversed(bodies):
        _walk_moving(system, body)
        for direction in DIRECTIONS if body.own_direction is not None else ():
            _walk_at_rest(system, body, direction)
    for body in bodies:
        _dynamics(system, body)
        if body.own_direction is not None:
            _stick_and_slip(system, body)
    for body in bodies:
        if body.clutched:
            _clutch(system, body.clutched, body)


def _kinematics(system: System, body: Body) -> None:
    owner, first = body.owner, body.members[0]
    body.own_speed = owner.state(first.port.initial.speed * (first.action.mesh.ratio if first.action.mesh else 1))
    angle = owner.state()
    body.speed = body.own_speed
    if body.link and body.link.element.type == "clutch":
        body.slipping = system.symbol()
    if body.clutched or body.slipping is not None or any(m.action.dry or m.action.mesh for m in body.members):
        body.direction = body.own_direction = system.mode(sign(body.own_speed))
        body.speed = system.let(body.own_direction**2 * body.own_speed)
    if before := body.clutched:
        arriving = before.speed / before.members[-1].ratio
        slip = system.let(arriving - body.own_speed)
        system.modes[before.slipping] = Select(absolute(slip) - 1e-12 * absolute(body.own_speed), sign(slip), 0)
        body.speed = system.let(Select(body.free, body.speed, arriving))
        body.direction = system.let(Select(body.free, body.own_direction, before.direction))
    system.flow(angle, body.speed)

    ratio = 1
    for member in body.members:
        if member.action.mesh:
            ratio, member.driving = system.let(ratio * member.action.mesh.ratio), system.mode(1)
        member.ratio = ratio
        v = member.port.v
        v.angle, v.direction = angle / ratio, body.direction
        if "speed" not in v.assigned:
            v.speed = body.speed / ratio
    if body.before and body.before.link:
        body.before.link.v.slip = body.before.speed / body.before.members[-1].ratio - body.speed


def _walk_moving(system: System, body: Body) -> None:
    a, s = ACCELERATION, body.direction
    need = sympy.S.Zero if body.link is None else body.link.v.torque
    if body.slipping is not None and body.link and body.after:
        locked = 1 - body.slipping**2
        onward = body.after.inertia * a / body.members[-1].ratio + body.after.resistance
        need = body.slipping * body.link.v.running_torque + locked * onward

    def named(torque: Expr) -> Expr:
        return system.let(torque.diff(a)) * a + system.let(torque.xreplace({a: 0}))

    body.acceleration = system.symbol()
    for member in reversed(body.members):
        action, port = member.action, member.port
        speed = body.speed / member.ratio
        friction = action.drag + (s * action.dry(s) if action.dry else 0)
        passed = need = named(need)
        need = named(need + action.inertia * a / member.ratio - action.torque + friction)
        if friction != 0:
            port.ledger.loss.append(friction * speed)
        if action.inertia != 0:
            port.ledger.kinetic.append(action.inertia * speed**2 / 2)
        if action.mesh:
            carried = system.let(need.xreplace({a: body.acceleration}))
            penalty = system.let(action.mesh.penalty(member.driving))
            need = named(need * penalty / action.mesh.ratio)
            port.ledger.loss.append((penalty - 1) * carried * speed)
            port.guard(
                (2 * member.driving - 1) * s * carried,
                {member.driving: 1 - member.driving},
                when=s**2 * (1 - action.mesh.efficiency * action.mesh.back_efficiency),
                margin=TORQUE_MARGIN,
                rank=Rank.MESH,
            )
            port.watch(member.driving, {1: "passes power toward the load", 0: "passes power back"})
        member.needs[0] = [torque.xreplace({a: body.acceleration}) for torque in (passed, need)]
    body.inertia, body.resistance = need.diff(a), need.xreplace({a: 0})


def _walk_at_rest(system: System, body: Body, s: int) -> None:
    need = 0 if body.link is None else body.link.v.torque
    if body.slipping is not None and body.link and body.after:
        clutch = body.link.v
        held = clip(body.after.limit(s), -clutch.static_torque, clutch.static_torque)
        need = Select(body.slipping**2, body.slipping * clutch.running_torque, held)
    for member in reversed(body.members):
        action = member.action
        passed = system.let(need)
        need = system.let(passed - action.torque + (s * action.static_factor * action.dry(s) if action.dry else 0))
        if action.mesh:
            need = system.let(need * action.mesh.penalty(s * need) / action.mesh.ratio)
        member.needs[s] = [passed, need]


def _dynamics(system: System, body: Body) -> None:
    link = body.before.link if body.before else None
    arriving = link.v.torque if link else 0
    driving, locked = arriving, 0
    if link and (before := body.clutched):
        driving = before.slipping * link.v.running_torque
        locked = before.acceleration / before.members[-1].ratio
    own = body.direction**2 / body.inertia * (driving - body.resistance)
    system.define(body.acceleration, Select(body.free, own, locked))
    system.flow(body.own_speed, body.acceleration)

    # At rest the shares are statically indeterminate. The signals show every friction equally used.
    moving, use = body.direction**2, 0
    if body.own_direction is not None:
        low, high = body.limit(-1), body.limit(1)
        use = system.let(Select(high - low, clip(system.let((arriving - low) / (high - low)), 0, 1), 0.5))
    for member in body.members:
        v, needs = member.port.v, member.needs
        v.acceleration = body.acceleration / member.ratio
        v.grip = Select(moving, body.direction, (2 * use - 1) * member.action.static_factor)
        forward, backward = needs.get(1, needs[0]), needs.get(-1, needs[0])
        v.passed, v.taken = (
            Select(moving, needs[0][side], use * forward[side] + (1 - use) * backward[side]) for side in (0, 1)
        )
    if body.slipping is not None and body.link:
        body.link.v.torque = body.members[-1].port.v.passed


def _stick_and_slip(system: System, body: Body) -> None:
    owner, s = body.owner, body.direction
    stop = {body.own_direction: 0, body.own_speed: 0}
    leading = system.let(s**2 * body.free)
    owner.guard(s * body.speed, stop, when=leading, margin=SPEED_MARGIN)
    # A switch elsewhere can take away the push that has just freed it.
    unmoved = Select(absolute(body.speed), 0, leading)
    pushed = s * body.acceleration * body.inertia
    owner.guard(pushed, stop, when=unmoved, margin=TORQUE_MARGIN, rank=Rank.RESTICK, instant=True)
    owner.watch(s, {1: "turns forward", -1: "turns backward", 0: "stands still"})

    link = body.before.link if body.before else None
    for direction in DIRECTIONS:
        resets = {body.own_direction: direction, body.own_speed: 0}
        available = link.v.torque if link else 0
        if link and (before := body.clutched):
            available = Select(body.free, before.slipping * link.v.running_torque, -direction * link.v.static_torque)
            resets[before.slipping] = Select(body.free, before.slipping, -direction)
        # The bodies behind come along, as far as the first clutch that cannot take them.
        along, current = 1, body
        while current.slipping is not None and current.link and current.after:
            along = system.let(along * (1 - current.slipping**2))
            reserve = system.let(current.link.v.static_torque - direction * current.after.limit(direction))
            left = system.let(Select(reserve, 0, along))
            resets[current.slipping] = Select(left, direction, current.slipping)
            for own in (current.after.own_direction, current.after.own_speed):
                resets[own] = Select(left, 0, own)
            along, current = along - left, current.after
        slack = direction * (body.limit(direction) - available)
        owner.guard(slack, resets, when=1 - s**2, margin=TORQUE_MARGIN, rank=Rank.BREAKAWAY)


def _clutch(system: System, before: Body, after: Body) -> None:
    port, mode = before.link, before.slipping
    assert port is not None
    v, lock = port.v, {mode: 0}
    both_move = system.let(mode**2 * before.direction**2 * after.direction**2)
    port.guard(mode * v.slip, lock, when=both_move, margin=SPEED_MARGIN)
    port.guard(before.direction**2 + after.direction**2 - 1, lock, when=mode**2, instant=True)
    # With one side at rest, the other's direction alone says which way it slips.
    alone = (before.direction**2 - after.direction**2) ** 2
    port.guard(mode * (before.direction - after.direction), {mode: -mode}, when=alone, instant=True)
    for side in DIRECTIONS:
        resets = {mode: side, after.own_speed: after.speed, after.own_direction: after.direction}
        reserve = v.static_torque - side * before.members[-1].needs[0][0]
        port.guard(reserve, resets, when=(1 - mode**2) * before.direction**2, margin=TORQUE_MARGIN, rank=Rank.CLUTCH)
    gaining = mode * (before.acceleration / before.members[-1].ratio - after.acceleration) * after.inertia
    level = Select(absolute(v.slip) - SPEED_MARGIN / 100, 0, both_move)
    port.guard(gaining, lock, when=level, margin=TORQUE_MARGIN, rank=Rank.RELOCK, instant=True)
    port.watch(mode, {0: "locks", 1: "slips forward", -1: "slips backward"})
    port.ledger.loss.append(mode * v.running_torque * v.slip)
