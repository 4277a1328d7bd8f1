"""How the elements of a machine are joined: drives, rigid groups, and who is whose peer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cranedyn import limits
from cranedyn.elements.base import Element, Peers
from cranedyn.elements.rigging.rope import Rope
from cranedyn.elements.spec import Rule
from cranedyn.elements.transmission.gear import Gear
from cranedyn.elements.transmission.shaft import Shaft
from cranedyn.errors import InputError, located
from cranedyn.files.documents import matching


class Group(NamedTuple):
    """Elements that move rigidly together, by index, and the shaft or clutch that follows them."""

    members: list[int]
    link: int | None


@dataclass(frozen=True)
class Machine:
    """All elements in one row, and each drive's range in it."""

    elements: tuple[Element, ...]
    drives: dict[str, range]

    def index(self, name: object) -> int:
        """The index of the element with a name, in any letter case."""
        names = [element.name for element in self.elements]
        return names.index(matching(name, names, "element"))

    def drive_of(self, index: int) -> str:
        """The name of the drive that an element is in."""
        return next(name for name, span in self.drives.items() if index in span)

    def of_type(self, kind: str, drive: str | None = None) -> list[Any]:
        """The elements of a type, in one drive or in all."""
        span = self.drives[drive] if drive else range(len(self.elements))
        return [self.elements[index] for index in span if self.elements[index].type == kind]

    def hoists(self, drive: str) -> bool:
        """Whether a drive lifts a load."""
        return bool(self.of_type("drum", drive) and self.of_type("rope", drive))

    def neighbours(self, drive: str) -> list[int]:
        """The drive's elements, then those of a drive that a rope joins it to."""
        joined = [other for pair in self.joints if drive in pair for other in pair if other != drive]
        return [index for name in (drive, *joined) for index in self.drives[name]]

    def peers(self, drive: str) -> Peers:
        """The first of each type among the `neighbours`."""
        return {self.elements[index].type: self.elements[index] for index in reversed(self.neighbours(drive))}

    @cached_property
    def joints(self) -> list[tuple[str, str]]:
        """The pairs of a hoist and the slew drive whose jib its rope hangs from."""
        return [
            (self.drive_of(index), self.drive_of(self.index(rope.hangs_from)))
            for index, rope in enumerate(self.elements)
            if isinstance(rope, Rope) and rope.hangs_from is not None
        ]

    @cached_property
    def ratios(self) -> list[Any]:
        """For each element, the speed of its drive's first shaft over that of its own output side."""
        found = []
        for drive, span in self.drives.items():
            ratio, drums = 1.0, self.of_type("drum", drive)
            for element in self.elements[span.start : span.stop]:
                if isinstance(element, Gear):
                    ratio = ratio * element.ratio
                elif isinstance(element, Rope) and drums:
                    ratio = ratio * element.reeving / (drums[0].diameter / 2)
                found.append(ratio)
        return found

    def kept_spring(self, drive: str) -> int | None:
        """The spring of the two-mass model: the rope, or else the shaft that is softest at the first shaft."""
        kept = int(np.ravel(self.kept_springs(drive))[0])
        return kept if kept >= 0 else None

    def kept_springs(self, drive: str) -> Any:
        """`kept_spring` for each case of a sweep, with −1 for none."""
        span = self.drives[drive]
        ropes = [index for index in span if self.elements[index].type == "rope"]
        shafts = {
            index: np.divide(shaft.spring_rate, np.square(self.ratios[index]))
            for index in span
            if isinstance(shaft := self.elements[index], Shaft)
        }
        if ropes or not shafts:
            return ropes[0] if ropes else -1
        return np.array(list(shafts))[np.argmin(np.broadcast_arrays(*shafts.values()), axis=0)]

    def rigid(self, reduction: str) -> frozenset[int]:
        """The shafts, ropes and loads whose own motion a reduction takes away."""
        kinds = {"full": (), "two_mass": ("shaft",), "rigid": ("shaft", "rope", "load")}[reduction]
        kept = {self.kept_spring(drive) for drive in self.drives} if reduction == "two_mass" else set()
        return frozenset(at for at, element in enumerate(self.elements) if element.type in kinds) - kept

    def groups(self, drive: str, rigid: frozenset[int]) -> list[Group]:
        """The drive's rigid groups, from the motor. A rope and its load go with the last."""
        found = [Group([], None)]
        for index in self.drives[drive]:
            if self.elements[index].type in ("shaft", "clutch") and index not in rigid:
                found[-1:] = [Group(found[-1].members, index), Group([], None)]
            else:
                found[-1].members.append(index)
        return found

    def rules(self, reduction: str) -> Iterator[Rule]:
        """Every rigid group needs inertia."""
        rigid = self.rigid(reduction)
        for drive in self.drives:
            for group in self.groups(drive, rigid):
                members = [self.elements[index] for index in group.members]
                if any(self.elements[index].type == "load" for index in rigid & set(group.members)):
                    continue
                names = ", ".join(f'"{member.name}"' for member in members[:6])
                message = f"the rigid group of {names} has no inertia. Give it an inertia element."
                yield Rule(sum(member.rotating_inertia for member in members) <= 0, f'drive "{drive}"', message)

    def check_order(self) -> None:
        """Refuse an order of elements that makes no physical sense."""
        for drive, span in self.drives.items():
            with located(f'drive "{drive}"'):
                _check_drive(self.elements[span.start : span.stop])
        hung: set[int] = set()
        for index, rope in enumerate(self.elements):
            if isinstance(rope, Rope) and rope.hangs_from is not None:
                with located(f'element "{rope.name}": hangs_from'):
                    jib = self.index(rope.hangs_from)
                    if self.elements[jib].type != "jib" or not self.of_type("drum", self.drive_of(index)):
                        raise InputError("must name a jib, and belongs on the rope of a drum.")
                    if jib in hung or self.of_type("rope", self.drive_of(jib)):
                        raise InputError("that jib has a rope already. Keep one rope and one load on it.")
                    hung.add(jib)


