"""Dry and viscous friction to the frame."""

from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.functions import absolute
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import BRAKING, Action, Element, MainValues, Peers, Signals
from cranedyn.elements.port import Port
from cranedyn.elements.spec import StaticFactor, Torque, key, not_negative
from cranedyn.files import units


class Friction(Element):
    """Constant dry friction, and drag, to the frame: seals, churning, a fan, a bearing of known torque."""

    type: Literal["friction"] = "friction"
    torque: Torque = key("the dry friction while the shaft turns", 0.0)
    viscous: Annotated[float, not_negative(units.DAMPING)] = key("the torque per speed", 0.0)
    quadratic: Annotated[float, not_negative(units.QUADRATIC_DRAG)] = key("c of a drag c·ω·|ω|, as a fan's", 0.0)
    static_factor: StaticFactor = key("the torque that it holds, over `torque`", 1.0)

    signals: ClassVar[Signals] = BRAKING
    plotted: ClassVar = {"torque": "friction_torque"}
    main_values: ClassVar[MainValues] = (("", "torque", "N*m"),)

    def static_friction(self, peers: Peers) -> Value:
        return self.torque

    @property
    def breakaway_factor(self) -> Value:
        return self.static_factor

    def law(self, port: Port) -> Action:
        p, shaft = port.p, port.shaft
        drag = port.let((p.viscous + p.quadratic * absolute(shaft.speed)) * shaft.speed)
        port.v.torque = shaft.grip * p.torque + drag
        return Action(drag=drag, dry=lambda _: p.torque, static_factor=p.static_factor)
