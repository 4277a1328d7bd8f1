"""An ideal source of torque."""

from typing import TYPE_CHECKING, ClassVar, Literal

from cranedyn.description.elements.base import MOTION, Action, Element, Expr, Signals
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.description.port import Port

SOURCE_SIGNALS: Signals = MOTION | {
    "torque": ("N*m", "the torque applied to the shaft"),
    "power": ("W", "torque times speed"),
}
SOURCE_FIGURES: Signals = {"rms_torque": ("N*m", "the root mean square of the torque over the run")}


def apply_torque(port: "Port", torque: Expr) -> Expr:
    """Record a source's torque, its power and its root mean square."""
    from cranedyn.algebra.functions import Root, maximum

    v = port.v
    v.torque = torque
    v.power = v.torque * v.speed
    square = port.state(scale=1e4)
    port.flow(square, v.torque**2)
    v.rms_torque = Root(square / maximum(port.system.time, 1e-300))
    return v.torque


class TorqueSource(Element):
    """An ideal source that applies its command to its shaft."""

    type: Literal["torque"] = "torque"

    signals: ClassVar[Signals] = SOURCE_SIGNALS
    figures: ClassVar[Signals] = SOURCE_FIGURES
    channels: ClassVar = {"command": units.TORQUE}

    def law(self, port: "Port") -> Action:
        port.ledger.work.append(port.v.power)
        return Action(torque=apply_torque(port, port.command()))
