"""A slew drive: it turns a jib about a vertical axis."""

import math
from dataclasses import dataclass
from typing import ClassVar

from cranedyn.algebra.numeric import Value
from cranedyn.drives.drive import Drive, Swing
from cranedyn.drives.ranges import TravelRange
from cranedyn.elements.base import given
from cranedyn.elements.hand_terms import HandTerms, Symbols
from cranedyn.elements.structure.boom import Boom
from cranedyn.elements.structure.jib import Jib
from cranedyn.elements.structure.trolley import Trolley


class Slew(Drive):
    """Its travel is the jib's angle, anticlockwise."""

    kind = design_table = "slew"
    end_name = "jib"
    requirement = "a jib"
    motions = ("slewing anticlockwise", "slewing clockwise")
    actions: ClassVar = ("slew",)
    swings_load = True
    usual_speed = math.tau / 60

    @property
    def jib(self) -> Jib:
        """The working end."""
        return self.machine.element_as(self.end, Jib)

    @property
    def travel_range(self) -> "SlewRange":
        return SlewRange(self.jib, self.machine.peer(self.end, Trolley), self.machine.peer(self.end, Boom))

    @property
    def tip_travel(self) -> Value:
        """The load's radius at the start."""
        return (self.machine.peer(self.end, Boom) or self.jib).radius

    @property
    def swing(self) -> Swing | None:
        return self._swing(self.tip_travel)

    @property
    def riding_inertia(self) -> Value:
        """What a trolley or a boom adds to the jib's own inertia at the start."""
        if boom := self.machine.peer(self.end, Boom):
            return boom.slewing_inertia
        trolley = self.machine.peer(self.end, Trolley)
        return 0.0 if trolley is None else trolley.mass * self.tip_travel**2

    def against(self, direction: Value) -> Value:
        return -direction * math.pi / 2

    def hand_terms(self, symbols: Symbols) -> HandTerms:
        rider = self.machine.peer(self.end, Trolley) or self.machine.peer(self.end, Boom)
        if rider is None or not self.riding_inertia:
            return super().hand_terms(symbols)
        inertia = symbols.shared("J_t", self.riding_inertia, "kg*m^2", f"{rider.name}: inertia about the slewing axis")
        return super().hand_terms(symbols)._replace(inertia=inertia)


@dataclass(frozen=True)
class SlewRange(TravelRange):
    """A jib turns without end. Its radius is its own, unless it carries a boom."""

    jib: Jib
    trolley: Trolley | None
    boom: Boom | None

    def radius_values(self, radius: float | None) -> dict[str, str]:
        """The ends of a trolley's track count from its start, so they move the other way."""
        jib, trolley = self.jib, self.trolley
        outermost = jib.radius + (given(trolley.greatest_position, 0.0) if trolley else 0.0)
        shift = given(radius, outermost) - jib.radius
        if self.boom or not jib.radius or not shift:
            return {}
        values = {f"{jib.name}.radius": f"{jib.radius + shift:.9g} m"}
        for key, clip in (("least_position", min), ("greatest_position", max)):
            if trolley and (end := getattr(trolley, key)) is not None:
                values[f"{trolley.name}.{key}"] = f"{clip(round(end - shift, 9), 0.0):.9g} m"
        return values
