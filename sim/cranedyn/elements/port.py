"""The port, through which an element's law reads its numbers and states its equations."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pydantic import BaseModel

from cranedyn.algebra.functions import POSITION_MARGIN, Expr, Select, flag
from cranedyn.elements.connections import (
    BoomFoot,
    Equations,
    Footing,
    Hook,
    LuffingSpan,
    Seat,
    Shaft,
    Sling,
    Tip,
    Winding,
)
from cranedyn.errors import LawError, suggestion

Label = str | tuple[str, str]
"""An event's identifier and its wording, or the wording alone."""


class Parameters:
    """The numbers of a table as symbols: its keys and its properties."""

    def __init__(self, port: "Port", prefix: str, known: Collection[str]) -> None:
        self._port, self._prefix, self._known = port, prefix, known

    def __getattr__(self, name: str) -> Expr:
        if name not in self._known:
            known = (other for other in self._known if not other.startswith(("_", "model_")))
            what = f'element "{self._port.name}": its law reads the parameter "{self._prefix}{name}", which it lacks'
            raise LawError(f"{what}. {suggestion(name, known)}")
        return self._port.system.parameter(self._port.index, self._prefix + name)


class Variables:
    """An element's signals, summary values and events. A name of its `Shaft` that it does not set is the shaft's."""

    assigned: set[str]

    def __init__(self, port: "Port") -> None:
        vars(self).update(_port=port, _symbols={}, _read=set(), assigned=set())

    def __getattr__(self, name: str) -> Expr:
        self._read.add(name)
        return self._symbol(name)

    def __setattr__(self, name: str, value: Expr) -> None:
        self._port.system.define(self._symbol(name), value)
        self.assigned.add(name)

    def _symbol(self, name: str) -> Expr:
        if name not in self._symbols:
            self._symbols[name] = self._port.system.awaited(f'"{name}" of "{self._port.name}"')
        return self._symbols[name]

    def complete(self, declared: Collection[str], *, strict: bool = True) -> None:
        """Fill in the shaft's values, and refuse a name that is neither declared nor both set and used."""
        for name in self._symbols.keys() - declared - (self.assigned & self._read) if strict else ():
            if name in self.assigned or name not in Shaft.declared:
                what = f'element "{self._port.name}": its law has the variable "{name}", which it does not declare'
                raise LawError(f"{what}. {suggestion(name, [*declared, *Shaft.declared])}")
        for name in Shaft.declared:
            if name not in self.assigned and (name in declared or name in self._symbols):
                setattr(self, name, getattr(self._port.shaft, name))


@dataclass
class Ledger:
    """One element's entries in the energy balance. They have no effect on the motion, so a law adds them last."""

    # Powers, which the run integrates:
    work: list[Expr] = field(default_factory=list)
    loss: list[Expr] = field(default_factory=list)
    carried: list[Expr] = field(default_factory=list)
    """Power that leaves with rope that is wound up, or with a released load."""
    # Energies that add to those three integrals:
    blow: list[Expr] = field(default_factory=list)
    """Work that is done at once. See `Port.sudden_work`."""
    impact: list[Expr] = field(default_factory=list)
    """Energy that is lost at once. See `Port.sudden_loss`."""
    gone: list[Expr] = field(default_factory=list)
    """Energy that is carried off."""
    # Stored energies:
    kinetic: list[Expr] = field(default_factory=list)
    elastic: list[Expr] = field(default_factory=list)
    potential: list[Expr] = field(default_factory=list)
    total_work: Expr = 0
    """The work so far, which `Element.observe` may read."""

    def add(self, **entries: Expr) -> None:
        """Add an entry to each of the lists that are named, as in `add(elastic=k * x**2 / 2, loss=d * v**2)`."""
        for name, entry in entries.items():
            getattr(self, name).append(entry)


