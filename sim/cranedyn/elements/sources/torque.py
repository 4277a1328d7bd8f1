"""An ideal source of torque."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from cranedyn.elements.base import MOTION, Action, Element, Expr, Signals
from cranedyn.elements.spec import key, positive
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port

Rating = Annotated[float, positive(units.TORQUE)]


def apply_torque(port: "Port", torque: Expr) -> Expr:
    """Record a source's torque, its power and its root mean square."""
    from cranedyn.algebra.functions import Root, maximum

    v = port.v
    v.torque = torque
    v.power = v.torque * v.speed
    square = port.state(scale=1e3)
    port.flow(square, v.torque**2)
    v.rms_torque = Root(square / maximum(port.system.time, 1e-300))
    return v.torque


class Source(Element):
    """Anything that drives a shaft."""

    rated_torque: Rating | None = key("the continuous torque, for the design check", None)
    peak_torque: Rating | None = key("the permitted peak torque, for the design check", None)

    signals: ClassVar[Signals] = MOTION | {
        "torque": ("N*m", "the torque applied to the shaft"),
        "power": ("W", "torque times speed"),
    }
    figures: ClassVar[Signals] = {"rms_torque": ("N*m", "the root mean square of the torque over the run")}

    @property
    def nominal_torque(self) -> Any:
        """The continuous torque, if the keys give it."""
        return self.rated_torque

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        """The mean starting torque and the running speed, for a hand calculation; None where unknown."""
        return largest_command or None, None


class TorqueSource(Source):
    """An ideal source that applies its command to its shaft."""

    type: Literal["torque"] = "torque"

    channels: ClassVar = {"command": units.TORQUE}

    def law(self, port: "Port") -> Action:
        port.ledger.work.append(port.v.power)
        return Action(torque=apply_torque(port, port.command()))
