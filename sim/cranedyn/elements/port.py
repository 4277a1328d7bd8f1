"""What an element's law may see and say. Only derivation imports this, since it loads sympy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.system import POSITION_MARGIN, System, Watch
from cranedyn.elements.base import Element


class Names:
    """Symbols by attribute: reading one makes it, and assigning to it defines it."""

    def __init__(self, make: Callable[[str], Expr], define: Callable[[Expr, Expr], None] | None = None) -> None:
        self.__dict__.update(_make=make, _define=define, assigned=set())

    def __getattr__(self, name: str) -> Expr:
        return self.__dict__.setdefault(name, self._make(name))

    def __setattr__(self, name: str, value: Expr) -> None:
        self._define(getattr(self, name), value)
        self.assigned.add(name)


@dataclass
class Ledger:
    """One element's entries in the energy balance: powers, and stored energies."""

    work: list[Expr] = field(default_factory=list)
    loss: list[Expr] = field(default_factory=list)
    carried: list[Expr] = field(default_factory=list)
    """Power that leaves with the rope as it is wound up."""
    impact: list[Expr] = field(default_factory=list)
    """Energy lost at once, as a mode that resets add to."""
    kinetic: list[Expr] = field(default_factory=list)
    elastic: list[Expr] = field(default_factory=list)
    potential: list[Expr] = field(default_factory=list)


class Port:
    """An element's place in the equations.

    `p` has the element's keys and properties as symbols, `initial` its initial values, and `site` the
    wind and tilt. `v` has its variables, which it or its neighbours define in any order; those that the
    element lists as signals are written to the result. The chain defines these in `v`, on the element's
    output side:

    | speed, angle, acceleration | the shaft's motion |
    | direction | 1, −1, or 0 while the shaft sticks |
    | grip | friction over its running value: the direction, or at rest the part that is called on |
    | passed, taken | the torque handed on toward the load, and that at the input |
    | holding | the torque that the hanging load needs here at the start |
    | burden | the same with every brake open |
    | reach | the first shaft's speed over this one's |
    | drive_inertia | the drive's rigid inertia, reduced to this shaft without losses |
    | slip | across a shaft or a clutch: the input's speed less the output's |
    | lumped_compliance | in a two-mass model: the other springs, reduced to the one that is kept |
    """

    def __init__(self, system: System, index: int, element: Element, rigid: bool, damped: bool) -> None:
        self.system, self.index, self.element = system, index, element
        self.rigid = rigid
        """Whether a reduced model takes this element's elasticity away."""
        self.damped = damped
        """Whether bearing friction acts as damping."""
        self.lumped = False
        """Whether this spring stands for all of its drive's."""
        self.p: Any = self.numbers("")
        self.initial: Any = self.numbers("initial.")
        self.site: Any = self.numbers("site.")
        self.v: Any = Names(lambda _: system.symbol(), system.define)
        self.ledger = Ledger()
        self.peers: list[Port] = []
        self.state = partial(system.state, index)
        self.guard = partial(system.guard, index)
        self.mode, self.flow, self.let = system.mode, system.flow, system.let

    def numbers(self, prefix: str) -> Any:
        """The symbols of an inner table's keys, such as "bearings."."""
        return Names(lambda name: self.system.parameter(self.index, prefix + name))

    def command(self, channel: str = "command") -> Expr:
        """The present value of the element's command."""
        return self.let(self.system.input(self.index, channel).at(self.system.time))

    def peer(self, kind: str) -> "Port | None":
        """The element of a type in this drive, or else in the drive that a rope joins it to."""
        return next((port for port in self.peers if port.element.type == kind), None)

    def partner(self, kind: str) -> "Port":
        """A `peer` that the machine's checks guarantee."""
        return next(port for port in self.peers if port.element.type == kind)

    def watch(self, value: Expr, labels: Mapping[int | None, str]) -> None:
        """Log an event whenever `value` changes."""
        self.system.watches.append(Watch(self.index, self.let(value), labels))

    def end_below_zero(self, value: Expr, label: str) -> None:
        """End the run with a named event when `value` turns negative."""
        ended = self.mode()
        self.guard(value, {ended: 1}, when=1 - ended, margin=POSITION_MARGIN)
        self.watch(ended, {1: label})
        self.system.endings[ended] = (self.index, label)