class Port:
    """An element's place in the equations.

    `p` has its keys and properties as symbols, `initial` its initial values, and `site` the wind and tilt. `v`
    has its own variables. All else reaches it through its connections, which `connections.py` declares.
    """

    def __init__(self, system: Equations, index: int, element: Any, tables: Mapping[str, Collection[str]]) -> None:
        """`tables` has the names that `p`, `initial` and `site` know, by their prefix."""
        self.system, self.index, self.element, self.name = system, index, element, element.name
        self.reduction = "full"
        """The model that is integrated: "full", "two_mass" or "rigid"."""
        self.rigid = False
        """Whether a reduced model takes this element's elasticity away."""
        self.lumped = False
        """Whether a two-mass model adds the compliance of other springs to this one."""
        self.damped = False
        """Whether bearing friction acts as damping."""
        self.steady = False
        """Whether the run starts in steady running."""
        self.faults: Collection[str] = ()
        """The faults that may happen to it in this run."""
        self.p, self.initial, self.site = (Parameters(self, key, tables[key]) for key in ("", "initial.", "site."))
        self.v = Variables(self)
        self.shaft = Shaft(system, self.name)
        self.windings: list[Winding] = []
        """A drum has one for each of its ropes, and a rope on a drum has one."""
        self.hooks: list[Hook] = []
        """A load has one for each of its ropes, and a rope has one."""
        self.footings: list[Footing] = []
        """A support, a vessel or a deck has one for each part on it. A load has one to the support of its ropes."""
        self.platform: Footing | None = None
        """The deck under a load, or the vessel under a support."""
        self.above: Sling | None = None
        """The hook block that a load hangs from."""
        self.below: Sling | None = None
        """The load that hangs from a hook block."""
        self.seats: list[Seat] = []
        """A jib and its ring or pillar share one."""
        self.carrier: Tip | None = None
        """The tip that a load swings from, or the jib that a trolley or a boom rides on."""
        self.tip: Tip | None = None
        """The own tip of a jib, a boom or a trolley."""
        self.boom_foot: BoomFoot | None = None
        """A boom and the jib that carries it share one."""
        self.span: LuffingSpan | None = None
        """A boom and its luffing rope share one."""
        self.drive: list[Port] = []
        """The ports of all elements of its drive."""
        self.peers: dict[str, Port] = {}
        self.travel: tuple[Expr, Expr] | None = None
        """A working end's travel and its rate, unless they follow from its shaft and its `travel_per_radian`."""
        self.travel_ratio: Expr | None = None
        """The first shaft's angle for a unit of that travel, where the working end itself changes it as it moves."""
        self.ledger = Ledger()
        self.state = partial(system.state, index)
        self.guard = partial(system.guard, index)
        self.watch = partial(system.watch, index)
        self.mode, self.flow = system.mode, system.flow
        self.let: Callable[[Expr], Expr] = system.let

    def numbers(self, prefix: str) -> Parameters:
        """The symbols of an inner table's keys, such as "bearings."."""
        return Parameters(self, prefix, set(names_in(getattr(self.element, prefix.rstrip(".")))))

    def command(self, channel: str = "command") -> Expr:
        """The present value of the element's command."""
        return self.let(self.system.input(self.index, channel).at(self.system.time))

    def command_rate(self) -> Expr:
        """The time derivative of the element's own command."""
        return self.let(self.system.input(self.index, "command").rate(self.system.time))

    def peer(self, kind: str) -> "Port | None":
        """The neighbour of a type, for a law that no connection serves."""
        return self.peers.get(kind)

    def partner(self, kind: str) -> "Port":
        """A `peer` that the machine's checks guarantee."""
        return self.peers[kind]

    def switch(self, value: Expr, margin: float = 0.0) -> Expr:
        """Return a mode that is 1 while `value` is positive, and else 0. The solver stops where it changes."""
        on = self.mode(flag(value))
        self.guard((2 * on - 1) * value, {on: 1 - on}, margin=margin)
        return on

    def side_of(self, value: Expr, low: Expr, high: Expr, *, margin: float, when: Expr = 1, initial: Expr = 0) -> Expr:
        """Return a mode that is 1 while `value` is over `high`, −1 while it is under `low`, and else 0.

        It changes only while `when` is positive.
        """
        side = self.mode(initial)
        self.guard(high - value, {side: 1}, when=when * (1 - side**2), margin=margin)
        self.guard(value - low, {side: -1}, when=when * (1 - side**2), margin=margin)
        self.guard(Select(side, value - high, low - value), {side: 0}, when=when * side**2, margin=margin)
        return side

    def sudden_loss(self, energy: Expr) -> dict[Expr, Expr]:
        """Return the reset that a guard must make in order to book an energy that is lost as it switches."""
        total = self.mode()
        self.ledger.add(impact=total)
        return {total: total + energy}

    def sudden_work(self, energy: Expr) -> dict[Expr, Expr]:
        """Return the reset that a guard must make in order to book work that is done as it switches."""
        total = self.mode()
        self.ledger.add(blow=total)
        return {total: total + energy}

    def end_below_zero(self, value: Expr, label: str) -> None:
        """End the run with a named event when `value` turns negative."""
        ended = self.mode()
        self.guard(value, {ended: 1}, when=1 - ended, margin=POSITION_MARGIN)
        self.watch(ended, {1: label})
        self.system.endings[ended] = (self.index, label)


def names_in(table: BaseModel) -> Iterator[str]:
    """A table's keys and properties."""
    yield from type(table).model_fields
    yield from dir(type(table))
