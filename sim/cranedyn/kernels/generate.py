"""The source and the layout of a system's kernels."""

from collections.abc import Iterable
from itertools import accumulate
from typing import Any

import sympy

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.system import System, dependencies
from cranedyn.equations.jacobian import jacobian
from cranedyn.kernels.layout import Layout, Slot, Sparsity
from cranedyn.kernels.printer import kernel_source


class _Places:
    """The order of the states and of the parameter vector."""

    def __init__(self, system: System) -> None:
        rates = list(system.rates.values())
        read = {
            symbol
            for value in (*rates, *(system.definitions[s] for s in dependencies(system.definitions, rates)))
            for symbol in value.free_symbols
        }
        # Along the chain, which keeps the Jacobian banded, and the mere integrals last.
        self.states = sorted(system.states, key=lambda state: (state.symbol not in read, state.owner))
        self.dynamic = sum(state.symbol in read for state in self.states)
        pieces = [symbol for piece in system.inputs.values() for symbol in piece]
        self.p = {symbol: at for at, symbol in enumerate([*system.parameters.values(), *pieces, *system.modes])}
        self.y = {state.symbol: at for at, state in enumerate(self.states)}

    def text(self) -> dict[Expr, str]:
        return {s: f"p[{at}]" for s, at in self.p.items()} | {s: f"y[{at}]" for s, at in self.y.items()}


class _Hoister:
    """Moves all that is constant between switches out of the kernels that run at every step."""

    def __init__(self, system: System, places: _Places) -> None:
        self.system, self.places = system, places
        self.steady = set(places.p)
        self.constants: dict[Expr, Expr] = {}
        self.definitions: dict[Expr, Expr] = {}

    def rewrite(self, values: Iterable[Expr]) -> list[Expr]:
        values = list(values)
        for symbol in dependencies(self.system.definitions, values):
            value = self.system.definitions[symbol]
            if value.free_symbols <= self.steady:
                self.steady.add(symbol)
            elif symbol not in self.definitions:
                self.definitions[symbol] = self._split(value)
        return [self._split(value) for value in values]

    def _split(self, value: Expr) -> Expr:
        if (value.is_Atom and value not in self.steady) or value in self.places.p:
            return value
        if value.free_symbols <= self.steady:
            if value not in self.constants:
                self.constants[value] = symbol = self.system.symbol()
                self.places.p[symbol] = len(self.places.p)
            return self.constants[value]
        if value.is_Add or value.is_Mul:
            steady = [part for part in value.args if part.free_symbols <= self.steady]
            varying = [self._split(part) for part in value.args if part not in steady]
            return value.func(self._split(value.func(*steady)), *varying)
        return value.func(*map(self._split, value.args))


class _Outputs:
    """A kernel's output vector, in which equal values share a slot."""

    def __init__(self, system: System, leading: Iterable[Expr] = ()) -> None:
        self.system, self.values = system, list(leading)
        self.slots: dict[Expr, int] = {}

    def slot(self, value: Expr) -> int:
        meaning = value = sympy.sympify(value, strict=True)
        while meaning in self.system.definitions:
            meaning = self.system.definitions[meaning]
        if meaning not in self.slots:
            self.slots[meaning] = len(self.values)
            self.values.append(value)
        return self.slots[meaning]


def _numbered(values: Iterable[Expr]) -> dict[str, Expr]:
    return {f"out[{at}]": value for at, value in enumerate(values)}


def generate(system: System) -> tuple[dict[str, str], Layout]:
    """The source of each kernel but the Jacobian's, and their layout."""
    places = _Places(system)
    guards = sorted(system.guards, key=lambda guard: guard.rank)
    searched = [guard.value for guard in guards if not guard.instant]
    signals, decisions = _Outputs(system), _Outputs(system, (guard.value for guard in guards))
    resets = [reset for guard in guards for reset in guard.resets.items()]
    described: dict[str, Any] = {
        "signals": [Slot(name, unit, signals.slot(value)) for name, unit, value in system.signals],
        "figures": [Slot(name, unit, decisions.slot(value)) for name, unit, value in system.figures],
        "milestones": [
            (signals.slot(pace), Slot(goal.name, goal.unit, decisions.slot(goal.value)))
            for pace, goal in system.milestones
        ],
        "watches": [
            (
                watch.owner,
                decisions.slot(watch.value),
                {"" if at is None else str(at): text for at, text in watch.labels.items()},
                {name: decisions.slot(value) for name, value in getattr(watch, "values", {}).items()},
            )
            for watch in system.watches
        ],
        "reset_sources": [decisions.slot(source) for _, source in resets],
    }

    hoister = _Hoister(system, places)
    stepwise = {
        "rates": hoister.rewrite(system.rates[state.symbol] for state in places.states),
        "observe": hoister.rewrite([*searched, *signals.values]),
        "decide": hoister.rewrite(decisions.values),
    }
    text = places.text()
    sources = {name: kernel_source(name, _numbered(out), hoister.definitions, text) for name, out in stepwise.items()}
    constants = {text[symbol]: value for value, symbol in hoister.constants.items()}
    sources["refresh"] = kernel_source("refresh", constants, system.definitions, text)
    first = {state.symbol: state.initial for state in places.states} | system.modes
    sources["initial"] = kernel_source("initial", {text[s]: s for s in first}, system.definitions | first, text)

    layout = Layout(
        parameters=list(system.parameters),
        inputs=[(owner, channel, places.p[piece.start]) for (owner, channel), piece in system.inputs.items()],
        size=len(places.p),
        state_owners=[state.owner for state in places.states],
        state_scales=[state.scale for state in places.states],
        dynamic_states=places.dynamic,
        searched_guards=len(searched),
        signal_slots=len(signals.values),
        guard_owners=[guard.owner for guard in guards],
        reset_starts=list(accumulate((len(guard.resets) for guard in guards), initial=0)),
        reset_targets=[places.p[target] if target in places.p else -1 - places.y[target] for target, _ in resets],
        endings=[places.p[mode] for mode in system.endings],
        ending_labels=list(system.endings.values()),
        decisions=len(decisions.values),
        calls=[places.p[mode] for mode in getattr(system, "calls", [])],
        handles={name: places.p[mode] for name, mode in getattr(system, "handles", {}).items()},
        **described,
    )
    return sources, layout


def generate_jacobian(system: System) -> tuple[dict[str, str], Sparsity]:
    """The source of the Jacobian's kernel, and where its outputs belong."""
    places = _Places(system)
    entries = jacobian(system, list(places.y))
    source = kernel_source("jacobian", _numbered(entries.values()), system.definitions, places.text())
    return {"jacobian": source}, Sparsity([row for row, _ in entries], [column for _, column in entries])
