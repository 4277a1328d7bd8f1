"""What all rolling bearings share: their material, and how their friction acts on the shaft."""

from collections.abc import Callable, Iterator
from typing import Annotated

import numpy as np

from cranedyn.algebra.functions import Select, tanh
from cranedyn.algebra.numeric import Value
from cranedyn.bearings.hertz import Material
from cranedyn.elements.base import Action, Expr, Signals
from cranedyn.elements.port import Port
from cranedyn.elements.spec import Quantity, Rule, Spec, StaticFactor, Stress, key, positive
from cranedyn.files import units

FRICTION_SIGNALS: Signals = {
    "friction_torque": ("N*m", "the running friction at this load and position, never negative"),
    "equivalent_damping": ("N*m*s/rad", "T·tanh(ω/ω₀)/ω: the damping that would give this friction"),
}


class Rolling(Spec):
    """Keys of anything with Hertz contacts."""

    elastic_modulus: Annotated[float, positive(units.PRESSURE, 1e9, 7e11)] = key("Young's modulus", 210e9)
    poisson_ratio: Annotated[float, Quantity(units.NUMBER, least=0, most=0.5)] = key("Poisson's ratio", 0.3)
    stress_limit: Stress | None = key("the permitted contact stress", None)
    static_factor: StaticFactor = key("the breakaway friction over the running friction", 1.0)

    @property
    def breakaway_factor(self) -> Value:
        """The friction at rest over the running friction."""
        return self.static_factor

    @property
    def material(self) -> Material:
        """The elastic constants."""
        return Material(self.elastic_modulus, self.poisson_ratio)

    def overstress(self, stress: Value, usual_limit: float) -> Iterator[Rule]:
        """The warning that a contact stress passes the given limit, or else the material's usual one."""
        limit = usual_limit if self.stress_limit is None else self.stress_limit
        shown = f" of {limit / 1e6:.0f} MPa" if isinstance(limit, float) else ""
        message = f"the contact stress of {{}} MPa is past the material's limit{shown}. Choose a larger size."
        yield Rule(stress > limit, "stress_limit", message, np.round(stress / 1e6))


def bearing_friction(port: Port, torque: Callable[[Expr], Expr], static_factor: Expr) -> Action:
    """Return a bearing's running `torque`, given the direction, as dry friction, or as damping if the solver asks."""
    v, shaft = port.v, port.shaft
    v.friction_torque = torque(shaft.direction)
    knee = port.system.parameter(port.index, "solver.damping_speed")
    ratio = port.let(shaft.speed / knee)
    smooth_sign = port.let(tanh(ratio))
    v.equivalent_damping = v.friction_torque / knee * Select(ratio**2 - 1e-16, smooth_sign / ratio, 1)
    if port.damped:
        return Action(drag=v.friction_torque * smooth_sign)
    return Action(dry=torque, static_factor=static_factor)
