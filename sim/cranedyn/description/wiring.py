"""From lists of elements to a `Topology`. What makes no physical sense is refused here, by name."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import count

from cranedyn import limits
from cranedyn.description.ordering import OrderedLists, WiredElement
from cranedyn.description.topology import NOWHERE, Topology
from cranedyn.elements.base import Element
from cranedyn.elements.roles import Role

_ANCHOR = Role.DRUM | Role.CARRIER
"""What can hold a rope's upper end."""


def topology_of(elements: Iterable[Element], lists: Iterable[range], drives: Mapping[str, range]) -> Topology:
    """How elements are joined, from the ranges of their lists and of their drives.

    Raises:
        InputError: The order of the elements makes no physical sense.
    """
    parts = (WiredElement.of(element) for element in elements)
    return _wire(tuple(parts), tuple(lists), tuple(drives.items()))


@lru_cache(maxsize=64)
def _wire(parts: tuple[WiredElement, ...], lists: tuple[range, ...], drives: tuple[tuple[str, range], ...]) -> Topology:
    """The topology of lists that have been gathered into their drives."""
    return _Wiring(parts, lists, dict(drives)).topology


class _Wiring(OrderedLists):
    def __init__(self, parts: tuple[WiredElement, ...], lists: tuple[range, ...], drives: dict[str, range]) -> None:
        super().__init__(parts, lists, drives)
        self.types, roles = tuple(part.type for part in parts), tuple(part.roles for part in parts)
        opposite = frozenset(at for at, part in enumerate(parts) if part.opposite)
        spans = tuple(drives.values())
        shape = Topology(self.types, roles, *self._flanges(), spans, self.hooks, self.slings, self.decks, opposite)
        self.topology = shape
        for rope in (*self.hooks, *shape.having(Role.WOUND_ROPE)):
            shape.anchors[rope] = self._anchor(rope)
            if rope not in self.hooks and not shape.hoisting(rope):
                raise self.refuse(rope, "must follow a drum, with no gear, shaft or clutch between.")
        for index in shape.having(Role.LOAD | Role.CARRIER):
            self._hang(index)
        for sling, load in self.slings.items():
            if load in shape.carriers:
                shape.carriers[sling - 1] = shape.carriers[load]
        for number, span in enumerate(spans):
            self._check_drive(number, span)

    def _flanges(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        inputs, outputs, numbers = [NOWHERE] * len(self.parts), [NOWHERE] * len(self.parts), count()
        train_of: dict[int, int] = {}
        for number, span in enumerate(self.lists):
            flange = next(numbers)
            for index in span:
                train_of[index] = number
                if not self.has(index, Role.OFF_SHAFT) and index not in self.slings:
                    inputs[index] = flange
                    outputs[index] = flange = next(numbers)
        for span in self.lists:
            for index in span:
                if not self.has(index, Role.JOIN) or index - 1 in self.hooks:
                    continue
                target = self.target(index, "to")
                own, other = train_of[index], train_of[target]
                if own == other:
                    message = f'to: "{self.parts[target].name}" is on the same shafts already, which makes a loop.'
                    raise self.refuse(index, f"{message} Shafts form a tree: only ropes may meet again, at a load.")
                train_of = {at: other if train == own else train for at, train in train_of.items()}
                old, new = inputs[index + 1] if index == span[0] else outputs[index - 1], outputs[target]
                inputs, outputs = ([new if f == old else f for f in flanges] for flanges in (inputs, outputs))
        return tuple(inputs), tuple(outputs)

    def _anchor(self, rope: int) -> int:
        """The nearest drum, jib or trolley before a rope on its own shaft."""
        shape = self.topology
        flanges = [shape.inputs[rope]]
        for flange in flanges:
            for index in shape.touching[flange]:
                if shape.outputs[index] == flange and not self.has(index, Role.GEAR | Role.LINK):
                    if self.has(index, _ANCHOR):
                        return index
                    flanges.append(shape.inputs[index])
        raise self.refuse(rope, "must follow a drum or a jib, or a trolley, with no gear, shaft or clutch between.")

    def _hang(self, index: int) -> None:
        """Note what a load swings from and stands on, or what a trolley runs on."""
        shape, carriers = self.topology, set[int]()
        if self.has(index, Role.CARRIER) and self.parts[index].tied_to is not None:
            carriers.add(jib := self.target(index, "on"))
            if not self.has(jib, Role.SLEWING):
                raise self.refuse(index, "on: must name a jib.")
        ropes = shape.ropes_of(index)
        for rope in ropes:
            if self.parts[rope].tied_to is not None:
                carriers.add(carrier := self.target(rope, "hangs_from"))
                if not self.has(carrier, Role.CARRIER) or not shape.hoisting(rope):
                    raise self.refuse(rope, "hangs_from: must name a jib or a trolley, and belongs on a drum's rope.")
            elif not shape.hoisting(rope):
                if len(ropes) > 1 or rope in shape.opposite:
                    raise self.refuse(rope, "needs a drum, to share a load or to be wound the opposite way.")
                carriers.add(shape.anchors[rope])
        if len(carriers) > 1:
            raise self.refuse(index, "has ropes that hang from different places. Give them one hangs_from.")
        if len({rope in shape.opposite for rope in ropes}) > 1:
            raise self.refuse(index, "has ropes that are wound against each other. Give them one winding.")
        for carrier in carriers:
            if carrier in shape.carriers.values():
                what = f'that {self.types[carrier]}, "{self.parts[carrier].name}", has a rope or a trolley already'
                raise self.refuse(ropes[0] if ropes else index, f"{what}. Keep one load on it.")
            shape.carriers[index] = carrier

    def _check_drive(self, number: int, span: range) -> None:
        shape = self.topology

        def every(role: Role) -> list[int]:
            return shape.having(role, span)

        for index in every(Role.LINK):
            sides = (shape.touching[flange] for flange in (shape.inputs[index], shape.outputs[index]))
            if any(all(self.has(other, Role.LINK) for other in side) for side in sides):
                raise self.refuse(index, "has a rigid group without inertia on one side. Put an inertia on both sides.")
        luffing = [shape.anchors[rope] for rope in every(Role.WOUND_ROPE)]
        if every(Role.CARRIER) and (second := [at for at in every(_ANCHOR) if at not in luffing][1:]):
            raise self.refuse(second[0], "is a second drum or jib, or trolley, in this drive. Give each its own.")
        for at, index in enumerate(every(Role.SEAT)):
            if at or not every(Role.SLEWING):
                raise self.refuse(index, "needs a jib in its drive, and only one ring or pillar can carry that.")
        for role, carried in ((Role.SUPPORT, shape.supports), (Role.VESSEL, shape.vessels)):
            for at, index in enumerate(every(role)):
                if at or not every(Role.LOAD):
                    message = f"needs a rope and a load in its drive, and only one {self.types[index]} can carry them."
                    raise self.refuse(index, message)
                carried.update({load: index for load in self.hooks.values() if load in span})
        for cluster in shape.clusters(number, ()):
            depths = {cluster[0].near: 0}
            for step in cluster:
                depths[step.far] = depth = depths[step.near] + self.has(step.element, Role.FRICTION_LINK)
                if depth > limits.CLUTCHES_IN_A_ROW:
                    message = f"is past the limit of {limits.CLUTCHES_IN_A_ROW} clutches with no shaft between."
                    raise self.refuse(step.element, message)