def _check_drive(elements: tuple[Element, ...]) -> None:
    types = [element.type for element in elements]

    def refuse(at: int, message: str) -> InputError:
        return InputError(f'element "{elements[at].name}": {message}')

    clutches = 0
    for at, kind in enumerate(types):
        before, after = types[:at], types[at + 1 :]
        if kind in ("shaft", "clutch") and (not before or not after or after[0] in ("shaft", "clutch")):
            raise refuse(at, "has a rigid group without inertia on one side. Put an inertia on both sides.")
        if kind in ("drum", "jib") and {"drum", "jib"} & set(before):
            raise refuse(at, "is a second drum or jib in this drive. Give each a drive of its own.")
        if kind in ("slewing_ring", "pillar") and ("jib" not in types or {"slewing_ring", "pillar"} & set(before)):
            raise refuse(at, "needs a jib in its drive, and only one ring or pillar can carry that.")
        if kind == "load" and before[-1:] != ["rope"]:
            raise refuse(at, "must follow a rope. Put a drum or a jib, then a rope, before it.")
        if kind == "rope":
            anchors = [other for other in before if other in ("drum", "jib", "gear", "shaft", "clutch")]
            if anchors[-1:] not in (["drum"], ["jib"]):
                raise refuse(at, "must follow a drum or a jib, with no gear, shaft or clutch between.")
            if after != ["load"]:
                raise refuse(at, "must be followed by one load, which ends the drive.")
        clutches = 0 if kind == "shaft" else clutches + (kind == "clutch")
        if clutches > limits.CLUTCHES_IN_A_ROW:
            raise refuse(at, f"is past the limit of {limits.CLUTCHES_IN_A_ROW} clutches with no shaft between.")
