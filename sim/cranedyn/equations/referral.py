"""What is carried across a whole drive: the wind-up at the start, its inertia and its compliance."""

import sympy

from cranedyn.algebra.functions import by_sign, clip
from cranedyn.algebra.system import System
from cranedyn.equations.chain import Body


def wind_up(system: System, bodies: list[Body]) -> None:
    """The torques with which the hanging load winds the drive up at the start.

    They pass a mesh through the efficiency for the way it turns, loss-free at rest. A closed brake on a
    shaft at rest relieves all that lies before it.
    """
    holding = burden = sympy.S.Zero
    for body in reversed(bodies):
        if body.link:
            body.link.v.holding = holding
            if body.slipping is not None:
                holding = system.let(clip(holding, -body.link.v.static_torque, body.link.v.static_torque))
        for member in reversed(body.members):
            action, v = member.action, member.port.v
            v.holding, v.burden = holding, burden
            holding, burden = system.let(holding + action.weight), system.let(burden + action.weight)
            if action.holds != 0:
                holding = system.let(holding - (1 - body.direction**2) * clip(holding, -action.holds, action.holds))
            if mesh := action.mesh:
                holding, burden = (
                    system.let(
                        torque * by_sign(body.direction * torque, mesh.penalty(1), mesh.penalty(0), 1) / mesh.ratio
                    )
                    for torque in (holding, burden)
                )


def refer(system: System, bodies: list[Body]) -> None:
    """What is reduced across the whole drive: its inertia, and the compliance that a two-mass model lumps."""
    reach, gain, inertia, compliance = (sympy.S.One, sympy.S.One, sympy.S.Zero, sympy.S.Zero)
    ports = []
    for body in bodies:
        for member in body.members:
            if mesh := member.action.mesh:
                reach, gain = system.let(reach * mesh.ratio), system.let(gain / mesh.penalty(member.driving))
            inertia += member.action.inertia / reach**2
            if member.port.rigid and member.port.element.type == "shaft":
                compliance += reach**2 * gain / member.port.p.spring_rate
            ports.append((member.port, reach, gain))
        ports += [(body.link, reach, gain)] if body.link else []
    inertia, compliance = system.let(inertia), system.let(compliance)
    for port, reach, gain in ports:
        port.v.reach, port.v.drive_inertia = reach, inertia * reach**2
        port.v.lumped_compliance = compliance / (reach**2 * gain)
