"""A gear mesh with losses."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import Action, Element, MainValues, Mesh, Peers, Signals, given
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.port import Port
from cranedyn.elements.roles import Role
from cranedyn.elements.spec import Efficiency, Force, Length, Quantity, Rule, key, positive
from cranedyn.files import units

_LOCKING = Quantity(units.NUMBER, most=1, usual=(-5, 1), cure='Write an efficiency like 0.97 or "97 %".')


class Gear(Element):
    """A gear stage: T_out = u·η·T_in while power flows toward the load, and T_in = T_out·η_back/u back.

    With η_back at or under zero it is self-locking: the motor must push the load down, and the train holds alone.
    """

    type: Literal["gear"] = "gear"
    kind: Literal["spur"] = "spur"
    ratio: Annotated[float, positive(units.NUMBER, 1e-3, 1e5)] = key("the input speed over the output speed")
    efficiency: Efficiency = key("the efficiency while power flows toward the load", 1.0)
    back_efficiency: Annotated[float, _LOCKING] | None = key(
        "the efficiency while power flows back from the load; by default `efficiency`", None
    )
    pinion_diameter: Length | None = key("the pitch diameter of the input wheel, for the tooth force", None)
    tooth_force_limit: Force | None = key("the permitted tooth force, for the design check", None)

    roles: ClassVar = Role.GEAR
    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "torque": ("N*m", "the torque at the output"),
        "tooth_force": ("N", "the tangential force on the input wheel, if `pinion_diameter` is given"),
    }
    plotted: ClassVar = {"tooth_force": "tooth_force"}
    main_values: ClassVar[MainValues] = (("u = ", "ratio", "1"), ("η = ", "efficiency_forward", "1"))
    headlines: ClassVar = {"tooth_force.peak": "Peak tooth force"}
    headline_order = 70

    @property
    def efficiency_forward(self) -> Value:
        """The efficiency η while power flows toward the load."""
        return self.efficiency

    @property
    def efficiency_back(self) -> Value:
        """The efficiency η_back while power flows back from the load."""
        return given(self.back_efficiency, self.efficiency)

    def warnings(self) -> Iterator[Rule]:
        if self.back_efficiency is None and self.efficiency is not None:
            message = (
                "{} is under 50 %, where a gear usually locks, but this one is left to back-drive as easily. "
                'Give back_efficiency, or kind = "worm".'
            )
            yield Rule((self.efficiency < 0.5) & (self.efficiency_back > 0), "efficiency", message, self.efficiency)

    def mesh(self, peers: Peers) -> Mesh:
        return Mesh(self.ratio, self.efficiency_forward, self.efficiency_back)

    def speed_ratio(self, peers: Peers) -> Value:
        return self.ratio

    def structure(self) -> tuple[object, ...]:
        return (self.pinion_diameter is None,)

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        return HandTerms(symbols.mesh(symbols.own("u", self.ratio, "1", "ratio"), self.mesh(peers)))

    def law(self, port: Port) -> Action:
        p, v = port.p, port.v
        v.torque = port.shaft.passed
        if self.pinion_diameter is not None:
            v.tooth_force = 2 * port.shaft.taken / p.pinion_diameter
        return Action(mesh=Mesh(p.ratio, p.efficiency_forward, p.efficiency_back))
