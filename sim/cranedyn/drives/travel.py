"""A travel drive: it moves a trolley or a bridge along a rail or a jib."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.drives.drive import Drive, Swing
from cranedyn.drives.ranges import USUAL_DISTANCE, Reach, Setting, TravelRange
from cranedyn.drives.wheels import Wheels
from cranedyn.elements.base import given
from cranedyn.elements.structure.jib import Jib
from cranedyn.elements.structure.trolley import Trolley


class Travel(Drive):
    """Its travel is the trolley's, which on a jib is outward."""

    kind = design_table = "travel"
    unit = "m"
    end_name = "trolley"
    requirement = "a trolley"
    motions = ("travelling forward", "travelling back")
    actions: ClassVar = ("travel",)
    swings_load = True
    usual_speed = 0.5
    own_stopping_keys: ClassVar = ("trolley_stopping_distance",)

    @property
    def trolley(self) -> Trolley:
        """The working end."""
        return self.machine.element_as(self.end, Trolley)

    @property
    def travel_range(self) -> "Track":
        return Track(self.trolley, self.machine.peer(self.end, Jib) if self.trolley.on else None)

    @property
    def wheels(self) -> Wheels:
        return Wheels(self.trolley, self.end, self.rigid)

    @property
    def directions(self) -> tuple[str, ...]:
        return ("outward", "inward") if self.trolley.on else ("forward", "back")

    @property
    def signals(self) -> tuple[str, str]:
        return f"{self.trolley.name}.position", f"{self.trolley.name}.speed"

    @property
    def swing(self) -> Swing | None:
        return self._swing(self.trolley.travel_per_radian)

    def against(self, direction: Value) -> Value:
        return np.where(direction > 0, math.pi, 0.0)[()]


@dataclass(frozen=True)
class Track(TravelRange):
    """The track of a trolley, on the ground or on a jib."""

    trolley: Trolley
    jib: Jib | None

    check_id = "working_range"

    @property
    def limits(self) -> tuple[Value, Value]:
        return given(self.trolley.least_position, -math.inf), given(self.trolley.greatest_position, math.inf)

    def needed(self, radius: float | None) -> tuple[Value, Value]:
        return 0.0, radius - self.jib.radius if self.jib and radius is not None else 0.0

    def travel_at(self, signal: str, level: Value) -> tuple[int, Value] | None:
        return (1, level - self.jib.radius) if self.jib and signal == f"{self.trolley.name}.radius" else None

    @property
    def usual_distance(self) -> float:
        """No more than the track's length, nor than half the jib's radius."""
        trolley, usual = self.trolley, USUAL_DISTANCE
        length = given(trolley.greatest_position, usual) - given(trolley.least_position, -usual)
        return float(min(usual, length or usual, self.jib.radius / 2 if self.jib else usual))

    def reaches(self, distance: float | None, radius: float | None) -> Iterator[Reach]:
        least, greatest = self.limits
        if self.jib and self.trolley.least_position is None:
            least = -self.jib.radius
        if distance is not None and math.isfinite(greatest - least):
            source = "The length of the track, against design.travel.distance"
            yield Reach("working range", distance, greatest - least, source)
        if self.jib and radius is not None and math.isfinite(greatest):
            source = "The radius at the track's end, against the design radius"
            yield Reach("working range", radius, self.jib.radius + greatest, source)

    def room(self, direction: int, travel: float) -> dict[str, Setting]:
        """On a jib, the move also stays inside the design radius."""
        length, found = math.ceil(2 * travel + 0.5), {}
        for key, sign in (("least_position", -1), ("greatest_position", 1)):
            if (end := getattr(self.trolley, key)) is not None and abs(end) < length:
                found[f"{self.trolley.name}.{key}"] = Setting(sign * length, "m")
        if jib := self.jib:
            outward = max(jib.radius - travel, min(jib.radius, 0.5))
            start = outward if direction > 0 else max(jib.radius, 1.2 * travel + 0.5)
            found[f"{jib.name}.radius"] = Setting(round(start, 3), "m")
        return found
