"""One drive of a model with what `[design]` asks of it, for the checks that need no run."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from cranedyn.algebra.numeric import Value
from cranedyn.analysis.checks.check import Check, Detail
from cranedyn.description.design import Design, Service
from cranedyn.drives.drive import Drive
from cranedyn.elements.rigging.drum import Drum
from cranedyn.scenario.envelope import at_length, design_wind, hook_mass, rope_range, top_length
from cranedyn.scenario.protection import safety_brakes
from cranedyn.scenario.scenario import Scenario

_POSITIONS = 25
"""How many rope lengths or boom angles are tried. The worst one may lie between the ends."""


class Points(NamedTuple):
    """A drive at many points of its working envelope, as arrays with one value for each point."""

    drive: Drive
    direction: Value
    details: list[Detail]
    """The load, the rope's length, the layer and the weather, to show with the worst point."""


@dataclass(frozen=True)
class DriveDesign:
    """A drive of a model, by its name."""

    model: Scenario
    name: str

    @property
    def drive(self) -> Drive:
        """The drive as the model describes it."""
        return self.model.drives[self.name]

    @property
    def design(self) -> Design:
        """The model's `[design]` table."""
        return self.model.design

    @property
    def service(self) -> Service:
        """The table for this kind of drive, like `[design.hoist]`."""
        service: Service = self.design.service(self.drive.kind)
        return service

    @property
    def wind(self) -> float:
        """The wind in service, in m/s. It is zero if the wind has nothing to act on."""
        return design_wind(self.model, self.name)

    @property
    def hoists(self) -> bool:
        """Whether it winds the rope that its load hangs on."""
        return hoists(self.drive)

    @property
    def service_brakes(self) -> list[int]:
        """The indices of the brakes that close at every stop."""
        return service_brakes(self.model, self.name)

    def stated_speed(self, key: str = "speed") -> float | None:
        """A speed of the working end that the design states, if the motors can be given any speed."""
        variable = all(motor.variable_speed or motor.ideal_torque for motor in self.drive.motors.values())
        return getattr(self.service, key, None) if variable else None

    def full_speed(self, drive: Drive) -> Value:
        """The working end's speed under the rated load, for this drive at some of its points. It may be NaN."""
        return next(speed for speed in (self.stated_speed(), drive.rated_speed, np.nan) if speed is not None)

    def points(self, loads: Sequence[tuple[float, float]], *, shortest: float | None = None) -> Points:
        """The drive in both directions, with the wind against each and the slope either way, over its range of travel.

        A boom is raised from its angle in the model, since a load that is rated there may not be luffed further out.

        Args:
            loads: Pairs of a share of the rated load and a wind speed.
            shortest: The shortest hanging length. By default the hook is fully raised.
        """
        model, drive, positions = self.model, self.drive, np.array([np.nan])
        if self.hoists:
            top = top_length(model, self.name) if shortest is None else shortest
            positions = np.linspace(rope_range(model, self.name)[1], top, _POSITIONS)
        elif drive.travel_range.position_name:
            positions = np.linspace(*drive.travel_range.rated_positions, _POSITIONS)
        sloped = drive.against(1.0) is not None and model.site.tilt > 0
        masses = [(hook_mass(model, self.name, share) if drive.load else np.nan, wind) for share, wind in loads]
        rows = product(masses, positions, (1.0, -1.0), (1.0, -1.0) if sloped else (1.0,))
        mass, wind, position, direction, uphill = np.array([(*load, *rest) for load, *rest in rows]).T

        values: dict[str, Value] = dict(at_length(model, self.name, position)) if self.hoists else {}
        place = ("rope length", position, "m")
        if name := drive.travel_range.position_name:
            values, place = drive.travel_range.values_at(position), (name, position, drive.unit)
        if drive.against(1.0) is not None:
            for key, against in (("wind_direction", direction), ("tilt_direction", direction * uphill)):
                values[f"site.{key}"] = np.array([drive.against(side) for side in against])
            values["site.wind_speed"] = wind
        placed = drive.with_values(values).with_load(mass)
        layers = [drum.start_layer + 1 for drum in placed.parts(Drum).values() if drum.turns_per_layer is not None]
        details = [("load", mass, "kg"), place, ("layer", next(iter(layers), None), "1")]
        details += [
            ("wind", np.where(wind > 0, wind, np.nan), "m/s"),
            ("slope", model.site.tilt if sloped else None, "rad"),
        ]
        return Points(placed, direction, details)


def hoists(drive: Drive) -> bool:
    """Whether a drive winds the rope that its load hangs on."""
    return drive.winds_load


def effort_unit(drive: Drive) -> str:
    """The unit of a torque at a drive's first shaft. Behind a cylinder it is that of a force."""
    return next((source.effort_unit for source in drive.sources.values()), "N*m")


def service_brakes(scenario: Scenario, drive: str) -> list[int]:
    """The indices of a drive's brakes, without those that only a trigger closes."""
    safety = safety_brakes(scenario, drive)
    return [index for index in scenario.drives[drive].brakes if index not in safety]


def point_text(check: Check) -> str:
    """The worst point of a check in words, like " (load 5.6 t, layer 7)". It is empty if there is nothing to say."""
    labels = ("load", "rope length", "boom angle", "layer", "wind", "slope")
    words = ", ".join(f"{label} {check.shown(label)}" for label in labels if check.shown(label))
    return f" ({words})" if words else ""
