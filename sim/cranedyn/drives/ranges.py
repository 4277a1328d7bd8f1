"""The range through which a drive moves its working end. Each kind of drive has a subclass in its own file."""

import math
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple

from cranedyn.algebra.numeric import Value
from cranedyn.drives.class_checks import check_members

USUAL_DISTANCE = 10.0
"""The travel of one move of the working cycle, where neither `[design]` nor the range gives one."""


class Setting(NamedTuple):
    """A value for a key of the model, with its unit."""

    value: Value
    unit: str


class Reach(NamedTuple):
    """Something that `[design]` asks of a range, and what the machine has."""

    name: str
    needed: Value | None
    available: Value
    source: str
    """What is compared, in words."""
    subject: str = ""
    """The element that has it; by default the drive."""
    unit: str = ""
    """By default that of the drive's travel."""
    missing: Sequence[str] = ()
    """The keys without which it cannot be decided."""
    at_least: bool = True


class TravelRange:
    """This class itself is a range without ends, in which the loads are the same everywhere. Give ends in `limits`.

    A travel is the working end's, from the position in the model. `direction` is 1 for forward and −1 for back.
    """

    position_name: ClassVar[str] = ""
    """What messages call the position, if the loads on the drive change with it."""

    def __init_subclass__(cls) -> None:
        check_members(cls, TravelRange)

    @property
    def check_id(self) -> str:
        """The identifier of the checks that judge the range. It is empty if the range has no ends."""
        return "working_range" if any(map(math.isfinite, self.limits)) else ""

    @property
    def limits(self) -> tuple[Value, Value]:
        """The travels at which the working end meets a stop or a buffer, or runs out of rope."""
        return -math.inf, math.inf

    def needed(self, radius: float | None) -> tuple[Value, Value]:
        """The travels back and forward that the service needs, with the rated load at a radius in metres."""
        return 0.0, 0.0

    def travel_at(self, signal: str, level: Value) -> tuple[int, Value] | None:
        """The direction in which a signal rises, and the travel at which it has a level; None if that is unknown."""
        return None

    @property
    def usual_distance(self) -> float:
        """The travel of one move of the working cycle, if `[design]` gives none."""
        return float(min(USUAL_DISTANCE, (self.limits[1] - self.limits[0]) / 2))

    def reaches(self, distance: float | None, radius: float | None) -> Iterator[Reach]:
        """Whether the range holds the distance of the working cycle and the design radius."""
        if distance is not None and math.isfinite(length := self.limits[1] - self.limits[0]):
            yield Reach("working range", distance, length, "The travel between its ends, against the cycle's distance")

    def radius_values(self, radius: float | None) -> dict[str, str]:
        """The overrides that put the load at a radius in metres, by default the greatest in service."""
        return {}

    def room(self, direction: int, travel: float) -> dict[str, Setting]:
        """The overrides that move the ends out of the way of a move, since `reaches` judges the ends by itself."""
        return {}

    @property
    def rated_positions(self) -> tuple[Value, Value]:
        """With a `position_name`: the positions between which the drive may carry the rated load."""
        return math.nan, math.nan

    def start_positions(self, direction: int, travel: float) -> tuple[float, float]:
        """With a `position_name`: the first and the last position at which a move may begin."""
        return math.nan, math.nan

    def values_at(self, position: Value) -> dict[str, Value]:
        """With a `position_name`: the keys for `Drive.with_values` that put the working end at a position."""
        return {}

    def settings_at(self, position: Value) -> dict[str, Setting]:
        """The same for a run that has its `room`. Each value is valid, even where the machine could not get there."""
        return {}

    @property
    def rope_use(self) -> tuple[Value, dict[str, Value]] | None:
        """If the range fixes what a drum must hold: the rope's take-up, and `values_at` the end where it is out."""
        return None
