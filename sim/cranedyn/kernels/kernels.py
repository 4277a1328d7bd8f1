"""The kernels of a scenario's structure, from the cache or freshly derived."""

from typing import Any, NamedTuple

from cranedyn.description.scenario import Scenario
from cranedyn.kernels.cache import DERIVATION, KERNELS, cached, stored
from cranedyn.kernels.layout import Layout, Slot, Sparsity
from cranedyn.kernels.machine_code import Library, emit


class Kernels(NamedTuple):
    """Loaded kernels and their layout."""

    library: Library
    layout: Layout


def structure_of(scenario: Scenario) -> tuple[object, ...]:
    """All that the equations depend on. It holds no name and no number of the user's."""
    return scenario.structure()


def load_kernels(scenario: Scenario) -> Kernels:
    """The kernels that every run needs."""
    key = ("kernels", structure_of(scenario))
    return Kernels(*cached(key, DERIVATION, "this machine's equations", lambda: _build(scenario), _layout))


def _layout(facts: Any) -> Layout:
    layout = Layout(*facts)
    return layout._replace(
        signals=[Slot(*slot) for slot in layout.signals],
        figures=[Slot(*slot) for slot in layout.figures],
        milestones=[(pace, Slot(*goal)) for pace, goal in layout.milestones],
    )


def load_jacobian(scenario: Scenario) -> tuple[int, Sparsity]:
    """The address of the Jacobian's kernel, and where its outputs belong."""
    key = ("jacobian", structure_of(scenario))
    library, facts = cached(key, DERIVATION, "this machine's Jacobian", lambda: _build(scenario, jacobian=True))
    return library.address("jacobian"), Sparsity(*facts)


def _build(scenario: Scenario, jacobian: bool = False) -> tuple[bytes, Any]:
    from cranedyn.equations.derive import derive
    from cranedyn.kernels.generate import generate, generate_jacobian

    sources, facts = (generate_jacobian if jacobian else generate)(derive(scenario))

    def compiled() -> bytes:
        from cranedyn.kernels.runtime import compile_kernels

        return emit(compile_kernels(sources))

    return stored(repr(sources), KERNELS, compiled), facts
