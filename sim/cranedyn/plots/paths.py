"""Where a swinging load and the tip that carries it are during a run, and the charts of their paths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cranedyn.analysis.headlines import case_label
from cranedyn.elements.base import Element
from cranedyn.errors import InputError
from cranedyn.plots.chart import DASHED, DOTS, GREY, Axis, Chart, Line, numbered_line
from cranedyn.results.result import Result

_MOST_CASES = 8
Points = NDArray[np.complex128]
"""Points seen from above, as x + iy, with one row for each case of a sweep."""


class Paths(NamedTuple):
    """The paths of the tip and of the load over the ground, and the load's sway as radial + i·tangential."""

    tip: Points
    load: Points
    sway: Points


def carriers_of(result: Result, load: Element) -> list[Element]:
    """What a load swings from, then what carries that, and so on: for example a trolley and then its jib."""
    machine, found = result.scenario.machine, []
    index = machine.index(load.name)
    while index in machine.topology.carriers:
        index = machine.topology.carriers[index]
        found.append(machine.elements[index])
    return found


def swinging_loads(result: Result) -> list[Element]:
    """The loads under the first tip whose motion the result holds, from the top down: a hook block, then its load."""
    machine, loads = result.scenario.machine, []
    for load in (machine.elements[index] for index in sorted(machine.topology.carriers)):
        needed = {f"{load.name}.sway_radial", f"{load.name}.sway_tangential"}
        needed |= {f"{part.name}.{_placing_signal(part)}" for part in carriers_of(result, load)}
        if needed <= set(result.signals):
            loads.append(load)
    return [load for load in loads if carriers_of(result, load) == carriers_of(result, loads[0])]


def swinging(result: Result) -> tuple[Element, Element] | None:
    """The first tip with a swinging load whose motion the result holds, and the lowest load under it."""
    loads = swinging_loads(result)
    return (carriers_of(result, loads[-1])[0], loads[-1]) if loads else None


def lowest_load(result: Result) -> Element:
    """The load whose path is drawn. Raises InputError if no load swings."""
    if not (loads := swinging_loads(result)):
        raise InputError(f"{result.title}: has no signals of a swinging load. Choose another --kind.")
    return loads[-1]


def slews(result: Result) -> bool:
    """Whether the tip turns about a vertical axis."""
    return any(_placing_signal(part) == "angle" for part in carriers_of(result, lowest_load(result)))


def paths(result: Result, load: Element | None = None) -> Paths:
    """The paths of a load, by default the lowest, and of its tip."""
    machine, load = result.scenario.machine, load or lowest_load(result)
    turn, radius, measured_from_axis = np.ones((1, 1), complex), np.zeros((1, 1)), False
    for part in carriers_of(result, load):
        signal = _placing_signal(part)
        values = np.atleast_2d(result[f"{part.name}.{signal}"])
        if signal == "angle":
            turn = np.exp(1j * values)
            drive = result.scenario.drives[machine.drive_of(machine.index(part.name))]
            values = np.reshape(result.cases.get(f"{part.name}.radius", drive.tip_travel), (-1, 1))
        if not measured_from_axis:
            radius = radius + values
        measured_from_axis |= signal == "radius"
    sway = np.atleast_2d(result[f"{load.name}.sway_radial"] + 1j * np.asarray(result[f"{load.name}.sway_tangential"]))
    return Paths(radius * turn + 0 * sway, (radius + sway) * turn, sway)


def path_charts(results: Sequence[Result]) -> list[Chart]:
    """A slewing load seen from above and from its tip. A load that moves in or out is also seen from the side."""
    above, from_tip, side, sway = (list[Line]() for _ in range(4))
    moves_out = False
    for result in results:
        found, height = paths(result), result.signals.get(f"{lowest_load(result).name}.height", 0 * result.time)
        heights = np.broadcast_to(height, found.load.shape)
        for case, (tip, load, offset) in enumerate(list(zip(*found, strict=True))[:_MOST_CASES]):
            label = case_label(result, case) if result.is_sweep else result.title[:60] if results[1:] else "load"
            radius = np.abs(tip) if slews(result) else tip.real
            moves_out |= bool(np.ptp(radius) > 1e-3)
            line = numbered_line(len(side), label, load.real, load.imag)
            above += [Line("tip", tip.real, tip.imag, GREY, DASHED), line, _end_of(line)]
            from_tip.append(line._replace(label="", x=offset.imag, y=offset.real))
            side.append(line._replace(x=radius + offset.real, y=heights[case]))
            sway.append(line._replace(label="", x=radius, y=offset.real))
    across = Axis("Radius" if any(map(slews, results)) else "Position", "m")
    from_side = Chart(Axis("Load height", "m"), side, across, "Seen from the side")
    if not any(map(slews, results)):
        return [from_side, Chart(Axis("Sway", "m"), sway, Axis("Position of the tip", "m"), "Sway along the travel")]
    ends = np.array([tip[0], 0, tip[-1]])
    above.insert(0, Line("", ends.real, ends.imag, "#cccccc"))
    charts = [
        Chart(Axis("y", "m"), above, Axis("x", "m"), "Seen from above", to_scale=True),
        Chart(Axis("Radial sway", "m"), from_tip, Axis("Tangential sway", "m"), "Seen from the tip", to_scale=True),
    ]
    return [*charts, from_side] if moves_out else charts


def _placing_signal(carrier: Element) -> str:
    """The signal that says where a carrier holds its load: a position along a track, a radius, or a slewing angle."""
    return next(name for name in ("position", "radius", "angle") if name in carrier.signals)


def _end_of(line: Line) -> Line:
    return Line("", line.x[-1:], line.y[-1:], line.colour, DOTS)
