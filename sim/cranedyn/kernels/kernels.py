"""The kernels of a scenario's structure, from the cache or freshly derived."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from cranedyn.kernels.cache import DERIVATION, KERNELS, cached, compiler_errors, is_cached, stored
from cranedyn.kernels.graph import Program, Store, extract
from cranedyn.kernels.layout import Layout, Slot, Sparsity
from cranedyn.kernels.machine_code import Library, emit
from cranedyn.scenario.scenario import Scenario


class Kernels(NamedTuple):
    """Loaded kernels for one case at a time, and their layout."""

    library: Library
    layout: Layout
    program: str
    """The graph of the kernels, as JSON."""

    def in_lanes(self, width: int) -> Library:
        """Return the kernels `rates` and `observe` for `width` cases at once."""
        if width == 1:
            return self.library

        def build() -> tuple[bytes, None]:
            nodes, kernels = json.loads(self.program)
            return _compiled(extract(nodes, {name: kernels[name] for name in ("rates", "observe")}), width), None

        key = ("lanes", self.library.digest, width)
        return cached(key, DERIVATION, "this machine's equations for many cases at once", build).library

    def has_lanes(self, width: int) -> bool:
        """Tell whether `in_lanes` needs no compiler."""
        return is_cached(("lanes", self.library.digest, width), DERIVATION)

    def sampler(self, slots: Sequence[int], width: int) -> tuple[int, int]:
        """Return the address of a kernel that gives just these signals, and how many of the states it reads."""

        def build() -> tuple[bytes, int]:
            nodes, kernels = json.loads(self.program)
            signals = kernels["observe"][self.layout.searched_guards :]
            program = extract(nodes, {"sample": [Store("out", at, signals[slot][2]) for at, slot in enumerate(slots)]})
            return _compiled(program, width), max((node[1] + 1 for node in program.nodes if node[0] == "y"), default=0)

        library, states = cached(("sampler", self.library.digest, slots, width), DERIVATION, "the kept signals", build)
        return library.address("sample"), states


def structure_of(scenario: Scenario) -> tuple[object, ...]:
    """Return all that the equations depend on. It holds no name and no number of the user's."""
    return scenario.structure()


def load_kernels(scenario: Scenario) -> Kernels:
    """Return the kernels that every run needs."""

    def build() -> tuple[bytes, tuple[Layout, str]]:
        from cranedyn.equations.derive import derive
        from cranedyn.kernels.generate import generate

        program, layout = generate(derive(scenario))
        return _compiled(program, 1), (layout, json.dumps(program))

    library, facts = cached(("kernels", scenario.structure()), DERIVATION, "this machine's equations", build, _restore)
    return Kernels(library, *facts)


def _restore(facts: Any) -> tuple[Layout, str]:
    layout = Layout(*facts[0])
    return layout._replace(
        signals=[Slot(*slot) for slot in layout.signals],
        figures=[Slot(*slot) for slot in layout.figures],
        milestones=[(speed, Slot(*goal)) for speed, goal in layout.milestones],
    ), facts[1]


def load_jacobian(scenario: Scenario, names: tuple[str, ...], width: int = 1) -> tuple[Library, Sparsity]:
    """Some of the kernels that rest on the Jacobian, and where their outputs belong."""

    def build() -> tuple[bytes, Sparsity]:
        from cranedyn.equations.derive import derive
        from cranedyn.kernels.generate import generate_jacobian

        (nodes, kernels), sparsity = generate_jacobian(derive(scenario))
        return _compiled(extract(nodes, {name: kernels[name] for name in names}), width), sparsity

    library, facts = cached((names, width, scenario.structure()), DERIVATION, "this machine's Jacobian", build)
    return library, Sparsity(*facts)


def _compiled(program: Program, width: int) -> bytes:
    """Return the machine code, which is also found by the program itself: other structures may lead to the same."""

    def compiled() -> bytes:
        with compiler_errors():
            from cranedyn.kernels.lowering import compile_kernels

            return emit(compile_kernels(program, width), optimise=False)

    return stored(json.dumps([program, width]), KERNELS, compiled)
