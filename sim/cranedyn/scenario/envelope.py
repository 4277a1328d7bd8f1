"""The working envelope of a model: the loads, rope lengths, radius and wind for which it is designed."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cranedyn.elements.base import given
from cranedyn.elements.rigging.rope import Rope
from cranedyn.scenario.scenario import Scenario

USUAL_WIND = 15.0
"""The wind in service, in m/s, where the model gives none. This is our own default."""
HEADROOM = 0.25
"""The hanging length, in metres, at which the hook counts as fully raised. This is our own default."""


def hook_mass(model: Scenario, drive: str, share: float) -> float:
    """Return the mass on a drive's rope, in kg, with a share of the rated load. The hook block is included."""
    load = model.drives[drive].load
    assert load is not None
    if not share and not load.block_mass:
        share = model.design.empty_hook
    return float(load.block_mass + share * load.rated_mass)


def rope_range(model: Scenario, drive: str) -> tuple[float, float]:
    """Return the shortest and the longest hanging length in service, in metres.

    They are what the model asks for, whether or not the machine can reach them.
    """
    design, rope = model.design, _main_rope(model, drive)
    longest = given(design.longest_rope, given(rope.longest, max(rope.length, given(design.shortest_rope, 0.0))))
    return float(min(given(design.shortest_rope, min(longest / 3, rope.length)), longest)), float(longest)


def top_length(model: Scenario, drive: str) -> float:
    """Return the hanging length with the hook fully raised, in metres. The rope then lies on the drum's top layer."""
    return float(given(model.design.shortest_rope, min(HEADROOM, rope_range(model, drive)[0])))


def feels_wind(model: Scenario, drive: str) -> bool:
    """Return whether a drive moves a `wind_area` sideways."""
    machine, own = model.machine, model.drives[drive]
    areas = [getattr(machine.elements[index], "wind_area", 0) for index in machine.topology.peers[own.end].values()]
    areas += [rope.wind_area for rope in machine.peers_of(own.end)["hanging"]]
    return own.against(1) is not None and any(areas)


def design_wind(model: Scenario, drive: str) -> float:
    """Return the wind in service, in m/s. It is zero for a drive that does not feel it."""
    return (
        float(given(model.design.wind_speed, model.site.wind_speed or USUAL_WIND)) if feels_wind(model, drive) else 0.0
    )


def payout_rates(model: Scenario, drive: str) -> dict[int, float]:
    """Return, by index, each rope that moves with a drive's main rope, and what it pays out for a metre of that."""
    machine = model.machine
    main, hooks = machine.index(_main_rope(model, drive).name), machine.topology.hooks
    if machine.drum_of(main) is None:
        return dict.fromkeys(machine.ropes_of(hooks[main]), 1.0)
    hoisted = [at for at in machine.drives[machine.drive_of(main)] if at in hooks and machine.drum_of(at)]
    return {at: float(machine.ratios[main] / machine.ratios[at]) for at in dict.fromkeys([main, *hoisted])}


def at_length(model: Scenario, drive: str, lengths: ArrayLike) -> dict[str, NDArray[np.float64]]:
    """Return the keys for `Scenario.with_arrays` that put a drive's main rope at some hanging lengths, in metres.

    They are the lengths of all ropes that move with it, and the turns on their drums. Where a drum holds too
    little rope, its turns are negative.
    """
    machine, values = model.machine, {}
    change = np.asarray(lengths, float) - _main_rope(model, drive).length
    for index, rate in payout_rates(model, drive).items():
        rope, drum = machine.element_as(index, Rope), machine.drum_of(index)
        values[f"{rope.name}.length"] = np.asarray(rope.length + change * rate)
        if drum is not None and drum.wound_turns is not None and rate > 0:
            turns = drum.turns_after(-change * rate * rope.reeving, machine.peers_of(index))
            values[f"{drum.name}.wound_turns"] = np.asarray(turns)
    return values


def radius_values(model: Scenario, radius: float | None) -> dict[str, str]:
    """Return the overrides that put the load at a radius, in metres. By default a trolley goes to its track's end."""
    ranges = (drive.travel_range for drive in model.drives.values())
    return {key: value for own in ranges for key, value in own.radius_values(radius).items()}


def _main_rope(model: Scenario, drive: str) -> Rope:
    rope = model.drives[drive].rope
    assert rope is not None
    return rope
