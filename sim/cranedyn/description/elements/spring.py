"""What a shaft and a rope share: the one-sided contact, and standing for other springs too."""

from typing import TYPE_CHECKING

from cranedyn.description.elements.base import Expr

if TYPE_CHECKING:
    from cranedyn.description.port import Port


def contact_force(spring: Expr, damper: Expr) -> Expr:
    """max(0, F_c + min(F_c, F_d)): a contact never pulls and never jumps."""
    from cranedyn.algebra.functions import Select, minimum

    return Select(spring + damper, Select(spring, spring + minimum(spring, damper), 0), 0)


def own_rate(port: "Port", rate: Expr, stiffness: Expr, force: Expr, stiffening: Expr = 0) -> Expr:
    """The part of a deflection's `rate` that falls on this spring, with the lumped ones in series.

    Sharing the rate, and not the deflection, keeps the force continuous when the lumped compliance
    switches between its driving and braking values. `stiffening` is the force's rate at fixed deflection.
    """
    if not port.lumped:
        return rate
    compliance = port.v.lumped_compliance
    own = port.let((rate - compliance * stiffening) / (1 + compliance * stiffness))
    stored = port.state(scale=1e2)
    port.flow(stored, force * (rate - own))
    port.ledger.elastic.append(stored)
    return own
