"""The motion of rigid groups, from the laws of their members.

For a group and a direction, a walk from the ends of its branches to its root adds up the torque needed for an
acceleration. That is linear once each mesh's mode is fixed, and it passes through a locked clutch. At rest the
same walk, with static friction, gives the two torques between which the group holds.
"""

from collections import defaultdict

from cranedyn.algebra.functions import TORQUE_MARGIN, Expr, Rank, Select, absolute, clip, maximum, sign
from cranedyn.algebra.system import System
from cranedyn.elements.base import Mesh
from cranedyn.equations.bodies import DIRECTIONS, MOVING, Body, Member

_SAME_SPEED = 1e-12
_NO_FRICTION = 1e-30
"""Keeps a quotient finite where it is not used, since the Jacobian multiplies it by zero."""

Need = tuple[Expr, Expr]
"""The torque J·a + T that a branch needs, as J and T, with a the acceleration of the group's root."""


def move(system: System, bodies: list[Body]) -> None:
    """Add the bodies' states and rates, and the guards of their meshes."""
    for body in bodies:
        _kinematics(system, body)
    for body in reversed(bodies):
        _walk_moving(system, body)
        for direction in DIRECTIONS if body.own_direction is not None else ():
            _walk_at_rest(system, body, direction)
    for body in bodies:
        _accelerate(system, body)


def _kinematics(system: System, body: Body) -> None:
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
        assert clutch.action.dry is not None
        clutch.running = clutch.action.dry(1)
        clutch.static = system.let(clutch.action.static_factor * clutch.running)
        clutch.slip = system.let(clutch.arriving - body.speed)
    system.flow(angle, body.speed)
    body.acceleration = system.symbol()
    for member in body.members:
        shaft, ratio = member.port.shaft, body.ratios[member.output]
        shaft.angle, shaft.speed, shaft.acceleration = angle / ratio, body.speed / ratio, body.acceleration / ratio
        shaft.direction = body.senses[member.output] * body.direction


def _walk_moving(system: System, body: Body) -> None:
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
        needs[clutch.flange].append(
            need := gathered([(inertia, clutch.slipping * clutch.running + locked * after.resistance)])
        )
        clutch.torques[MOVING] = present(need)
    for member in reversed(body.members):
        action, port, forward = member.action, member.port, member.step.forward
        s, speed = port.shaft.direction, port.shaft.speed
        friction = action.drag + (s * action.dry(s) if action.dry else 0)
        if friction != 0:
            port.ledger.loss.append(friction * speed)
        if action.inertia != 0 and not action.borrowed:
            port.ledger.kinetic.append(action.inertia * speed**2 / 2)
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
            port.ledger.loss.append((penalty - 1) * carried * speed)
            _choose_flow(member, action.mesh, carried)
    body.inertia, body.resistance = gathered(needs[body.root])


def _choose_flow(member: Member, mesh: Mesh, carried: Expr) -> None:
    """A mesh decides from the torque that it carries at its output, and the way that it turns."""
    port, s = member.port, member.port.shaft.direction
    lossy = s**2 * (1 - mesh.efficiency * mesh.back_efficiency)
    flip = {member.driving: 1 - member.driving}
    port.guard((2 * member.driving - 1) * s * carried, flip, when=lossy, margin=TORQUE_MARGIN, rank=Rank.MESH)


def _walk_at_rest(system: System, body: Body, direction: int) -> None:
    needs: dict[int, list[Expr]] = defaultdict(list)
    for flange, torque in body.springs:
        needs[flange].append(torque)
    for clutch in body.couplings:
        held = clip(clutch.after.limits[direction], -clutch.static, clutch.static)
        clutch.torques[direction] = system.let(Select(clutch.slipping**2, clutch.slipping * clutch.running, held))
        needs[clutch.flange].append(clutch.torques[direction])
    for member in reversed(body.members):
        action, mesh, s = member.action, member.action.mesh, body.senses[member.output] * direction
        own = (s * action.static_factor * action.dry(s) if action.dry else 0) - action.torque
        need = beyond = system.let(sum(needs[member.step.far]))
        if member.step.forward:
            need = system.let(need + own)
            need = system.let(need * mesh.penalty(s * need) / mesh.ratio) if mesh else need
        else:
            need = system.let(own + (need * mesh.ratio / mesh.penalty(-s * need) if mesh else need))
        needs[member.step.near].append(need)
        member.torques[direction] = _sides(member, beyond, need)
    body.limits[direction] = system.let(sum(needs[body.root]))


def _sides(member: Member, far: Expr, near: Expr) -> tuple[Expr, Expr]:
    """The torques passed and taken, from what is needed on the side away from the root and on the other."""
    return (far, near) if member.step.forward else (-near, -far)


def _accelerate(system: System, body: Body) -> None:
    clutch, mover, moving = body.clutch, body.mover, body.direction**2
    arriving = clutch.sense * clutch.port.shaft.passed if clutch else 0
    if mover and mover.action.motion:
        acceleration = moving * mover.action.motion[1]
    else:
        acceleration = moving / body.inertia * ((clutch.slipping * clutch.running if clutch else 0) - body.resistance)
    if clutch:
        acceleration = Select(body.free, acceleration, clutch.before.acceleration / clutch.before.ratios[clutch.flange])
    system.define(body.acceleration, acceleration)
    system.flow(body.own_speed, body.acceleration)

    # At rest the shares are statically indeterminate. The signals show every friction equally used.
    use, low, high = 0, 0, 0
    if body.own_direction is not None:
        low, high = body.limits[-1], body.limits[1]
        width = system.let(maximum(high - low, _NO_FRICTION))
        use = system.let(Select(high - low, clip(system.let((arriving - low) / width), 0, 1), 0.5))

    def shown(torques: dict[int, Expr]) -> Expr:
        return Select(moving, torques[MOVING], use * torques.get(1, 0) + (1 - use) * torques.get(-1, 0))

    for member in body.members:
        shaft, sense = member.port.shaft, body.senses[member.output]
        shaft.grip = sense * Select(moving, body.direction, (2 * use - 1) * member.action.static_factor)
        shaft.passed, shaft.taken = (shown({s: both[side] for s, both in member.torques.items()}) for side in (0, 1))
    for coupling in body.couplings:
        coupling.port.shaft.passed = coupling.sense * shown(coupling.torques)
    if mover:
        mover.port.shaft.reaction = shown(
            {MOVING: body.inertia * body.acceleration + body.resistance, 1: high, -1: low}
        )
