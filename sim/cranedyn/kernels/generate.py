"""The program and the layout of a system's kernels."""

from collections.abc import Iterable
from itertools import accumulate

import sympy

from cranedyn.algebra.functions import Expr
from cranedyn.algebra.system import System
from cranedyn.equations.jacobian import jacobian
from cranedyn.kernels.elimination import solving_kernels
from cranedyn.kernels.graph import Graph, Program, Store, extract, needed
from cranedyn.kernels.layout import Layout, Slot, Sparsity
from cranedyn.kernels.printer import Printer

_UNPEAKED = (".loss", "energy.residual")
"""A loss only grows, and the residual is the steps' own error, which turns in each of them."""


class Places:
    """The order of the states and of the parameter vector."""

    def __init__(self, system: System) -> None:
        pieces = [symbol for piece in system.inputs.values() for symbol in piece]
        self.p = {symbol: at for at, symbol in enumerate([*system.parameters.values(), *pieces, *system.modes])}
        self.y = {state.symbol: at for at, state in enumerate(system.states)}
        self.time, graph = system.time, Graph()
        rates = list(map(Printer(graph, system.definitions, self.leaves()), system.rates.values()))
        read = {graph.nodes[at][1] for at in needed(graph.nodes, rates) if graph.nodes[at][0] == "y"}
        # States that no rate depends on come last, since a step's stages can leave them out.
        self.states = sorted(system.states, key=lambda state: (self.y[state.symbol] not in read, state.owner))
        self.dynamic = len(read)
        self.y = {state.symbol: at for at, state in enumerate(self.states)}

    def leaves(self) -> dict[Expr, tuple[str, int]]:
        arrays = {"t": {self.time: 0}, "y": self.y, "p": self.p}
        return {symbol: (array, at) for array, places in arrays.items() for symbol, at in places.items()}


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


def _numbered(printer: Printer, values: Iterable[Expr]) -> list[Store]:
    return [Store("out", at, printer(value)) for at, value in enumerate(values)]


def generate(system: System) -> tuple[Program, Layout]:
    """Return each kernel but the Jacobian's, and their layout."""
    places = Places(system)
    guards = sorted(system.guards, key=lambda guard: guard.rank)
    searched = [guard.value for guard in guards if not guard.instant]
    signals, decisions = _Outputs(system), _Outputs(system, (guard.value for guard in guards))
    for name, _, value in system.signals:
        if not name.endswith(_UNPEAKED):
            signals.slot(value)
    peaked = len(signals.values)
    resets = [reset for guard in guards for reset in guard.resets.items()]
    signal_slots = [Slot(name, unit, signals.slot(value)) for name, unit, value in system.signals]
    figures = [Slot(name, unit, decisions.slot(value)) for name, unit, value in system.figures]
    milestones = [
        (signals.slot(speed), Slot(goal.name, goal.unit, decisions.slot(goal.value)))
        for speed, goal in system.milestones
    ]
    watches = [
        (
            watch.owner,
            decisions.slot(watch.value),
            {"" if at is None else str(at): text for at, text in watch.labels.items()},
            {name: decisions.slot(value) for name, value in watch.values.items()},
        )
        for watch in system.watches
    ]
    gauges = {name: decisions.slot(value) for name, value in system.gauges.items()}
    reset_sources = [decisions.slot(source) for _, source in resets]

    graph, leaves = Graph(), places.leaves()
    printer = Printer(graph, system.definitions, leaves)
    stepwise = {
        "rates": _numbered(printer, (system.rates[state.symbol] for state in places.states)),
        "observe": _numbered(printer, [*searched, *signals.values]),
        "decide": _numbered(printer, decisions.values),
    }
    kernels, constants = graph.hoist(stepwise, len(places.p))
    first = {state.symbol: state.initial for state in places.states} | system.modes
    at_start = Printer(graph, system.definitions | first, leaves)
    kernels |= {"refresh": constants, "initial": [Store(*leaves[symbol], at_start(symbol)) for symbol in first]}

    layout = Layout(
        parameters=list(system.parameters),
        inputs=[(owner, channel, places.p[piece.start]) for (owner, channel), piece in system.inputs.items()],
        size=len(places.p) + len(constants),
        state_owners=[state.owner for state in places.states],
        state_scales=[state.scale for state in places.states],
        dynamic_states=places.dynamic,
        searched_guards=len(searched),
        signal_slots=len(signals.values),
        peaked_slots=peaked,
        guard_owners=[guard.owner for guard in guards],
        reset_starts=list(accumulate((len(guard.resets) for guard in guards), initial=0)),
        reset_targets=[places.p[target] if target in places.p else -1 - places.y[target] for target, _ in resets],
        endings=[places.p[mode] for mode in system.endings],
        ending_labels=list(system.endings.values()),
        decisions=len(decisions.values),
        handles={name: places.p[mode] for name, mode in system.handles.items()},
        signals=signal_slots,
        figures=figures,
        milestones=milestones,
        watches=watches,
        gauges=gauges,
        reset_sources=reset_sources,
    )
    return extract(graph.nodes, kernels), layout


def generate_jacobian(system: System) -> tuple[Program, Sparsity]:
    """Return the kernels of the Jacobian and of an implicit step's equations, and the Jacobian's sparsity."""
    places, graph = Places(system), Graph()
    entries = jacobian(system, list(places.y))
    stores = _numbered(Printer(graph, system.definitions, places.leaves()), entries.values())
    kernels = solving_kernels(graph, {at: store.node for at, store in zip(entries, stores, strict=True)}, len(places.y))
    sparsity = Sparsity([row for row, _ in entries], [column for _, column in entries], len(kernels["factor"]))
    return extract(graph.nodes, kernels | {"jacobian": stores}), sparsity
