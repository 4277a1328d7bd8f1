"""A wheel on a rail."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.bearings import wheels
from cranedyn.bearings.hertz import Contact, allowed_load
from cranedyn.elements.base import MOTION, Action, Element, MainValues, Peers, Signals, given
from cranedyn.elements.port import Port
from cranedyn.elements.spec import CHOICE, Force, Length, Rule, Share, Spec, key
from cranedyn.elements.supports.rolling import FRICTION_SIGNALS, Rolling, bearing_friction

STRESS_LIMIT = {"flat": 800e6, "crowned": 1040e6}
"""The permitted contact stresses that paper A gives for steel 65G."""

_CONTACT: Signals = {
    "load": ("N", "the load on the wheel"),
    "half_width": ("m", "Hertz's b"),
    "stress": ("Pa", "the greatest contact pressure"),
    "rolling_arm": ("m", "Tabor's k"),
    "hysteresis": ("1", "Tabor's α, the exponential in k"),
    "resistance": ("N", "W = k·P/R"),
    "resistance_coefficient": ("1", "W/P"),
    "partner_resistance": ("N", "W of the partner"),
    "total_resistance": ("N", "W of both"),
}


class Partner(Spec):
    """A second, idle wheel on the same rail, which takes part of the load."""

    diameter: Length = key("its diameter")
    share: Share = key("its share of the load")


class Wheel(Rolling, Element):
    """A wheel on this shaft that rolls on a rail under a steady load, with Tabor's resistance."""

    type: Literal["wheel"] = "wheel"
    diameter: Length = key("the tread's diameter")
    rail: Annotated[Literal["flat", "crowned"], CHOICE] = key("the rail's head", "flat")
    width: Length | None = key("the width of the contact with a flat rail", None)
    crown_radius: Length | None = key("the radius of a crowned rail's head", None)
    load: Force | None = key("the load; by default that at which the wheel alone reaches `stress_limit`", None)
    partner: Partner | None = key("a second wheel", None)

    signals: ClassVar[Signals] = MOTION | FRICTION_SIGNALS | _CONTACT
    plotted: ClassVar = {"friction_torque": "friction_torque"}
    main_values: ClassVar[MainValues] = (("⌀ ", "diameter", "m"),)
    headlines: ClassVar = {"total_resistance.final": "Total rolling resistance"}
    headline_order = 190

    def check_keys(self) -> None:
        self.need("width" if self.rail == "flat" else "crown_radius", reason=f"A {self.rail} rail needs it.")

    def contact(self, load: Value, diameter: Value) -> Contact:
        """A wheel of `diameter` on this rail."""
        if self.rail == "flat":
            return wheels.flat_rail_contact(load, diameter / 2, self.width, self.material)
        return wheels.crowned_rail_contact(load, diameter / 2, self.crown_radius, self.material)

    @property
    def whole_load(self) -> Value:
        """`load`, or its default."""
        limit = given(self.stress_limit, STRESS_LIMIT[self.rail])
        return given(self.load, allowed_load(self.contact(1.0, self.diameter), limit, self.rail == "crowned"))

    def contacts(self) -> tuple[Contact, Contact]:
        """This wheel's contact and its partner's."""
        share, other = (self.partner.share, self.partner.diameter) if self.partner else (0.0, self.diameter)
        return self.contact(self.whole_load * (1 - share), self.diameter), self.contact(self.whole_load * share, other)

    def static_friction(self, peers: Peers) -> Value:
        return sum(contact.resistance for contact in self.contacts()) * self.diameter / 2

    def working_warnings(self, peers: Peers) -> Iterator[Rule]:
        stress = np.maximum(*(contact.stress for contact in self.contacts()))
        return self.overstress(stress * (1 - 1e-9), STRESS_LIMIT[self.rail])

    def coupled(self, peers: Peers) -> dict[str, Value]:
        (own, other), unit = self.contacts(), self.contact(1.0, self.diameter)
        hysteresis = unit.arm / unit.half_width / (2 / (3 * np.pi) if self.rail == "flat" else 3 / 16)
        return {
            "load": own.load,
            "half_width": own.half_width,
            "stress": own.stress,
            "rolling_arm": own.arm,
            "hysteresis": hysteresis,
            "resistance": own.resistance,
            "resistance_coefficient": 2 * own.arm / self.diameter,
            "partner_resistance": other.resistance,
            "total_resistance": own.resistance + other.resistance,
        }

    def law(self, port: Port) -> Action:
        p = port.p
        for name in _CONTACT:
            setattr(port.v, name, getattr(p, name))
        return bearing_friction(port, lambda _: p.total_resistance * p.diameter / 2, p.static_factor)
