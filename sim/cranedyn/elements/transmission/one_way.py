"""Sprags and roller freewheels: a one-way clutch between two shafts, and a backstop to the frame."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cranedyn.algebra.functions import Expr, Select, flag
from cranedyn.algebra.numeric import Value
from cranedyn.elements.base import BRAKING, Action, Element, MainValues, Signals
from cranedyn.elements.port import Port
from cranedyn.elements.spec import CHOICE, Rule, Spec, Torque, key, positive
from cranedyn.elements.transmission.clutch import Clutch
from cranedyn.files import units

Direction = Annotated[Literal["forward", "backward"], CHOICE]
_ENGAGED = 1 - 1e-9
_MAIN_VALUES = (("", "torque", "N*m"), ("locks ", "locks", ""))
_FIGURES: Signals = {"overload_slip": ("rad", "the angle that it slipped in the direction in which it should lock")}


class OneWay(Spec):
    """Dry friction that is large in one direction and small in the other."""

    torque: Annotated[float, positive(units.TORQUE)] = key("the most that it carries while locked; then it slips")
    drag_torque: Torque = key("the torque while it overruns", 0.0)
    locks: Direction

    def rules(self) -> Iterator[Rule]:
        message = "{} N*m is not under torque, so it would not run free. Check both."
        yield Rule(self.drag_torque >= self.torque, "drag_torque", message, self.drag_torque)

    @property
    def locking_direction(self) -> int:
        """1 if it locks forward, and −1 if it locks backward."""
        return 1 if self.locks == "forward" else -1

    @property
    def greatest_torque(self) -> Value:
        """The torque at which it starts to slip."""
        return self.torque

    def _friction(self, port: Port, direction: Expr) -> Expr:
        return Select(self.locking_direction * direction, port.p.torque, port.p.drag_torque)

    def _watch_overload(self, port: Port, slip: Expr, side: Expr) -> None:
        """Integrate the slip while its friction acts on the `side` on which it should lock."""
        port.v.overload_slip = angle = port.state()
        port.flow(angle, Select(self.locking_direction * side, self.locking_direction * slip, 0))


class OneWayClutch(OneWay, Clutch):
    """A clutch that locks when its input tries to overtake its output in one direction, and overruns in the other.

    A brake behind it on a side branch, with `locks = "backward"`, lets a hoist lift while the brake stays closed.
    """

    kind: Literal["one_way"] = "one_way"  # type: ignore[assignment]
    locks: Direction = key("the direction in which its input drives its output", "forward")

    figures: ClassVar[Signals] = _FIGURES
    main_values: ClassVar[MainValues] = _MAIN_VALUES
    limits_torque = False

    @property
    def greatest_torque(self) -> Value:
        return self.torque * self.static_factor

    def structure(self) -> tuple[object, ...]:
        return (self.locks,)

    def observe(self, port: Port) -> None:
        engaged = flag(port.command() - _ENGAGED)
        self._watch_overload(port, port.shaft.slip, engaged * port.v.torque)


class Backstop(OneWay, Element):
    """A one-way clutch to the frame. Its shaft turns freely in one direction and cannot turn in the other."""

    type: Literal["backstop"] = "backstop"
    locks: Direction = key("the direction in which its shaft cannot turn", "backward")

    signals: ClassVar[Signals] = BRAKING
    figures: ClassVar[Signals] = _FIGURES
    main_values: ClassVar[MainValues] = _MAIN_VALUES

    def structure(self) -> tuple[object, ...]:
        return (self.locks,)

    def law(self, port: Port) -> Action:
        port.v.torque = port.shaft.grip * self._friction(port, port.shaft.grip)
        holds = port.p.torque if self.locks == "backward" else 0  # A hanging load pulls backward.
        return Action(dry=lambda direction: self._friction(port, direction), holds=holds, one_way=True)

    def observe(self, port: Port) -> None:
        self._watch_overload(port, port.shaft.speed, port.shaft.direction)
