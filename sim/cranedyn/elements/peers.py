"""What an element may know about the numbers of its neighbours, for the parameters that depend on them."""

from itertools import accumulate
from typing import NamedTuple, Protocol, TypedDict

from cranedyn.algebra.numeric import Value
from cranedyn.constants import GRAVITY


class Named(Protocol):
    """Any element."""

    @property
    def name(self) -> str: ...


class ElasticLinkData(Named, Protocol):
    """A shaft or a mast."""

    @property
    def spring_rate(self) -> Value: ...


class Massive(Named, Protocol):
    """A trolley or a load."""

    @property
    def mass(self) -> Value: ...


class LoadData(Massive, Protocol):
    """A load."""

    @property
    def rated_load(self) -> Value | None: ...
    @property
    def rated_mass(self) -> Value: ...
    @property
    def wind_area(self) -> Value: ...


class RopeData(Named, Protocol):
    """A rope."""

    @property
    def hanging_mass(self) -> Value: ...
    @property
    def length(self) -> Value: ...
    @property
    def reeving(self) -> Value: ...
    @property
    def drum_lines(self) -> Value: ...
    @property
    def diameter(self) -> Value | None: ...
    @property
    def hook_stiffness(self) -> Value: ...
    def pendulum_length(self, load_mass: Value) -> Value: ...


class DrumData(Named, Protocol):
    """A drum."""

    def start_radius(self, peers: "Peers") -> Value: ...


class JibData(Named, Protocol):
    """A jib."""

    @property
    def radius(self) -> Value: ...
    @property
    def rotating_inertia(self) -> Value: ...
    def static_loads(self, peers: "Peers") -> tuple[Value, Value, Value]: ...


class BoomData(Massive, Protocol):
    """A boom, at its starting angle."""

    @property
    def angle(self) -> Value: ...
    @property
    def radius(self) -> Value: ...
    @property
    def pivot_radius(self) -> Value: ...
    @property
    def centre(self) -> Value: ...
    @property
    def first_span(self) -> Value: ...
    @property
    def slewing_inertia(self) -> Value: ...
    def static_force(self, peers: "Peers") -> Value: ...
    def bouncing_mass(self, peers: "Peers") -> Value: ...


class Slung(NamedTuple):
    """A hook block and the sling that hangs from it."""

    block: LoadData
    sling: RopeData


class Pendulum(NamedTuple):
    """A mass on a stretched length of rope."""

    mass: Value
    length: Value


class Hanging(NamedTuple):
    """A rope with the lowest load under it, and its share of the weight."""

    rope: RopeData
    load: LoadData
    share: Value = 1.0
    slung: tuple[Slung, ...] = ()
    """What lies between the rope and the load, from the top."""

    @property
    def rigging_mass(self) -> Value:
        """The mass of the blocks and slings between the rope and the load."""
        return sum((block.mass + sling.hanging_mass for block, sling in self.slung), 0.0)

    @property
    def mass(self) -> Value:
        """The mass that this rope carries: its share of the load, with any blocks and slings."""
        return self.share * (self.load.mass + self.rigging_mass)

    @property
    def wind_area(self) -> Value:
        """The wind area of the load and its blocks together."""
        return sum((block.wind_area for block, _ in self.slung), self.load.wind_area)

    @property
    def pendulums(self) -> list[Pendulum]:
        """Each block and then the load, on the rope or the sling just above it. A sling's mass goes with its block."""
        found, below, mass = [], self.load.mass, self.load.mass
        for block, sling in reversed(self.slung):
            found.append(Pendulum(mass, sling.pendulum_length(below)))
            mass = block.mass + sling.hanging_mass
            below = below + mass
        return [Pendulum(mass, self.rope.pendulum_length(self.share * below)), *reversed(found)]

    @property
    def sideways_springs(self) -> list[Value]:
        """The stiffness of each of the `pendulums` against a small swing: its rope's tension over its length."""
        pendulums = self.pendulums
        return [GRAVITY * sum(below.mass for below in pendulums[at:]) / own.length for at, own in enumerate(pendulums)]

    @property
    def pendulum_length(self) -> Value:
        """The length of the one pendulum that swings like the whole: Σm·d²/Σm·d, with d a mass's depth."""
        pendulums = self.pendulums
        if len(pendulums) == 1:
            return pendulums[0].length
        masses = list(zip(pendulums, accumulate(length for _, length in pendulums), strict=True))
        return sum(one.mass * depth**2 for one, depth in masses) / sum(one.mass * depth for one, depth in masses)

    @property
    def weight(self) -> Value:
        """The weight of that mass and of the hanging rope."""
        return GRAVITY * (self.mass + self.rope.hanging_mass)


class Peers(TypedDict, total=False):
    """An element's neighbours by their type. A type that the machine lacks there is left out."""

    rope: RopeData
    load: LoadData
    drum: DrumData
    jib: JibData
    trolley: Massive
    boom: BoomData
    hanging: list[Hanging]
    """The ropes that the element bears."""


def hanging(peers: Peers) -> list[Hanging]:
    """The ropes that an element bears."""
    return peers.get("hanging", [Hanging(peers["rope"], peers["load"])] if "rope" in peers else [])
