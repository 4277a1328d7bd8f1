"""A hybrid system in sympy expressions.

A state is integrated over time. A mode is a value that stays constant until a guard resets it. A guard is a
condition at which the solver stops to switch, as when a shaft sticks.

Definitions may be given in any order. Each names one intermediate value, which keeps the size of the
equations linear in the number of elements.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import sympy

from cranedyn.algebra.functions import POSITION_MARGIN as POSITION_MARGIN
from cranedyn.algebra.functions import SPEED_MARGIN as SPEED_MARGIN
from cranedyn.algebra.functions import TORQUE_MARGIN as TORQUE_MARGIN
from cranedyn.algebra.functions import Expr, Select, Wave
from cranedyn.algebra.functions import Rank as Rank
from cranedyn.errors import LawError

Labels = Mapping[int | None, str | tuple[str, str]]
"""An event's wording, or its identifier and its wording, by the new value. None stands for any other value."""


class Guard(NamedTuple):
    """When `value` is negative, all `resets` are made at once."""

    value: Expr
    resets: Mapping[Expr, Expr]
    owner: int
    rank: Rank
    instant: bool
    """True if it can be violated only at a switch, so that the solver need not search its steps for it."""


class State(NamedTuple):
    """A variable that is integrated. Its absolute tolerance is `scale` times the solver's."""

    symbol: Expr
    initial: Expr
    owner: int
    scale: float
    name: str = ""
    """What a linear model calls it, if no signal equals it."""


class Output(NamedTuple):
    """A signal or a summary value. `{3}` in its name stands for the name of element 3, and `{d0}` for drive 0's."""

    name: str
    unit: str
    value: Expr


class Milestone(NamedTuple):
    """Asks for the time in which the speed `pace` rose from zero to `goal`, which is known only after the run."""

    pace: Expr
    goal: Output


class Watch(NamedTuple):
    """A stepwise value whose changes are logged as events. A change to a value that has no label is no event."""

    owner: int
    value: Expr
    labels: Labels
    values: Mapping[str, Expr] = {}
    """Logged with each change."""


class Input(NamedTuple):
    """The piece of a command that is in force: a parabola from `start`, plus a sine."""

    start: Expr
    offset: Expr
    slope: Expr
    curve: Expr
    amplitude: Expr
    frequency: Expr
    phase: Expr

    def at(self, time: Expr) -> Expr:
        """The command's value."""
        elapsed = time - self.start
        wave = Wave(self.amplitude, self.frequency * elapsed + self.phase)
        return self.offset + elapsed * (self.slope + self.curve * elapsed) + wave

    def rate(self, time: Expr) -> Expr:
        """The command's time derivative."""
        elapsed = time - self.start
        wave = Wave(self.amplitude * self.frequency, self.frequency * elapsed + self.phase + math.pi / 2)
        return self.slope + 2 * self.curve * elapsed + wave


