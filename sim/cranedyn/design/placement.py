"""Where a manoeuvre begins: the points of its load case, and the overrides that give it room."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cranedyn.design.case import CYCLE, TEST, Column, Manoeuvre, written
from cranedyn.design.points import LENGTH, LOAD, repeated
from cranedyn.design.rounding import round_up
from cranedyn.design.service import DriveInService
from cranedyn.drives.drive import Drive
from cranedyn.elements.base import given
from cranedyn.files.documents import Document
from cranedyn.scenario import envelope

_POSITIONS = 5
"""How many positions are tried where the loads change with them. The worst one may lie between the ends."""


@dataclass(frozen=True)
class Placement:
    """A manoeuvre of a drive, to be placed in the drive's range."""

    plan: DriveInService
    manoeuvre: Manoeuvre

    @property
    def rise_and_fall(self) -> tuple[float, float]:
        """By how much the manoeuvre shortens the main rope, and by how much it lengthens it."""
        travel = self.manoeuvre.travel if self.plan.drive.winds_load else 0.0
        return (travel, 0.0) if self.manoeuvre.direction > 0 else (0.0, travel)

    @property
    def action(self) -> str | None:
        """The key under which the first step has its distance, if that step is a move."""
        return next((action for action in self.plan.actions if action in self.manoeuvre.steps[0]), None)

    def usual_points(self, loads: Sequence[float], kind: str) -> dict[str, Column]:
        """Return the usual points of a kind of case: its loads, at the lengths of rope that leave it room."""
        plan, rigging, design = self.plan, self.plan.rigging, self.plan.model.design
        if plan.drive.travel_range.position_name:
            return self._over_the_range(loads)
        if rigging is None:
            return {}
        rise, fall = self.rise_and_fall
        lengths = rigging.start_lengths(rise, fall, int(design.rope_lengths))
        if fall or (kind == TEST and plan.drive.winds_load):
            # Motor and brake work hardest on the top layer. A snatch on so short a rope is left to `shortest_rope`.
            lengths = list(dict.fromkeys([*lengths, *rigging.layer_lengths(rise, fall)]))
        return rigging.columns(loads, lengths, rise, fall, design.rope_positions if plan.varies_position else ())

    def cycle_point(self, share: float) -> dict[str, Column]:
        """Return the one point at which a move of the working cycle begins, with a share of the rated load."""
        plan, found = self.plan, self._at(np.array(self._start_positions[:1]))
        if (rigging := plan.rigging) is None:
            return found
        rise, fall = self.rise_and_fall
        # Each lowering begins where the lifting has ended, so that the cycle stays inside the range of rope.
        bottom = rigging.start_lengths(rise + fall, 0.0, 0, envelope.top_length(plan.model, plan.name))[0]
        return rigging.columns((share,), [max(bottom - fall, rigging.ends.shortest)], rise, fall) | found

    def step_columns(self, points: Mapping[str, Column], kind: str) -> dict[str, Column]:
        """Return the numbers of a hoist's first step that follow the point: its speed, and the room that is left."""
        plan, manoeuvre, rigging, found = self.plan, self.manoeuvre, self.plan.rigging, {}
        if rigging is None or self.action is None or not plan.drive.winds_load:
            return {}
        step, lengths = manoeuvre.steps[0], points[f"{rigging.rope.name}.length"].values

        def placed() -> Drive:
            return plan.drive.with_values({key: column.values for key, column in points.items()})

        at_full_speed = step.get("speed") == plan.speed_key().get("speed") and not plan.on_mains
        if at_full_speed and (plan.empty_speed is not None or ("speed" in step and rigging.is_layered)):
            empty = points[f"{rigging.load.name}.mass"].values == plan.mass(0.0)
            speeds = np.where(empty, given(plan.empty_speed, plan.speed), given(plan.required_speed, plan.speed))
            found["step.1.speed"] = Column(np.minimum(speeds, placed().greatest_speed), "m/s", LOAD)
        if manoeuvre.winding_speed is not None and rigging.is_layered:
            slow = manoeuvre.winding_speed * plan.drive.travel_ratio / placed().travel_ratio
            found["step.1.speed"] = Column(np.broadcast_to(slow, lengths.shape), "m/s", LENGTH)
        if "cruise" in step and kind != CYCLE:
            room = lengths - rigging.ends.shortest if manoeuvre.direction > 0 else rigging.ends.longest - lengths
            limit = np.clip(np.floor(100 * room) / 100, 0.01, round_up(2 * manoeuvre.travel))
            found[f"step.1.{self.action}"] = Column(limit, "m", LENGTH)
        return found

    def room(self, points: Mapping[str, Column]) -> Document:
        """Return the overrides that move the ends of the travel, and each rope's `longest`, out of the way."""
        plan, travel = self.plan, self.manoeuvre.travel
        ends = plan.drive.travel_range.room(self.manoeuvre.direction, travel)
        found = {key: written(*setting) for key, setting in ends.items()}
        for rope in plan.rigging.moving_ropes.values() if plan.rigging else ():
            needed = points[f"{rope.name}.length"].values.max() + 2 * travel
            if rope.longest is not None and needed > rope.longest:
                found[f"{rope.name}.longest"] = written(math.ceil(needed + 1), "m")
        return found

    @property
    def _start_positions(self) -> tuple[float, float]:
        return self.plan.drive.travel_range.start_positions(self.manoeuvre.direction, self.manoeuvre.travel)

    def _over_the_range(self, loads: Sequence[float]) -> dict[str, Column]:
        """Return the points of a drive whose loads change with its own position, as a boom's do."""
        low, high = self._start_positions
        positions = np.linspace(low, high, _POSITIONS if high > low else 1)
        if (rigging := self.plan.rigging) is None:
            return self._at(positions)
        # The rope's length matters less than the position, so only the two ends of its range are tried.
        lengths = rigging.start_lengths(0.0, 0.0, min(2, int(self.plan.model.design.rope_lengths)))
        points = rigging.columns(loads, lengths[1:] or lengths, 0.0, 0.0)
        count = len(next(iter(points.values())).values)
        return repeated(points, len(positions)) | self._at(np.tile(positions, count))

    def _at(self, positions: NDArray[np.float64]) -> dict[str, Column]:
        travel_range = self.plan.drive.travel_range
        settings = travel_range.settings_at(positions).items()
        return {key: Column(np.asarray(values), unit, travel_range.position_name) for key, (values, unit) in settings}
