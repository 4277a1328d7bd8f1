"""The guards by which rigid groups stick and break away, and clutches lock and slip."""

from cranedyn.algebra.functions import SPEED_MARGIN, TORQUE_MARGIN, Expr, Rank, Select, absolute, sign
from cranedyn.algebra.system import System
from cranedyn.equations.bodies import DIRECTIONS, MOVING, Body, Coupling, Member

_JUMP = 1e-6
"""A prescribed speed that differs from the present one by more, relative to 1 rad/s plus its size, has a step."""


def switch(system: System, bodies: list[Body]) -> None:
    """Add the guards of bodies whose equations of motion have been stated."""
    for body in bodies:
        if body.own_direction is not None:
            _stick_and_slip(system, body)
        if body.mover:
            _jump(system, body, body.mover)
    for body in bodies:
        if body.clutch:
            _clutch(system, body.clutch)


def _stick_and_slip(system: System, body: Body) -> None:
    """A body sticks when its speed passes zero, and breaks away when the torque on it passes a limit."""
    owner, s, clutch = body.owner, body.direction, body.clutch
    motion = body.mover.action.motion if body.mover else None
    stop = {body.own_direction: 0, body.own_speed: 0}
    moves_freely = system.let(s**2 * body.free)
    owner.guard(s * body.speed, stop, when=moves_freely, margin=SPEED_MARGIN)
    if motion:
        ended = Select(absolute(motion[0]) - SPEED_MARGIN, 1, Select(s * motion[1], 1, -1))
        owner.guard(ended, stop, when=Select(absolute(body.speed) - _JUMP, 0, moves_freely), instant=True)
    else:
        # A switch elsewhere can take away the push that has just freed it.
        unmoved, pushed = Select(absolute(body.speed), 0, moves_freely), s * body.acceleration * body.inertia
        owner.guard(pushed, stop, when=unmoved, margin=TORQUE_MARGIN, rank=Rank.RESTICK, instant=True)

    for direction in DIRECTIONS:
        resets = {body.own_direction: direction, body.own_speed: 0} | _left_behind(system, body, direction, 1)
        available = 0
        if clutch:
            available = Select(body.free, clutch.slip_torque, -direction * clutch.static[-direction])
            resets[clutch.slipping] = Select(body.free, clutch.slipping, -direction)
        reserve = -direction * motion[0] if motion else direction * (body.limits[direction] - available)
        margin = 2 * SPEED_MARGIN if motion else TORQUE_MARGIN
        owner.guard(reserve, resets, when=1 - s**2, margin=margin, rank=Rank.BREAKAWAY)


def _left_behind(system: System, body: Body, direction: int, follows: Expr) -> dict[Expr, Expr]:
    """The resets for the bodies behind one that breaks away. They follow it, up to a clutch that is too weak.

    `follows` is 1 if `body` itself starts to move.
    """
    resets = {}
    for clutch in body.couplings:
        after, locked = clutch.after, system.let(follows * (1 - clutch.slipping**2))
        left = system.let(Select(system.let(clutch.static[direction] - direction * after.limits[direction]), 0, locked))
        resets[clutch.slipping] = Select(left, direction, clutch.slipping)
        resets |= {own: Select(left, 0, own) for own in (after.own_direction, after.own_speed)}
        resets |= _left_behind(system, after, direction, locked - left)
    return resets


def _jump(system: System, body: Body, mover: Member) -> None:
    """A step in a prescribed speed is an impact, which no clutch passes on."""
    assert mover.action.motion is not None
    wanted, port = mover.action.motion[0], mover.port
    step = system.let(wanted - body.speed)
    inertia = sum(member.action.inertia / body.ratios[member.output] ** 2 for member in body.members)
    resets = {body.own_speed: wanted} | port.sudden_work(inertia * (wanted**2 - body.speed**2) / 2)
    if body.own_direction is not None:
        resets[body.own_direction] = sign(wanted)
    for clutch in body.couplings:
        after = clutch.after
        slipping = sign(wanted / body.ratios[clutch.flange] - after.speed)
        resets |= {clutch.slipping: slipping, after.own_speed: after.speed, after.own_direction: after.direction}
    port.guard(_JUMP * (1 + absolute(wanted)) - absolute(step), resets, instant=True)


def _clutch(system: System, clutch: Coupling) -> None:
    """A clutch locks when its slip passes zero, and slips when its torque passes the static limit."""
    port, mode, before, after = clutch.port, clutch.slipping, clutch.before, clutch.after
    lock = {mode: 0}
    both_move = system.let(mode**2 * before.direction**2 * after.direction**2)
    port.guard(mode * clutch.slip, lock, when=both_move, margin=SPEED_MARGIN)
    port.guard(before.direction**2 + after.direction**2 - 1, lock, when=mode**2, instant=True)
    # With one side at rest, the other's direction alone says which way it slips.
    one_stands = (before.direction**2 - after.direction**2) ** 2
    port.guard(mode * (before.direction - after.direction), {mode: -mode}, when=one_stands, instant=True)
    for side in DIRECTIONS:
        resets = {mode: side, after.own_speed: after.speed, after.own_direction: after.direction}
        reserve = clutch.static[side] - side * clutch.torques[MOVING]
        port.guard(reserve, resets, when=(1 - mode**2) * before.direction**2, margin=TORQUE_MARGIN, rank=Rank.CLUTCH)
    # A slip that has just begun must grow. If it would not, the clutch locks again.
    gaining = mode * (before.acceleration / before.ratios[clutch.flange] - after.acceleration) * after.inertia
    same_speed = Select(absolute(clutch.slip) - SPEED_MARGIN / 100, 0, both_move)
    port.guard(gaining, lock, when=same_speed, margin=TORQUE_MARGIN, rank=Rank.RELOCK, instant=True)
    port.ledger.add(loss=clutch.slip_torque * clutch.slip)
