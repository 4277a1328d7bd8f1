"""A machine: its elements, and what follows from how they are joined."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.description.soundness import machine_rules
from cranedyn.description.topology import NOWHERE, Crossing, Group, Topology
from cranedyn.description.wiring import topology_of
from cranedyn.elements.base import Element, Mesh, Peers
from cranedyn.elements.peers import Hanging, LoadData, RopeData, Slung
from cranedyn.elements.rigging.drum import Drum
from cranedyn.elements.roles import Role
from cranedyn.elements.sources.torque import Source
from cranedyn.elements.spec import Rule
from cranedyn.elements.transmission.brake import Brake
from cranedyn.files.cache import class_key
from cranedyn.files.documents import Document, matching, plain_key

Kind = TypeVar("Kind", bound=Element)


@dataclass(frozen=True)
class Machine:
    """All elements in one row, and each drive's range in it. In a sweep a number may hold one value a case."""

    elements: tuple[Element, ...]
    drives: dict[str, range]
    lists: dict[str, range] = field(default_factory=dict)
    """The lists as they were written, of which a drive has one or several."""

    @cached_property
    def topology(self) -> Topology:
        """How the elements are joined."""
        return topology_of(self.elements, (self.lists or self.drives).values(), self.drives)

    @property
    def is_built_in(self) -> bool:
        """Whether it has no element of the user's own, so that a worker process can read it."""
        return all(element.is_built_in() for element in self.elements)

    def check_order(self) -> None:
        """Refuse an order of elements that makes no physical sense."""
        assert self.topology

    def with_elements(self, elements: list[Element]) -> "Machine":
        """A copy with other elements in the same places."""
        return replace(self, elements=tuple(elements))

    def with_values(self, values: Mapping[str, Value]) -> "Machine":
        """A copy with numbers replaced unchecked, in SI, by keys like "load.mass"."""
        elements = list(self.elements)
        for key, value in values.items():
            owner, *path = key.split(".")
            for index in self.named(owner):
                elements[index] = elements[index].with_value(path, value)
        return self.with_elements(elements)

    def document(self) -> Document:
        """The `drive` table as TOML would hold it."""
        return {
            name: [self.elements[at].document() for at in span] for name, span in (self.lists or self.drives).items()
        }

    def structure(self, reduction: str) -> tuple[object, ...]:
        """All of it that the equations depend on."""
        elements = [(class_key(type(element)), *element.structure()) for element in self.elements]
        return elements, self.topology.key, reduction, sorted(self.rigid(reduction))

    def index(self, name: object) -> int:
        """The index of the element with a name, in any letter case."""
        names = [element.name for element in self.elements]
        return names.index(matching(name, names, "element"))

    def named(self, name: str) -> list[int]:
        """The element with a name, or all copies of the one in a counted branch."""
        copies = [at for at, e in enumerate(self.elements) if e.copy_of and plain_key(e.copy_of) == plain_key(name)]
        return copies or [self.index(name)]

    def drive_of(self, index: int) -> str:
        """The name of the drive that an element is in."""
        return next(name for name, span in self.drives.items() if index in span)

    def number(self, drive: str) -> int:
        """A drive's place among the drives."""
        return list(self.drives).index(drive)

    def of_type(self, kind: str, drive: str | None = None) -> list[Any]:
        """The elements of a type, in one drive or in all."""
        span = self.drives[drive] if drive else range(len(self.elements))
        return [self.elements[index] for index in span if self.elements[index].type == kind]

    def working_end(self, drive: str) -> int:
        """What a drive is there to move: its jib or trolley, or else its first rope that lifts, or its last shaft."""
        return self.topology.working_ends[self.number(drive)]

    def kind(self, drive: str) -> str:
        """The kind of a drive, such as "hoist". `Scenario.drives` says what each drive can do."""
        return self.elements[self.working_end(drive)].drive_kind

    def hoists(self, drive: str) -> bool:
        """Whether a drive lifts a load."""
        return self.kind(drive) == "hoist"

    def steps(self, drive: str) -> list[Crossing]:
        """A walk from a drive's first shaft through all of it."""
        return self.topology.steps[self.number(drive)]

    def groups(self, drive: str, rigid: frozenset[int]) -> list[Group]:
        """The drive's rigid groups, from the motor. A rope and its load go with their drum."""
        return self.topology.groups(self.number(drive), rigid)

    def neighbours(self, drive: str) -> list[int]:
        """The drive's elements, then those of the drives that hang from it or that it hangs from."""
        return self.topology.neighbours(self.number(drive))

    @property
    def joints(self) -> list[tuple[str, str]]:
        """The pairs of a drive and the one that it hangs from."""
        pairs = [(self.drive_of(lower), self.drive_of(upper)) for lower, upper in self.topology.carriers.items()]
        return [pair for pair in pairs if pair[0] != pair[1]]

    def peers_of(self, index: int) -> Peers:
        """An element's neighbours by type, found by connection. "hanging" lists the ropes that it bears."""
        shape, elements = self.topology, self.elements
        hanging = [self._hanging_on(at) for at in shape.hanging[index]]
        return cast(Peers, {kind: elements[at] for kind, at in shape.peers[index].items()} | {"hanging": hanging})

    def peer(self, index: int, kind: type[Kind]) -> Kind | None:
        """An element's neighbour of a class, if it has one."""
        peers = (self.elements[at] for at in self.topology.peers[index].values())
        return next((peer for peer in peers if isinstance(peer, kind)), None)

    def element_as(self, index: int, kind: type[Kind]) -> Kind:
        """The element at an index, which is known to be of a class."""
        element = self.elements[index]
        assert isinstance(element, kind)
        return element

    def peers(self, drive: str) -> dict[str, Any]:
        """The neighbours of a drive's working end. It is kept for programs that were written for release 0.2."""
        return dict(self.peers_of(self.working_end(drive)))

    def ropes_of(self, load: int) -> list[int]:
        """The ropes that a load hangs on."""
        return self.topology.ropes_of(load)

    def drum_of(self, rope: int) -> Drum | None:
        """The drum on which a rope lies, if it lies on one."""
        return self.element_as(self.topology.anchors[rope], Drum) if self.topology.hoisting(rope) else None

    def stored_travel(self, rope: int) -> float:
        """The hook travel, in metres, that empties a rope's drum. It is infinite if that is unknown."""
        drum, peers = self.drum_of(rope), self.peers_of(rope)
        if drum is None or drum.wound_turns is None:
            return math.inf
        return float(drum.stored_length(drum.wound_turns, peers) / peers["rope"].reeving)

    def rope_share(self, rope: int) -> Value:
        """The part of its load's weight that a rope carries at rest: its part of their stiffness. A sling has all."""
        ropes = [rope] if rope in self.topology.slings else self.ropes_of(self.topology.hooks[rope])
        if len(ropes) == 1:
            return 1.0
        stiffnesses = {at: cast(RopeData, self.elements[at]).hook_stiffness for at in ropes}
        return stiffnesses[rope] / sum(stiffnesses.values())

    def _hanging_on(self, rope: int) -> Hanging:
        """A rope or a sling with all that hangs below it."""
        load = self.topology.load_of(rope)
        slings = [at for at in self.topology.slings_of(load) if rope in self.topology.hooks or at > rope]
        # The wiring has checked their roles. They need not be subclasses of our own rope and load.
        ropes, loads = cast(Sequence[RopeData], self.elements), cast(Sequence[LoadData], self.elements)
        slung = tuple(Slung(loads[at - 1], ropes[at]) for at in slings)
        return Hanging(ropes[rope], loads[load], self.rope_share(rope), slung)

    def mesh(self, index: int) -> Mesh | None:
        """A gear's or a hoisting rope's ratio and efficiencies at the start."""
        return self._meshes[index]

    @cached_property
    def _meshes(self) -> list[Mesh | None]:
        return [element.mesh(self._peers_of_rope(index)) for index, element in enumerate(self.elements)]

    def _peers_of_rope(self, index: int) -> Peers:
        """Only a rope's ratio depends on its neighbours, and finding them takes time."""
        return self.peers_of(index) if index in self.topology.anchors else {}

    @cached_property
    def ratios(self) -> list[Value]:
        """For each element, the speed of its drive's first shaft over that of its own output side."""
        shape = self.topology
        found: dict[int, Value] = {NOWHERE: 1.0}
        for steps in shape.steps:
            found[steps[0].near] = 1.0
            for index, near, far, forward in steps:
                ratio = self.elements[index].speed_ratio(self._peers_of_rope(index))
                found[far] = found[near] * ratio if forward else found[near] / ratio
        loads = {load: shape.outputs[rope] for rope, load in reversed(shape.hooks.items())}
        return [found[loads.get(index, flange)] for index, flange in enumerate(shape.outputs)]

    def travel_ratio(self, drive: str) -> Value:
        """The first shaft's speed over the working end's: in rad/m for a hook or a trolley."""
        index = self.working_end(drive)
        return self.ratios[index] / self.elements[index].travel_per_radian

    def parallel(self, drive: str) -> list[list[int]]:
        """The sets of like elements that work side by side, in different branches."""
        shape, span = self.topology, self.drives[drive]
        sets = [ropes for at in span if len(ropes := self.ropes_of(at)) > 1]
        motors = [at for at in span if isinstance(e := self.elements[at], Source) and not e.prescribes_motion]
        brakes = [at for at in span if isinstance(self.elements[at], Brake)]
        others = (shape.having(role, span) for role in (Role.FRICTION_LINK, Role.ELASTIC_LINK, Role.GEAR))
        for alike in (motors, brakes, *others):
            below = {index: shape.downstream(shape.outputs[index]) for index in alike}
            places: dict[object, list[int]] = {}
            for index in alike:
                ends = {
                    shape.hooks.get(at, at) for at in (index, *below[index]) if not shape.following(shape.outputs[at])
                }
                places.setdefault((frozenset(ends), sum(at in below for at in below[index])), []).append(index)
            sets += [indices for indices in places.values() if len(indices) > 1]
        return sets

    def kept_spring(self, drive: str) -> int | None:
        """The first spring of the two-mass model: the rope, or else the shaft that is softest at the first shaft."""
        return next((int(np.ravel(kept)[0]) for kept in self._kept(drive)), None)

    def kept_springs(self, drive: str) -> Any:
        """The two-mass model's springs for each case of a sweep, or one number if all cases agree."""
        kept = self._kept(drive)
        return np.column_stack(np.broadcast_arrays(*kept)) if any(map(np.ndim, kept)) else [*kept, -1][0]

    def _kept(self, drive: str) -> list[Any]:
        """The ropes, or else the softest shaft of each branch."""
        if ropes := [index for index in self.drives[drive] if index in self.topology.hooks]:
            return ropes
        elements: Any = self.elements
        found = []
        for shafts in self.topology.segments[self.number(drive)]:
            rates = [np.divide(elements[index].spring_rate, np.square(self.ratios[index])) for index in shafts]
            found.append(np.array(shafts)[np.argmin(np.broadcast_arrays(*rates), axis=0)])
        return found

    def rigid(self, reduction: str) -> frozenset[int]:
        """The shafts, supports, ropes and loads whose own motion a reduction takes away."""
        if reduction == "full":
            return frozenset()
        yielding = Role.ELASTIC_LINK | Role.SUPPORT
        if reduction == "rigid":
            return frozenset(self.topology.having(yielding | Role.ROPE | Role.LOAD)).union(self.topology.anchors)
        kept = [np.ravel(at)[0] for drive in self.drives for at in self._kept(drive)]
        return frozenset(at for at in self.topology.having(yielding) if at not in kept)

    def rules(self, reduction: str) -> Iterator[Rule]:
        """What must hold between the numbers of different elements."""
        return machine_rules(self, self.rigid(reduction))
