"""What all springs share: the one-sided contact, and the other springs that a two-mass model lumps into one."""

from typing import Annotated

from cranedyn.algebra.functions import TORQUE_MARGIN
from cranedyn.elements.base import Expr
from cranedyn.elements.port import Port
from cranedyn.elements.spec import not_negative
from cranedyn.files.units import Dimension

LinearDamping = Annotated[float, not_negative(Dimension("a linear damping", "N*s/m", "20 kN*s/m"))]


def contact_force(port: Port, spring: Expr, damping: Expr, damper: Expr, touching: Expr) -> Expr:
    """max(0, F_c + min(F_c, F_d)) while `touching`: a contact never pulls and never jumps.

    That is F_c plus F_d held within ±F_c. Which bound holds is a mode, so no step has a kink in it.
    `damping` is a constant that is zero where there is no damper.
    """
    spring, damper = port.let(spring), port.let(damper)
    bound = port.side_of(damper, -spring, spring, margin=TORQUE_MARGIN, when=damping * touching)
    return touching * ((1 + bound) * spring + (1 - bound**2) * damper)


def own_rate(port: Port, rate: Expr, stiffness: Expr, force: Expr, stiffening: Expr = 0) -> Expr:
    """The part of a deflection's `rate` that falls on this spring, with the lumped ones in series.

    Sharing the rate, and not the deflection, keeps the force continuous when the lumped compliance
    switches between its driving and braking values. `stiffening` is the force's rate at fixed deflection.
    """
    if not port.lumped:
        return rate
    compliance = port.shaft.lumped_compliance
    own = port.let((rate - compliance * stiffening) / (1 + compliance * stiffness))
    stored = port.state(scale=1e2)
    port.flow(stored, force * (rate - own))
    port.ledger.add(elastic=stored)
    return own
