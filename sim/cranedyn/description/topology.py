"""The shape of a machine, without its numbers: which shaft each element sits on, and what hangs from what.

An element leads from its input flange to its output flange, and neighbours share one. The flanges of a drive
form trees, called trains, which meet only at a load.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from cranedyn.elements.roles import Role, peer_name

NOWHERE = -1
"""The flange of an element that is off the shaft, such as a load."""
_BY_CONNECTION = Role.ROPE | Role.LOAD | Role.DRUM | Role.SUPPORT
"""The peers that an element finds through its ropes, and not by nearness."""


class Crossing(NamedTuple):
    """One element as a walk through a drive crosses it, from its `near` flange to its `far` one.

    A load leads from one of its ropes to another.
    """

    element: int
    near: int
    far: int
    forward: bool
    """Whether it is crossed from its input to its output."""


class Group(NamedTuple):
    """Elements that move rigidly together, by index, and the first shaft or clutch that follows them."""

    members: list[int]
    link: int | None


@dataclass(frozen=True, eq=False)
class Topology:
    """How a machine's elements are joined. Elements are given by their index, counted through all drives."""

    types: tuple[str, ...]
    roles: tuple[Role, ...]
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    drives: tuple[range, ...]
    hooks: dict[int, int]
    """For a rope on a drum or a carrier: its load. Where a block and a sling lie between, that is the lowest load."""
    slings: dict[int, int]
    """For a sling: the lowest load. A sling hangs from the block before it, and carries the element after it."""
    decks: dict[int, int]
    """For a load: the deck under it."""
    opposite: frozenset[int]
    """The ropes that pay out while their drum lifts."""
    anchors: dict[int, int] = field(default_factory=dict)
    """For a rope: the drum, jib or trolley that it follows."""
    carriers: dict[int, int] = field(default_factory=dict)
    """For a load or a block that swings: its jib or trolley. For a trolley on a jib: that jib."""
    supports: dict[int, int] = field(default_factory=dict)
    """For a load: the elastic structure that its ropes pull on."""
    vessels: dict[int, int] = field(default_factory=dict)
    """For a load: the vessel that carries its ropes, or their support."""

    def has(self, index: int, role: Role) -> bool:
        """Whether an element has a role, or one of several that are joined by `|`."""
        return bool(self.roles[index] & role)

    def having(self, role: Role, among: Iterable[int] | None = None) -> list[int]:
        """The elements that have a role, among some or in the whole machine."""
        return [index for index in (range(len(self.roles)) if among is None else among) if self.has(index, role)]

    def yields(self, index: int, rigid: Collection[int]) -> bool:
        """Whether an element is an elastic link that the reduction keeps."""
        return self.has(index, Role.ELASTIC_LINK) and index not in rigid

    @cached_property
    def key(self) -> tuple[object, ...]:
        """All that the equations depend on, for the kernels' cache."""
        return (self.inputs, self.outputs, self.drives, self.anchors, self.hooks, self.carriers, self.supports)

    @cached_property
    def touching(self) -> dict[int, list[int]]:
        """The elements on each flange."""
        found = defaultdict(list)
        for index, flanges in enumerate(zip(self.inputs, self.outputs, strict=True)):
            for flange in flanges if flanges[0] != NOWHERE else ():
                found[flange].append(index)
        return dict(found)

    def following(self, flange: int) -> list[int]:
        """The elements whose input is a flange."""
        return [index for index in self.touching[flange] if self.inputs[index] == flange]

    def is_start(self, flange: int) -> bool:
        """Whether a flange is the free end of a list."""
        return len(self.following(flange)) == len(self.touching[flange])

    def walk(self, root: int, barred: Callable[[int], bool] = lambda _: False) -> list[Crossing]:
        """The elements that can be reached from a flange, each after those on the way to it."""
        steps: list[Crossing] = []
        stack = [(root, index) for index in reversed(self.touching[root])]
        while stack:
            near, index = stack.pop()
            if not barred(index):
                forward = self.inputs[index] == near
                far = (self.outputs if forward else self.inputs)[index]
                steps.append(Crossing(index, near, far, forward))
                stack += [(far, other) for other in reversed(self.touching[far]) if other != index]
        return steps

    def downstream(self, flange: int) -> list[int]:
        """The elements that power reaches from a flange, going from each input to its output."""
        found = self.following(flange)
        for index in found:
            found += self.following(self.outputs[index])
        return found

    def end_of(self, flange: int) -> int:
        """The flange in which the first way downstream from one ends."""
        while onward := self.following(flange):
            flange = self.outputs[onward[0]]
        return flange

    def ropes_of(self, load: int) -> list[int]:
        """The ropes that a load hangs on, above any slings."""
        return [rope for rope, hooked in self.hooks.items() if hooked == load]

    def slings_of(self, load: int) -> list[int]:
        """The slings between a load and its ropes, from the top."""
        return [sling for sling, lowest in self.slings.items() if lowest == load]

    def load_of(self, index: int) -> int:
        """The lowest load under a rope, a sling or a block. For that load it is itself."""
        return self.hooks.get(index, self.slings.get(index, self.slings.get(index + 1, index)))

    def lower_end(self, rope: int) -> int:
        """The block or the load that a rope or a sling ends in."""
        if rope in self.slings:
            return rope + 1
        return next((sling - 1 for sling in self.slings_of(self.hooks[rope])), self.hooks[rope])

    def hoisting(self, rope: int) -> bool:
        """Whether a rope lies on a drum."""
        return rope in self.anchors and self.has(self.anchors[rope], Role.DRUM)

    @cached_property
    def steps(self) -> tuple[list[Crossing], ...]:
        """For each drive, a walk from its first shaft through all its trains."""
        return tuple(map(self._walk_drive, self.drives))

    def _walk_drive(self, span: range) -> list[Crossing]:
        steps = self.walk(next(self.inputs[index] for index in span if self.inputs[index] != NOWHERE))
        seen = {step.element for step in steps}
        for step in steps:
            for other in self.ropes_of(self.hooks[step.element]) if step.element in self.hooks else ():
                if other not in seen:
                    train = self.walk(self.outputs[other])
                    steps += [
                        Crossing(self.hooks[other], self.outputs[step.element], self.outputs[other], True),
                        *train,
                    ]
                    seen |= {step.element for step in train}
        return steps

    def trains(self, drive: int) -> list[int]:
        """The first flange of each of a drive's trains."""
        roots, seen = [], set[int]()
        for index in self.drives[drive]:
            if index not in seen and self.inputs[index] != NOWHERE:
                train = sorted(step.element for step in self.walk(self.inputs[index]))
                roots.append(next(self.inputs[at] for at in train if self.is_start(self.inputs[at])))
                seen.update(train)
        return roots

    def groups(self, drive: int, rigid: Collection[int]) -> list[Group]:
        """A drive's rigid groups, from the motor. A load goes with its first rope."""

        def parts(index: int) -> bool:
            return self.has(index, Role.LINK) and index not in rigid

        found, seen = [], set[int]()
        for index in self.drives[drive]:
            if index not in seen and self.inputs[index] != NOWHERE and not parts(index):
                members = sorted(step.element for step in self.walk(self.inputs[index], parts))
                seen.update(members)
                links = [link for at in members for link in self.following(self.outputs[at]) if parts(link)]
                loads = [
                    self.hooks[at] for at in members if at in self.hooks and self.ropes_of(self.hooks[at])[0] == at
                ]
                found.append(Group(sorted(members + loads), min(links, default=None)))
        return found

    def cluster_root(self, flange: int, rigid: Collection[int]) -> int:
        """Where the walk through the groups that clutches join starts: at a `motion`, or else upstream."""
        cluster = sorted(s.element for s in self.walk(flange, lambda at: self.yields(at, rigid)))
        fed = {self.outputs[index] for index in cluster}
        starts = self.having(Role.PRESCRIBED_MOTION, cluster)
        return self.inputs[(starts or [index for index in cluster if self.inputs[index] not in fed])[0]]

    def clusters(self, drive: int, rigid: Collection[int]) -> list[list[Crossing]]:
        """A walk through each set of groups that lock into one."""
        flanges = (self.inputs[group.members[0]] for group in self.groups(drive, rigid))
        roots = dict.fromkeys(self.cluster_root(flange, rigid) for flange in flanges if flange != NOWHERE)
        return [self.walk(root, lambda at: self.yields(at, rigid)) for root in roots]

    @cached_property
    def working_ends(self) -> tuple[int, ...]:
        """For each drive: its jib or trolley; or else its first rope that lifts; or else its last shaft."""
        found = []
        for span, steps in zip(self.drives, self.steps, strict=True):
            ropes = sorted((at for at in span if at in self.anchors), key=self.opposite.__contains__)
            last = self.touching[self.end_of(steps[0].near)][0]
            found.append([*self.having(Role.CARRIER, span), *ropes, last][0])
        return tuple(found)

    @cached_property
    def segments(self) -> tuple[list[list[int]], ...]:
        """For each drive, the shafts of each of its unbranched runs that has any."""
        found = []
        for steps in self.steps:
            runs: dict[int, list[int]] = {}
            every: list[list[int]] = []
            for step in steps:
                if len(self.touching[step.near]) != 2 or step.near not in runs:
                    every.append(run := [])
                else:
                    run = runs[step.near]
                run += self.having(Role.ELASTIC_LINK, [step.element])
                runs[step.far] = run
            found.append([sorted(run) for run in every if run])
        return tuple(found)

    @cached_property
    def hanging(self) -> tuple[list[int], ...]:
        """For each element, the ropes that concern it: its own, those that it carries, or else its drive's."""
        found: list[list[int]] = [[] for _ in self.types]
        for rope, load in self.hooks.items():
            carrier = self.carriers.get(load)
            above = (self.supports.get(load), carrier, None if carrier is None else self.carriers.get(carrier))
            for index in {rope, load, self.anchors[rope], *above} - {None}:
                found[index].append(rope)  # type: ignore[index]
        for sling, load in self.slings.items():
            found[sling], found[sling - 1] = [sling], found[load]
        for span, end in zip(self.drives, self.working_ends, strict=True):
            for index in span:
                if not found[index] and not self.has(index, Role.DRUM):
                    found[index] = found[end]
        return tuple(found)

    def neighbours(self, drive: int) -> list[int]:
        """A drive's elements, then those of the drives that hang from it or that it hangs from."""
        spans = [self.drives[drive]]
        for span in spans:
            for pair in self.carriers.items():
                if any(index in span for index in pair):
                    spans += [other for other in self.drives if other not in spans and any(i in other for i in pair)]
        return [index for span in spans for index in span]

    @cached_property
    def peers(self) -> tuple[dict[str, int], ...]:
        """For each element, one element of each type: by connection where it has one, and else the nearest."""
        found, names = [], list(map(peer_name, self.roles, self.types))
        for drive, span in enumerate(self.drives):
            nearest = {names[index]: index for index in reversed(self.neighbours(drive))}
            shared = {kind: index for kind, index in nearest.items() if not self.has(index, _BY_CONNECTION)}
            for index in span:
                own = dict(shared)
                for rope in self.hanging[index][:1]:
                    load = self.load_of(rope)
                    if self.has(index, Role.ROPE | Role.LOAD) and load not in self.carriers:
                        own = {kind: at for kind, at in own.items() if not self.has(at, Role.CARRIER)}
                    joined = (rope, load, self.anchors.get(rope, rope), self.supports.get(load, load))
                    own |= {names[at]: at for at in joined}
                if not self.hanging[index] and "drum" in nearest:
                    own["drum"] = nearest["drum"]
                found.append(own | {names[index]: index})
        for rope in self.having(Role.WOUND_ROPE):
            found[rope]["drum"], found[self.anchors[rope]]["rope"] = self.anchors[rope], rope
        return tuple(found)
