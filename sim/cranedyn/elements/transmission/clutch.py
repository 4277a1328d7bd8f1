"""A slip clutch or torque limiter."""

from typing import TYPE_CHECKING, ClassVar, Literal

from cranedyn.elements.base import Action, Element, Signals
from cranedyn.elements.spec import StaticFactor, Torque, key
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port


class Clutch(Element):
    """Dry friction between two rigid groups. Its command, from 0 to 1, scales the torque."""

    type: Literal["clutch"] = "clutch"
    torque: Torque = key("the torque while it slips")
    static_factor: StaticFactor = key("the torque at which it starts to slip, over `torque`", 1.0)

    channels: ClassVar = {"command": units.NUMBER}
    default_command: ClassVar[float] = 1.0
    initials: ClassVar[tuple[str, ...]] = ()
    signals: ClassVar[Signals] = {
        "torque": ("N*m", "the torque that it carries toward the load"),
        "slip": ("rad/s", "the input's speed less the output's"),
    }

    def law(self, port: "Port") -> Action:
        """The chain decides whether it slips, from these two torques."""
        from cranedyn.algebra.functions import clip

        port.v.running_torque = port.p.torque * clip(port.command(), 0, 1)
        port.v.static_torque = port.p.static_factor * port.v.running_torque
        return Action()
