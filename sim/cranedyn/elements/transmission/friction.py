"""Dry and viscous friction to the frame."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from cranedyn.elements.base import MOTION, Action, Element, Peers, Signals
from cranedyn.elements.spec import StaticFactor, Torque, key, not_negative
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port


class Friction(Element):
    """Constant dry friction and viscous drag to the frame: seals, churning, a bearing of known torque."""

    type: Literal["friction"] = "friction"
    torque: Torque = key("the dry friction while the shaft turns", 0.0)
    viscous: Annotated[float, not_negative(units.DAMPING)] = key("the torque per speed", 0.0)
    static_factor: StaticFactor = key("the torque that it holds, over `torque`", 1.0)

    signals: ClassVar[Signals] = MOTION | {
        "torque": ("N*m", "the torque that it takes off the shaft, positive against forward motion")
    }

    def static_friction(self, peers: Peers) -> float:
        return self.torque

    def law(self, port: "Port") -> Action:
        p, v = port.p, port.v
        drag = p.viscous * v.speed
        v.torque = v.grip * p.torque + drag
        return Action(drag=drag, dry=lambda _: p.torque, static_factor=p.static_factor)
