"""A friction brake."""

from typing import Annotated, ClassVar, Literal

import numpy as np

from cranedyn.algebra.functions import POSITION_MARGIN, Rank, Select, absolute, clip, flag
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import BRAKING, SHOWN_INERTIA, Action, Events, Filter, MainValues, Rotor, Signals
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.peers import Peers
from cranedyn.elements.port import Port
from cranedyn.elements.spec import CHOICE, Duration, StaticFactor, Torque, key, positive
from cranedyn.files import units

FULLY_CLOSED = 1 - 1e-9
_ROUND_OFF = 1e-15
# The command is read this many seconds ahead, so that a ramp counts from its start.
_JUST_AFTER, _SOON_AFTER = 1e-9, 1e-3


class Brake(Rotor):
    """Dry friction to the frame. Its command runs from 0, open, to 1, closed, and its inertia defaults to 0."""

    type: Literal["brake"] = "brake"
    torque: Torque = key("the torque while it slips, fully closed")
    static_factor: StaticFactor = key("the torque that it holds, over `torque`", 1.0)
    delay: Duration = key("the dead time after a command to close, and by default to open", 0.0)
    rise_time: Duration = key("the time from no torque to full torque, and by default back", 0.0)
    opening_delay: Duration | None = key("the dead time after a command to open", None)
    opening_time: Duration | None = key("the time from full torque to none", None)
    role: Annotated[Literal["service", "safety"], CHOICE] = key(
        "steps work a `service` brake; a `safety` brake stays open until a command or a trigger closes it", "service"
    )
    heat_limit: Annotated[float, positive(units.ENERGY)] | None = key(
        "the permitted friction work in one run, for the design check", None
    )

    channels: ClassVar = {"command": units.NUMBER}
    default_command: ClassVar[float] = 1.0
    signals: ClassVar[Signals] = BRAKING | {"closure": ("1", "the command after the delay and the ramp")}
    figures: ClassVar[Signals] = {
        "holds": ("1", "1 if it is closed and still at the end and never slipped from a standstill, else 0"),
        "slip": ("rad", "the angle that it slipped while fully closed, after it had stood still"),
    }

    events: ClassVar[Events] = {"acting": {1: ("brake_closes", "closes"), 0: ("brake_opens", "is open")}}
    main_values: ClassVar[MainValues] = (("", "torque", "N*m"), SHOWN_INERTIA)
    headlines: ClassVar = {"loss.final": "Brake heat"}
    headline_order = 110

    def check_keys(self) -> None:
        """The inertia may be left out."""

    @property
    def uncommanded(self) -> float:
        return 0.0 if self.role == "safety" else 1.0

    @property
    def command_filter(self) -> Filter:
        with np.errstate(divide="ignore"):
            opening = None if self.opening_time is None else np.divide(1.0, self.opening_time)
            return Filter(self.delay, np.divide(1.0, self.rise_time), 0.0, self.opening_delay, opening)

    def hand_terms(self, symbols: Symbols, peers: Peers, friction: Value) -> HandTerms:
        terms = super().hand_terms(symbols, peers, friction)
        return terms._replace(brake=symbols.own("B", self.torque * self.uncommanded, "N*m", "braking torque"))

    def law(self, port: Port) -> Action:
        p, v = port.p, port.v
        v.closure = clip(port.command(), 0, 1)
        running = port.let(p.torque * v.closure)
        v.torque = port.shaft.grip * running
        return Action(
            inertia=p.rotating_inertia,
            dry=lambda _: running,
            static_factor=p.static_factor,
            holds=running * p.static_factor,
        )

    def observe(self, port: Port) -> None:
        """Measure the angle that it slips while fully closed, after it has stood still."""
        v, piece = port.v, port.system.input(port.index, "command")
        v.acting = flag(piece.offset + piece.slope * _JUST_AFTER + piece.amplitude**2 - _ROUND_OFF)
        closed = port.let(flag(piece.offset + piece.slope * _SOON_AFTER - FULLY_CLOSED))
        stood, still = port.mode(), 1 - port.shaft.direction**2
        port.guard(-closed * still, {stood: 1}, when=1 - stood, rank=Rank.RECORD, instant=True)
        port.guard(closed - 1, {stood: 0}, when=stood, rank=Rank.RECORD, instant=True)
        v.slip = slip = port.state()
        port.flow(slip, stood * absolute(port.shaft.speed))
        v.holds = closed * still * Select(slip - POSITION_MARGIN, 0, 1)
