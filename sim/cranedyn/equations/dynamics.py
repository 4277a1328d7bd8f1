"""The motion of rigid groups, from the laws of their members.

For a group and a direction, a walk from the ends of its branches to its root adds up the torque needed for an
acceleration. That is linear once each mesh's mode is fixed, and it passes through a locked clutch. At rest the
same walk, with static friction, gives the two torques between which the group holds.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from cranedyn.algebra.functions import TORQUE_MARGIN, Expr, Rank, Select, absolute, clip, maximum, sign
from cranedyn.algebra.system import System
from cranedyn.elements.base import Mesh
from cranedyn.equations.bodies import DIRECTIONS, MOVING, TWO_WAY, Body, Member

_SAME_SPEED = 1e-12
_NO_FRICTION = 1e-30
"""Keeps a quotient finite where it is not used, since the Jacobian multiplies it by zero."""

Need = tuple[Expr, Expr]
"""The torque J·a + T that a branch needs, as J and T, with a the acceleration of the group's root."""


def move(system: System, bodies: list[Body]) -> None:
    """Add the bodies' states and rates, and the guards of their meshes."""
    for body in bodies:
        _kinematics(system, body)
    states = list(DIRECTIONS)
    if any(member.action.one_way for body in bodies for member in body.members):
        states += [TWO_WAY * direction for direction in DIRECTIONS]
    for body in reversed(bodies):
        _walk_moving(system, body)
        for state in states if body.own_direction is not None else ():
            _walk_at_rest(system, body, state)
    for body in bodies:
        _accelerate(system, body)
        _show_torques(system, body)


def _kinematics(system: System, body: Body) -> None:
    """Make the body's states and modes, and define the motion of each member's shaft by them."""
    body.ratios[body.root] = body.senses[body.root] = 1
    for member in body.members:
        (_, near, far, forward), mesh = member.step, member.action.mesh
        ratio = body.ratios[near]
        if mesh:
            ratio, member.driving = system.let(ratio * mesh.ratio ** (1 if forward else -1)), system.mode(1)
        body.ratios[far], body.senses[far] = ratio, body.senses[near] * (mesh.sense if mesh else 1)

    owner, first = body.owner, body.members[0]
    body.speed = body.own_speed = owner.state(first.port.initial.speed * body.ratios[first.output])
    angle = owner.state()
    if body.clutch or body.couplings or any(m.action.dry or m.action.mesh for m in body.members):
        body.direction = body.own_direction = system.mode(sign(body.own_speed))
        body.speed = system.let(body.own_direction**2 * body.own_speed)
    if clutch := body.clutch:
        slip = system.let(clutch.arriving - body.own_speed)
        clutch.slipping = system.mode(Select(absolute(slip) - _SAME_SPEED * absolute(body.own_speed), sign(slip), 0))
        body.speed = system.let(Select(body.free, body.speed, clutch.arriving))
        body.direction = system.let(Select(body.free, body.own_direction, clutch.before.direction))
        clutch.slip = system.let(clutch.arriving - body.speed)
    system.flow(angle, body.speed)
    body.acceleration = system.symbol()
    for member in body.members:
        shaft, ratio = member.shaft, body.ratios[member.output]
        shaft.angle, shaft.speed, shaft.acceleration = angle / ratio, body.speed / ratio, body.acceleration / ratio
        shaft.direction = body.senses[member.output] * body.direction


def _walk_moving(system: System, body: Body) -> None:
    """Find the body's `inertia` and `resistance` while it moves, and the torques in its members."""
    needs: dict[int, list[Need]] = defaultdict(list)

    def gathered(parts: list[Need]) -> Need:
        return system.let(sum(inertia for inertia, _ in parts)), system.let(sum(torque for _, torque in parts))

    def present(need: Need) -> Expr:
        return system.let(need[0] * body.acceleration + need[1])

    for flange, torque in body.springs:
        needs[flange].append((0, torque))
    for clutch in body.couplings:
        locked, after = 1 - clutch.slipping**2, clutch.after
        inertia = locked * after.inertia / body.ratios[clutch.flange]
        needs[clutch.flange].append(need := gathered([(inertia, clutch.slip_torque + locked * after.resistance)]))
        clutch.torques[MOVING] = present(need)
    for member in reversed(body.members):
        action, port, forward = member.action, member.port, member.step.forward
        s, speed = member.shaft.direction, member.shaft.speed
        friction = action.drag + (s * action.dry(s) if action.dry else 0)
        own = (action.inertia / body.ratios[member.output], friction - action.torque)
        beyond = gathered(needs[member.step.far])
        factor = 1
        if action.mesh:
            penalty = system.let(action.mesh.penalty(member.driving))
            factor = system.let(penalty / action.mesh.ratio if forward else action.mesh.ratio / penalty)
        # What the element itself needs acts on its output side.
        meshed = gathered([beyond, own]) if forward else gathered([(factor * beyond[0], factor * beyond[1])])
        need = gathered([(factor * meshed[0], factor * meshed[1])] if forward else [meshed, own])
        needs[member.step.near].append(need)
        member.torques[MOVING] = _sides(member, present(beyond), present(need))
        if action.mesh:
            carried = present(meshed) if forward else -present(meshed)
            _choose_flow(member, action.mesh, carried)
            port.ledger.add(loss=(penalty - 1) * carried * speed)
        if friction != 0:
            port.ledger.add(loss=friction * speed)
        if action.inertia != 0 and not action.borrowed:
            port.ledger.add(kinetic=action.inertia * speed**2 / 2)
    body.inertia, body.resistance = gathered(needs[body.root])