@dataclass
class System:
    """The equations of a machine. Symbols are numbered, so no text of the user's can reach generated code."""

    time: Expr = field(default_factory=lambda: sympy.Symbol("t"))
    parameters: dict[tuple[int, str], Expr] = field(default_factory=dict)
    inputs: dict[tuple[int, str], Input] = field(default_factory=dict)
    modes: dict[Expr, Expr] = field(default_factory=dict)
    states: list[State] = field(default_factory=list)
    rates: dict[Expr, Expr] = field(default_factory=dict)
    definitions: dict[Expr, Expr] = field(default_factory=dict)
    guards: list[Guard] = field(default_factory=list)
    watches: list[Watch] = field(default_factory=list)
    signals: list[Output] = field(default_factory=list)
    figures: list[Output] = field(default_factory=list)
    endings: dict[Expr, tuple[int, str]] = field(default_factory=dict)
    """Modes that end the run once they are set, each with its owner and its wording."""
    handles: dict[str, Expr] = field(default_factory=dict)
    """Modes that the sequencer reads or writes at a switch, by name."""
    gauges: dict[str, Expr] = field(default_factory=dict)
    """Values that the sequencer reads at a switch, by name."""
    milestones: list[Milestone] = field(default_factory=list)
    promised: dict[Expr, str] = field(default_factory=dict)
    """The symbols that wait for a definition, each with what it stands for."""
    _numbers: "count[int]" = field(default_factory=count)

    def symbol(self) -> Expr:
        """A new symbol."""
        return sympy.Symbol(f"x{next(self._numbers)}")

    def awaited(self, meaning: str) -> Expr:
        """A new symbol that is defined later."""
        self.promised[symbol := self.symbol()] = meaning
        return symbol

    def parameter(self, owner: int, key: str) -> Expr:
        """The symbol for a number that is supplied at run time."""
        if (owner, key) not in self.parameters:
            self.parameters[owner, key] = self.symbol()
        return self.parameters[owner, key]

    def input(self, owner: int, channel: str) -> Input:
        """The symbols of a command."""
        if (owner, channel) not in self.inputs:
            self.inputs[owner, channel] = Input(*(self.symbol() for _ in Input._fields))
        return self.inputs[owner, channel]

    def mode(self, initial: Expr = 0) -> Expr:
        """A value that only resets change."""
        symbol = self.symbol()
        self.modes[symbol] = _expression(initial)
        return symbol

    def state(self, owner: int, initial: Expr = 0, scale: float = 1.0, name: str = "") -> Expr:
        """A new state, whose rate is set with `flow`."""
        symbol = self.symbol()
        self.states.append(State(symbol, _expression(initial), owner, scale, name))
        return symbol

    def flow(self, state: Expr, rate: Expr) -> None:
        """Set a state's time derivative."""
        self.rates[state] = _expression(rate)

    def define(self, symbol: Expr, value: Expr) -> None:
        """Define a symbol that `symbol` or `awaited` has made."""
        if symbol in self.definitions:
            raise LawError(f"the variable {self.promised.get(symbol, symbol)} is defined twice.")
        self.definitions[symbol] = _expression(value)

    def let(self, value: Expr) -> Expr:
        """A symbol that stands for `value`."""
        value = _expression(value)
        if value.is_Atom:
            return value
        symbol = self.symbol()
        self.definitions[symbol] = value
        return symbol

    def watch(self, owner: int, value: Expr, labels: Labels, values: Mapping[str, Expr] | None = None) -> None:
        """Log an event whenever `value` changes."""
        self.watches.append(Watch(owner, self.let(value), labels, values or {}))

    def guard(
        self,
        owner: int,
        value: Expr,
        resets: Mapping[Expr, Expr],
        *,
        when: Expr = 1,
        margin: float = 0.0,
        rank: Rank = Rank.MOTION,
        instant: bool = False,
    ) -> None:
        """While `when` is positive, make the resets as soon as `value` falls below −`margin`."""
        guarded = Select(when, self.let(value) + margin, 1)
        resets = {target: _expression(source) for target, source in resets.items()}
        self.guards.append(Guard(guarded, resets, owner, rank, instant))


def dependencies(definitions: Mapping[Expr, Expr], wanted: Iterable[Expr]) -> list[Expr]:
    """The defined symbols that `wanted` depend on. Each comes after those that it depends on itself."""
    ordered: dict[Expr, None] = {}
    opened = set()
    stack = [(symbol, False) for value in wanted for symbol in symbols_of(value)][::-1]
    while stack:
        symbol, ready = stack.pop()
        if ready:
            ordered[symbol] = None
        elif symbol in definitions and symbol not in ordered:
            if symbol in opened:
                raise ValueError(f"the definition of {symbol} is circular")
            opened.add(symbol)
            stack.append((symbol, True))
            stack += [(needed, False) for needed in symbols_of(definitions[symbol])]
    return list(ordered)


def symbols_of(value: Expr) -> list[Expr]:
    """The free symbols in a fixed order, so that the same structure always gives the same code."""
    return sorted(value.free_symbols, key=lambda symbol: symbol.name)


def _expression(value: Expr) -> Expr:
    return sympy.sympify(value, strict=True)
