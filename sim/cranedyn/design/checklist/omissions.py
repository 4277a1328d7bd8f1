"""Keys that a model may leave out, and without which the other lines would pass too easily."""

from collections.abc import Iterator
from functools import partial

from cranedyn.analysis.checks.check import Check, Criterion, weigh
from cranedyn.design.departures import loss_free_parts
from cranedyn.design.planner import Planner
from cranedyn.design.requirement import Requirement, hoists, swinging_drives
from cranedyn.elements.transmission.gear import Gear
from cranedyn.scenario.envelope import feels_wind

CARRIES_LOAD = Criterion("carries_load", "load on the drive")
WIND_AREA = Criterion("wind_area", "area in the wind")
GEAR_LOSSES = Criterion("gear_losses", "losses of the gears")
ROPE_WEIGHT = Criterion("rope_weight", "weight of the rope")

_ROPE_DENSITY = 4090.0
"""The mass of a metre of steel rope over its diameter squared, in kg/m³: 6×36 with a steel core, after Vornbäumen."""
_NOTABLE_WEIGHT = 0.05
"""From this share of the loaded hook's mass on, a rope's weight must be given. This is our own choice."""


def _given(plan: Planner, criterion: Criterion, missing: list[str]) -> Check:
    return weigh(plan.name, criterion, 0.0, 0.0, "1", "Whether the model gives it", missing)


def _carries_load(plan: Planner) -> Iterator[Check]:
    ropes = [drive.rope.name for drive in plan.model.drives.values() if drive.rope and not drive.swings_load]
    if plan.drive.load or ropes:
        yield _given(plan, CARRIES_LOAD, [] if plan.drive.load else [f"{ropes[0]}.hangs_from"])


def _wind_area(plan: Planner) -> Iterator[Check]:
    model = plan.model
    if model.design.wind_speed or model.site.wind_speed:
        felt = any(feels_wind(model, drive) for drive in model.drives)
        name = (plan.drive.load or model.machine.elements[plan.drive.end]).name
        yield _given(plan, WIND_AREA, [] if felt else [f"{name}.wind_area"])


def _gear_losses(plan: Planner) -> Iterator[Check]:
    if gears := [gear.name for gear in plan.drive.parts(Gear).values() if plan.drive.motors]:
        ideal = set(gears) <= set(loss_free_parts(plan.drive))
        yield _given(plan, GEAR_LOSSES, [f"{gears[0]}.efficiency, below 1"] if ideal else [])


def _rope_weight(plan: Planner) -> Iterator[Check]:
    if plan.rigging and (rope := plan.rigging.rope).diameter is not None:
        mass = _ROPE_DENSITY * rope.diameter**2 * rope.falls * plan.rigging.lengths.longest
        if mass > _NOTABLE_WEIGHT * plan.mass(1.0):
            yield _given(plan, ROPE_WEIGHT, [] if rope.mass_per_length else [f"{rope.name}.mass_per_length"])


_omission_line = partial(Requirement, advice="", essential=True)
"""Such a line never fails. Without its key it has no data, so the study is incomplete."""

LINES = (
    _omission_line(
        ROPE_WEIGHT.id,
        ROPE_WEIGHT.name,
        drives=hoists,
        by_hand=_rope_weight,
        unless=f"A rope of its diameter weighs under {100 * _NOTABLE_WEIGHT:g} % of the load, or it has no diameter.",
        passed="The rope's mass is given.",
    ),
    _omission_line(
        CARRIES_LOAD.id,
        CARRIES_LOAD.name,
        drives=swinging_drives,
        by_hand=_carries_load,
        unless="The machine has no load.",
        passed="A load hangs from the drive.",
    ),
    _omission_line(
        WIND_AREA.id,
        WIND_AREA.name,
        drives=swinging_drives,
        by_hand=_wind_area,
        unless="The model states no wind.",
        passed="The stated wind has an area to act on.",
    ),
    _omission_line(
        GEAR_LOSSES.id,
        GEAR_LOSSES.name,
        by_hand=_gear_losses,
        unless="No motor drives through a gear.",
        passed="An efficiency is given.",
    ),
)