def _choose_flow(member: Member, mesh: Mesh, carried: Expr) -> None:
    """A mesh is driving while the torque `carried` at its output has the sign of its motion."""
    port, s = member.port, member.shaft.direction
    lossy = s**2 * (1 - mesh.efficiency * mesh.back_efficiency)
    flip = {member.driving: 1 - member.driving}
    port.guard((2 * member.driving - 1) * s * carried, flip, when=lossy, margin=TORQUE_MARGIN, rank=Rank.MESH)


def _walk_at_rest(system: System, body: Body, state: int) -> None:
    """Find the torque at the root at which the body starts to move, and the torques in its members at that point."""
    direction = 1 if state > 0 else -1
    needs: dict[int, list[Expr]] = defaultdict(list)
    for flange, torque in body.springs:
        needs[flange].append(torque)
    for clutch in body.couplings:
        held = clip(clutch.after.limits[state], -clutch.static[-1], clutch.static[1])
        clutch.torques[state] = system.let(Select(clutch.slipping**2, clutch.slip_torque, held))
        needs[clutch.flange].append(clutch.torques[state])
    for member in reversed(body.members):
        action, mesh, s = member.action, member.action.mesh, body.senses[member.output] * direction
        own = -action.torque
        if action.dry and (state == direction or not action.one_way):
            own += s * action.static_factor * action.dry(s)
        need = beyond = system.let(sum(needs[member.step.far]))
        if member.step.forward:
            need = system.let(need + own)
            need = system.let(need * mesh.penalty(s * need) / mesh.ratio) if mesh else need
        else:
            need = system.let(own + (need * mesh.ratio / mesh.penalty(-s * need) if mesh else need))
        needs[member.step.near].append(need)
        member.torques[state] = _sides(member, beyond, need)
    body.limits[state] = system.let(sum(needs[body.root]))


def _sides(member: Member, far: Expr, near: Expr) -> tuple[Expr, Expr]:
    """The torques passed and taken, from what is needed on the side away from the root and on the other."""
    return (far, near) if member.step.forward else (-near, -far)


def _accelerate(system: System, body: Body) -> None:
    """J·a = T for a free body. Otherwise a prescribed motion, or the body before a locked clutch, gives a."""
    clutch, mover, moving = body.clutch, body.mover, body.direction**2
    if mover and mover.action.motion:
        acceleration = moving * mover.action.motion[1]
    else:
        acceleration = moving / body.inertia * ((clutch.slip_torque if clutch else 0) - body.resistance)
    if clutch:
        acceleration = Select(body.free, acceleration, clutch.before.acceleration / clutch.before.ratios[clutch.flange])
    system.define(body.acceleration, acceleration)
    system.flow(body.own_speed, body.acceleration)


class _Rest(NamedTuple):
    """Where the torque on a body at rest lies between its limits, each as a share from 0 to 1."""

    between: Expr = 0
    """From the backward limit of its two-way friction to the forward one."""
    above: Expr = 0
    """From there to the forward limit of all its friction."""
    below: Expr = 0
    """The same, backward."""

    def torque(self, torques: Mapping[int, Expr]) -> Expr:
        """A torque at rest, from its values at those limits."""
        high, low = torques.get(1, 0), torques.get(-1, 0)
        top, bottom = torques.get(TWO_WAY, high), torques.get(-TWO_WAY, low)
        return (
            self.between * top + (1 - self.between) * bottom + self.above * (high - top) + self.below * (low - bottom)
        )


def _show_torques(system: System, body: Body) -> None:
    """Define the torques that the signals show. At rest they are statically indeterminate.

    All two-way friction is then shown as equally used, and one-way friction takes only what that cannot hold.
    """
    moving, limits, rest = body.direction**2, body.limits, _Rest()
    arriving = body.clutch.shown if body.clutch else 0

    def share(start: Expr, end: Expr, sign: int, otherwise: float) -> Expr:
        width = system.let(sign * (end - start))
        part = system.let(sign * (arriving - start) / maximum(width, _NO_FRICTION))
        return system.let(Select(width, clip(part, 0, 1), otherwise))

    if TWO_WAY in limits:
        top, bottom = limits[TWO_WAY], limits[-TWO_WAY]
        rest = _Rest(share(bottom, top, 1, 0.5), share(top, limits[1], 1, 0), share(bottom, limits[-1], -1, 0))
    elif limits:
        rest = _Rest(share(limits[-1], limits[1], 1, 0.5))

    def shown(torques: Mapping[int, Expr]) -> Expr:
        return Select(moving, torques[MOVING], rest.torque(torques))

    for member in body.members:
        shaft, sense = member.shaft, body.senses[member.output]
        used = rest.above - rest.below if member.action.one_way else 2 * rest.between - 1
        shaft.grip = sense * Select(moving, body.direction, used * member.action.static_factor)
        shaft.passed, shaft.taken = (shown({s: both[side] for s, both in member.torques.items()}) for side in (0, 1))
    for coupling in body.couplings:
        coupling.shown = system.let(shown(coupling.torques))
        if coupling.shaft:
            coupling.shaft.passed = coupling.sense * coupling.shown
    if mover := body.mover:
        mover.shaft.reaction = shown(limits | {MOVING: body.inertia * body.acceleration + body.resistance})
