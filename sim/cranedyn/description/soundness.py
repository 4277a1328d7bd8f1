"""The rules without which the equations of a rigid group would have no solution, or more than one."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.topology import Crossing, Topology
from cranedyn.elements.base import Element, Mesh, Peers, prefixed
from cranedyn.elements.roles import Role
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.spec import Rule
from cranedyn.elements.structure.trolley import Trolley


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
    """Each element must suit its neighbours, and each rigid group needs an inertia that is positive."""
    shape, elements = machine.topology, machine.elements
    for index, element in enumerate(elements):
        if type(element).working_rules is not Element.working_rules:  # Finding the neighbours takes time.
            yield from prefixed(f'element "{element.name}": ', element.working_rules(machine.peers_of(index)))
    for number, (drive, span) in enumerate(machine.drives.items()):
        motions, own = shape.having(Role.PRESCRIBED_MOTION, span), [elements[at] for at in span]
        for source in (element for element in own if isinstance(element, Source)):
            yield from prefixed(f'element "{source.name}": ', source.drive_rules(own))
        for members, _ in shape.groups(number, rigid):
            if not any(at in motions for at in members):
                yield from _wheel_rules([elements[at] for at in members])
            if not any(at in motions or (at in rigid and at in shape.anchors) for at in members):
                names = ", ".join(f'"{elements[at].name}"' for at in members[:6])
                message = f"the rigid group of {names} has no inertia. Give it an inertia element."
                yield Rule(sum(elements[at].rotating_inertia for at in members) <= 0, f'drive "{drive}"', message)
        meshes = map(machine.mesh, shape.having(Role.GEAR, span))
        if motions[1:] or any(mesh and np.any(mesh.back_efficiency <= 0) for mesh in meshes):
            for cluster in shape.clusters(number, rigid):
                yield from _cluster_rules(machine, cluster, rigid)


def _wheel_rules(group: list[Element]) -> Iterator[Rule]:
    """Wheels that slip turn apart from their trolley, so they need an inertia of their own."""
    for trolley in (part for part in group if isinstance(part, Trolley) and part.adhesion is not None):
        inertia = sum(part.rotating_inertia for part in group if part is not trolley)
        message = "lets the wheels slip, but they have no inertia. Put an inertia element before the trolley."
        yield Rule(inertia <= 0, f'element "{trolley.name}": adhesion', message)


def _cluster_rules(machine: Assembled, cluster: list[Crossing], rigid: frozenset[int]) -> Iterator[Rule]:
    """The needed torque must rise with the acceleration, whichever way power flows through each mesh."""
    elements, shape = machine.elements, machine.topology
    motions = [elements[step.element].name for step in cluster if shape.has(step.element, Role.PRESCRIBED_MOTION)]
    for name in motions[1:]:
        yield Rule(True, f'element "{name}"', f'prescribes the same shaft as "{motions[0]}". Put a shaft between.')
    inertias: dict[int, tuple[Value, Value]] = {}  # By flange: the least and the greatest that lies behind it.
    locking_key = ""
    for index, near, far, forward in reversed(cluster):
        element, mesh = elements[index], machine.mesh(index)
        own = element.rotating_inertia
        if index in rigid and shape.has(index, Role.ROPE):
            own = machine.peers_of(index)["hanging"][0].mass
        low, high = (own + inertia for inertia in inertias.get(far, (0.0, 0.0)))
        if mesh:
            if np.any(mesh.back_efficiency <= 0):
                locking_key = f'element "{element.name}": back_efficiency'
                message = "{} is self-locking, in a branch that is rigid with another drive. Put a shaft after it."
                yield Rule((mesh.back_efficiency <= 0) & (not forward), locking_key, message, mesh.back_efficiency)
            factors = (1 / mesh.efficiency / mesh.ratio**2, mesh.back_efficiency / mesh.ratio**2)
            seen = [s * factor if forward else np.divide(s, factor) for s in (low, high) for factor in factors]
            low, high = (extreme(np.broadcast_arrays(*seen), axis=0) for extreme in (np.min, np.max))
        if shape.has(index, Role.FRICTION_LINK):
            yield from _positive_inertia(low, locking_key)
            low = 0.0
        least, greatest = inertias.get(near, (0.0, 0.0))
        inertias[near] = (least + low, greatest + high)
    if not motions:
        yield from _positive_inertia(inertias[cluster[0].near][0], locking_key)


def _positive_inertia(inertia: Value, locking_key: str) -> Iterator[Rule]:
    message = (
        "is self-locking, and the inertia rigidly behind it makes J_in + η_back·J_out/u² = {} kg*m^2, so the law has "
        "no single answer. Put a shaft after it."
    )
    if locking_key:
        yield Rule(inertia <= 0, locking_key, message, inertia)
