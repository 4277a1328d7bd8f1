"""One drive of a model with what `[design]` asks of it, for the checks that need no run."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Detail, known, where_true
from cranedyn.description.design import Design, Service
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given
from cranedyn.elements.rigging.drum import Drum
from cranedyn.scenario.envelope import at_length, design_wind, hook_mass, rope_range, top_length
from cranedyn.scenario.protection import Protection, guarding, role, safety_brakes
from cranedyn.scenario.scenario import Scenario
from cranedyn.scenario.triggers import Trigger

_POSITIONS = 25
"""How many rope lengths or boom angles are tried. The worst one may lie between the ends."""


class Points(NamedTuple):
    """A drive at many points of its working envelope, as arrays with one value for each point."""

    drive: Drive
    direction: Value
    details: list[Detail]
    """The load, the rope's length, the layer and the weather, to show with the worst point."""

    def text(self, check: Check) -> str:
        """A check's worst point in words, like " (load 5.6 t, layer 7)". It is empty if there is nothing to say."""
        words = ", ".join(f"{label} {check.shown(label)}" for label, _, _ in self.details if check.shown(label))
        return f" ({words})" if words else ""


@dataclass(frozen=True, eq=False)
class DriveDesign:
    """A drive of a model, by its name. Speeds are those of its working end, in SI."""

    model: Scenario
    name: str

    @cached_property
    def drive(self) -> Drive:
        """The drive as the model describes it."""
        return self.model.drives[self.name]

    def mass(self, share: float) -> float:
        """The mass on the rope with a share of the rated load."""
        return hook_mass(self.model, self.name, share)

    @property
    def design(self) -> Design:
        """The model's `[design]` table."""
        return self.model.design

    @cached_property
    def service(self) -> Service:
        """The table for this kind of drive, like `[design.hoist]`."""
        return self.design.service(self.drive.design_table)

    @cached_property
    def wind_speed(self) -> float:
        """The wind in service, in m/s. It is zero if the wind has nothing to act on."""
        return design_wind(self.model, self.name)

    @property
    def service_brakes(self) -> list[int]:
        """The indices of the brakes that close at every stop."""
        return service_brakes(self.model, self.name)

    @property
    def limiters(self) -> list[Trigger]:
        """The triggers that guard it against too great a load."""
        return [one for one in guarding(self.model, self.name) if role(one) == Protection.LIMITER and one.side > 0]

    @property
    def overspeed_switches(self) -> list[Trigger]:
        """The triggers that guard it by a speed."""
        return [one for one in guarding(self.model, self.name) if role(one) == Protection.OVERSPEED]

    @property
    def on_mains(self) -> bool:
        """Whether its motors have only their own fixed speeds."""
        return any(motor.fixed_speeds for motor in self.drive.motors.values())

    @property
    def stated_speed(self) -> float | None:
        """The speed that the design states, if the motors can be given any speed."""
        return None if self.on_mains else self.service.speed

    @property
    def empty_speed(self) -> float | None:
        """The speed that the design states for a hoist's empty hook, if the motors can be given any speed."""
        return self.design.hoist.empty_speed if self.drive.winds_load and not self.on_mains else None

    @cached_property
    def speed(self) -> float:
        """The speed at which it runs with the rated load. It is zero for a bare shaft that has none."""
        wanted = given(self.stated_speed, given(self.drive.rated_speed, self.drive.usual_speed))
        return float(wanted if self.on_mains else min(wanted, self.drive.greatest_speed))

    def speed_with(self, share: float) -> float:
        """The speed at which it runs with a share of the rated load."""
        if share or self.empty_speed is None:
            return self.speed
        return float(min(self.empty_speed, self.drive.greatest_speed))

    @property
    def missing_speed(self) -> str:
        """What to ask for if the full speed is unknown. A bare shaft has no table in `[design]`."""
        return f"design.{self.drive.design_table}.speed" if self.drive.design_table else "a motor's rated_speed"

    def full_speed(self, drive: Drive) -> Value:
        """The working end's speed under the rated load, for this drive at some of its points. It may be NaN."""
        return given(self.stated_speed, known(drive.rated_speed))

    def points(self, loads: Sequence[tuple[float, float]], *, shortest: float | None = None) -> Points:
        """The drive in both directions, with the wind against each and the slope either way, over its range of travel.

        A boom is raised from its angle in the model, since a load that is rated there may not be luffed further out.

        Args:
            loads: Pairs of a share of the rated load and a wind speed.
            shortest: The shortest hanging length. By default the hook is fully raised.
        """
        model, drive, positions = self.model, self.drive, np.array([np.nan])
        if drive.winds_load:
            top = top_length(model, self.name) if shortest is None else shortest
            positions = np.linspace(rope_range(model, self.name)[1], top, _POSITIONS)
        elif drive.travel_range.position_name:
            positions = np.linspace(*drive.travel_range.rated_positions, _POSITIONS)
        sloped = drive.against(1.0) is not None and model.site.tilt > 0
        masses = [(self.mass(share) if drive.load else np.nan, wind) for share, wind in loads]
        rows = product(masses, positions, (1.0, -1.0), (1.0, -1.0) if sloped else (1.0,))
        mass, wind, position, direction, uphill = np.array([(*load, *rest) for load, *rest in rows]).T

        values: dict[str, Value] = dict(at_length(model, self.name, position)) if drive.winds_load else {}
        place = ("rope length", position, "m")
        if name := drive.travel_range.position_name:
            values, place = drive.travel_range.values_at(position), (name, position, drive.unit)
        placed = drive.with_values(values).with_load(mass).in_weather(direction, wind, uphill)
        layers = [drum.start_layer + 1 for drum in placed.parts(Drum).values() if drum.turns_per_layer is not None]
        layer, slope = next(iter(layers), None), model.site.tilt if sloped else None
        weather: list[Detail] = [("wind", where_true(wind > 0, wind), "m/s"), ("slope", slope, "rad")]
        details = [("load", mass, "kg"), place, ("layer", layer, "1"), *weather]
        return Points(placed, direction, details)


def speed_unit(drive: Drive) -> str:
    """The unit in which a check shows the speed of a drive's working end."""
    return "m/min" if drive.unit == "m" else "rad/s"


def service_brakes(scenario: Scenario, drive: str) -> list[int]:
    """The indices of a drive's brakes, without those that only a trigger closes."""
    safety = safety_brakes(scenario, drive)
    return [index for index in scenario.drives[drive].brakes if index not in safety]
