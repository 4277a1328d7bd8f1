"""The rules without which a rigid group's law would have no answer, or more than one."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from cranedyn.description.topology import Step, Topology
from cranedyn.elements.base import Element, Mesh, Peers, prefixed
from cranedyn.elements.spec import Rule


class Assembled(Protocol):
    """What these rules need of a machine."""

    @property
    def elements(self) -> Sequence[Element]: ...
    @property
    def drives(self) -> dict[str, range]: ...
    @property
    def topology(self) -> Topology: ...
    def peers_of(self, index: int) -> Peers: ...
    def mesh(self, index: int) -> Mesh | None: ...


def machine_rules(machine: Assembled, rigid: frozenset[int]) -> Iterator[Rule]:
    """Every rigid group needs inertia, and a self-locking gear must not outweigh it."""
    shape, elements = machine.topology, machine.elements
    for index, element in enumerate(elements):
        if element.type in ("drum", "support"):
            yield from prefixed(f'element "{element.name}": ', element.working_rules(machine.peers_of(index)))
    for number, drive in enumerate(machine.drives):
        for members, _ in shape.groups(number, rigid):
            if not any(shape.types[at] == "motion" or (at in rigid and at in shape.anchors) for at in members):
                names = ", ".join(f'"{elements[at].name}"' for at in members[:6])
                message = f"the rigid group of {names} has no inertia. Give it an inertia element."
                yield Rule(sum(elements[at].rotating_inertia for at in members) <= 0, f'drive "{drive}"', message)
        locking = any(np.any(gear.efficiency_back <= 0) for gear in _gears(machine, drive))
        if locking or sum(shape.types[at] == "motion" for at in machine.drives[drive]) > 1:
            for cluster in shape.clusters(number, rigid):
                yield from _cluster_rules(machine, cluster, rigid)


def _gears(machine: Assembled, drive: str) -> list[Any]:
    return [machine.elements[at] for at in machine.drives[drive] if machine.elements[at].type == "gear"]


def _cluster_rules(machine: Assembled, cluster: list[Step], rigid: frozenset[int]) -> Iterator[Rule]:
    """The needed torque must rise with the acceleration, whichever way power flows through each mesh."""
    elements = machine.elements
    motions = [elements[step.element].name for step in cluster if elements[step.element].type == "motion"]
    for name in motions[1:]:
        yield Rule(True, f'element "{name}"', f'prescribes the same shaft as "{motions[0]}". Put a shaft between.')
    slopes: dict[int, tuple[Any, Any]] = {}
    culprit = ""
    for index, near, far, forward in reversed(cluster):
        element, mesh = elements[index], machine.mesh(index)
        own = element.rotating_inertia
        if index in rigid and element.type == "rope":
            own = machine.peers_of(index)["hanging"][0].mass
        low, high = (own + slope for slope in slopes.get(far, (0.0, 0.0)))
        if mesh:
            if np.any(mesh.back_efficiency <= 0):
                culprit = f'element "{element.name}": back_efficiency'
                message = "{} is self-locking, in a branch that is rigid with another drive. Put a shaft after it."
                yield Rule((mesh.back_efficiency <= 0) & (not forward), culprit, message, mesh.back_efficiency)
            factors = (1 / mesh.efficiency / mesh.ratio**2, mesh.back_efficiency / mesh.ratio**2)
            seen = [s * factor if forward else np.divide(s, factor) for s in (low, high) for factor in factors]
            low, high = (extreme(np.broadcast_arrays(*seen), axis=0) for extreme in (np.min, np.max))
        if element.type == "clutch":
            yield from _rising(low, culprit)
            low = 0.0
        slopes[near] = (slopes.get(near, (0.0, 0.0))[0] + low, slopes.get(near, (0.0, 0.0))[1] + high)
    if not motions:
        yield from _rising(slopes[cluster[0].near][0], culprit)


def _rising(slope: Any, culprit: str) -> Iterator[Rule]:
    message = (
        "is self-locking, and the inertia rigidly behind it makes J_in + η_back·J_out/u² = {} kg*m^2, so the law has "
        "no single answer. Put a shaft after it."
    )
    if culprit:
        yield Rule(slope <= 0, culprit, message, slope)
