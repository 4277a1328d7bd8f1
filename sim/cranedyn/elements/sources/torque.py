"""An ideal source of torque."""

from typing import Annotated, Any, ClassVar, Literal

from cranedyn.algebra.functions import Root, maximum
from cranedyn.elements.base import MOTION, Action, Element, Expr, Signals
from cranedyn.elements.port import Port
from cranedyn.elements.spec import key, positive
from cranedyn.files import units

Rating = Annotated[float, positive(units.TORQUE)]


IDEAL_RATING = 1e-12
"""An ideal source's size beside a motor's, so that it takes a share of the load only where no motor does."""


def apply_torque(port: Port, torque: Expr) -> Expr:
    """Record a source's torque and its power."""
    v = port.v
    v.torque = torque
    v.power = v.torque * port.shaft.speed
    return v.torque


class Source(Element):
    """Anything that drives a shaft."""

    rated_torque: Rating | None = key("the continuous torque, for the design check", None)
    peak_torque: Rating | None = key("the permitted peak torque, for the design check", None)
    max_speed: Annotated[float, positive(units.SPEED)] | None = key(
        "the permitted speed; by default 1.5 times the rated or the commanded speed, whichever is more", None
    )

    signals: ClassVar[Signals] = MOTION | {
        "torque": ("N*m", "the torque applied to the shaft"),
        "power": ("W", "torque times speed"),
    }
    figures: ClassVar[Signals] = {
        "rms_torque": ("N*m", "the root mean square of the torque over the run"),
        "drawn": ("J", "the energy that it took from its supply"),
        "returned": ("J", "the energy that it gave back"),
    }
    speed_controlled: ClassVar[bool] = False
    """Whether its command is the speed that it will have."""

    @property
    def nominal_torque(self) -> Any:
        """The continuous torque, if the keys give it."""
        return self.rated_torque

    @property
    def top_speed(self) -> Any:
        """The rated speed, if the keys give it."""
        return None

    def commanded_speed(self, command: Any) -> Any:
        """The speed that a command calls for, or None where it calls for none."""
        return command if self.speed_controlled else None

    def steady_torque(self, speed: Any, command: float) -> Any:
        """The torque once all transients are over, unless it is `speed_controlled`."""
        return command + 0 * speed

    def hand_figures(self, largest_command: float) -> tuple[float | None, float | None]:
        """The mean starting torque and the running speed, for a hand calculation; None where unknown."""
        return largest_command or None, None

    def observe(self, port: Port) -> None:
        v, power = port.v, port.let(sum(port.ledger.work))
        square, returned = port.state(scale=1e3), port.state(scale=10)
        port.flow(square, v.torque**2)
        port.flow(returned, maximum(-power, 0))
        v.rms_torque = Root(square / maximum(port.system.time, 1e-300))
        v.returned = maximum(returned, maximum(-port.ledger.total_work, 0))
        v.drawn = port.ledger.total_work + v.returned


class TorqueSource(Source):
    """An ideal source that applies its command to its shaft."""

    type: Literal["torque"] = "torque"

    channels: ClassVar = {"command": units.TORQUE}

    def law(self, port: Port) -> Action:
        port.ledger.work.append(port.v.power)
        return Action(torque=apply_torque(port, port.command()), rating=IDEAL_RATING)
