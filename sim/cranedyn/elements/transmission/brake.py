"""A friction brake."""

from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

import numpy as np

from cranedyn.elements.base import MOTION, Action, Filter, Rotor, Signals
from cranedyn.elements.spec import Duration, StaticFactor, Torque, key, positive
from cranedyn.files import units

if TYPE_CHECKING:
    from cranedyn.elements.port import Port


class Brake(Rotor):
    """Dry friction to the frame. Its command runs from 0, open, to 1, closed, and its inertia defaults to 0."""

    type: Literal["brake"] = "brake"
    torque: Torque = key("the torque while it slips, fully closed")
    static_factor: StaticFactor = key("the torque that it holds, over `torque`", 1.0)
    delay: Duration = key("the dead time after a command, closing or opening", 0.0)
    rise_time: Duration = key("the time from no torque to full torque, and back", 0.0)
    heat_limit: Annotated[float, positive(units.ENERGY)] | None = key(
        "the permitted friction work in one run, for the design check", None
    )

    channels: ClassVar = {"command": units.NUMBER}
    default_command: ClassVar[float] = 1.0
    signals: ClassVar[Signals] = MOTION | {
        "torque": ("N*m", "the torque that it takes off the shaft, positive against forward motion"),
        "closure": ("1", "the command after the delay and the ramp"),
    }
    figures: ClassVar[Signals] = {
        "holds": ("1", "1 if it is closed and still at the end and never slipped from a standstill, else 0"),
        "slip": ("rad", "the angle that it slipped while fully closed, after it had stood still"),
    }

    def check_keys(self) -> None:
        """The inertia may be left out."""

    @property
    def command_filter(self) -> Filter:
        with np.errstate(divide="ignore"):
            return Filter(self.delay, np.divide(1.0, self.rise_time))

    def law(self, port: "Port") -> Action:
        from cranedyn.algebra.functions import Select, absolute, clip
        from cranedyn.algebra.system import Rank

        p, v = port.p, port.v
        v.closure = clip(port.command(), 0, 1)
        running = port.let(p.torque * v.closure)
        v.torque = v.grip * running

        piece = port.system.input(port.index, "command")
        acting = Select(piece.offset + piece.slope * 1e-9 + piece.amplitude**2 - 1e-15, 1, 0)
        port.watch(acting, {1: "closes", 0: "is open"})
        closed = port.let(Select(piece.offset + piece.slope * 1e-3 - (1 - 1e-9), 1, 0))
        stood, slip = port.mode(), port.state()
        still = 1 - v.direction**2
        port.guard(-closed * still, {stood: 1}, when=1 - stood, rank=Rank.RECORD, instant=True)
        port.guard(closed - 1, {stood: 0}, when=stood, rank=Rank.RECORD, instant=True)
        port.flow(slip, stood * absolute(v.speed))
        v.slip = slip
        v.holds = closed * still * Select(slip - 1e-12, 0, 1)
        return Action(
            inertia=p.rotating_inertia,
            dry=lambda _: running,
            static_factor=p.static_factor,
            holds=running * p.static_factor,
        )
