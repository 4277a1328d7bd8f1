"""A hoist: a drum lifts a load on its rope."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from cranedyn.algebra.numeric import Value
from cranedyn.description.machine import Machine
from cranedyn.drives.drive import Drive
from cranedyn.drives.ranges import Reach, TravelRange
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.structure.support import Support


class Hoist(Drive):
    """Its travel is the hook's, upward, as the drum gives it and without the rope's stretch."""

    kind = design_table = "hoist"
    unit = "m"
    end_name = "hook"
    requirement = "a rope on a drum"
    motions = ("lifting", "lowering")
    actions: ClassVar = ("lift", "lower")
    lifts = winds_load = True
    straight_end = "the hook"
    usual_speed = 0.2

    @property
    def travel_range(self) -> "HookRange":
        return HookRange(self.machine, self.end)

    @property
    def signals(self) -> tuple[str, str]:
        name = self.machine.elements[self.machine.topology.hooks[self.end]].name
        return f"{name}.height", f"{name}.speed"

    def travel_ratio_at(self, travel: Value) -> Value:
        wound = travel * self.machine.peers_of(self.end)["rope"].reeving
        return self.travel_ratio / self.layer_growth(self.machine.topology.anchors[self.end], wound)

    def hand_terms(self, symbols: Symbols) -> HandTerms:
        """The elastic structure under the hoist, and each sling, is a spring in series with the rope."""
        peers = self.machine.peers_of(self.end)
        slings = (sling for _, sling in peers["hanging"][0].slung)
        springs = [symbols.of_peer(sling.name, "k", sling.hook_stiffness, "N/m", "stiffness") for sling in slings]
        if (support := self.machine.peer(self.end, Support)) is not None:
            springs.append(symbols.shared("k_s", support.spring_rate(peers), "N/m", f"{support.name}: stiffness"))
        return HandTerms(compliance=sum(1 / stiffness for stiffness in springs))


@dataclass(frozen=True)
class HookRange(TravelRange):
    """From the empty drum to the sheaves. The part of it that is in service is the range of rope in `[design]`."""

    machine: Machine
    rope: int

    check_id = "working_range"

    @property
    def limits(self) -> tuple[Value, Value]:
        return -self.machine.stored_travel(self.rope), self.machine.peers_of(self.rope)["rope"].length

    def reaches(self, distance: float | None, radius: float | None) -> Iterator[Reach]:
        """None, since the study holds the range of rope against the limit switches as well."""
        return iter(())

    def travel_at(self, signal: str, level: Value) -> tuple[int, Value] | None:
        peers, drum = self.machine.peers_of(self.rope), self.machine.drum_of(self.rope)
        rope = peers["rope"]
        if signal == f"{rope.name}.length":
            return -1, rope.length - level
        if drum and drum.wound_turns is not None and signal == f"{drum.name}.turns":
            return 1, drum.stored_length(level, peers) / rope.reeving - self.machine.stored_travel(self.rope)
        return None
