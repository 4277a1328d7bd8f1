"""Signals against time: a run's overview, chosen signals of several runs, and measured traces."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from cranedyn.analysis.measurement import Deviation
from cranedyn.analysis.summary import case_label, idle_elements
from cranedyn.errors import InputError
from cranedyn.files.documents import matching
from cranedyn.plots.marks import main_events, mark_peak, mark_run
from cranedyn.plots.style import DASHES, axis_label, caption, legend, new_figure, style_of, thinned
from cranedyn.results.display import quantity
from cranedyn.results.result import OK, Result

__all__ = ["Panel", "against_measurement", "compare", "main_events", "main_panels", "overview"]

_MOST_LINES = 8
_MOST_PANELS = 12
_LESSER = ("Slewing friction", "Shaft torque", "Brake torque", "Current", "Tooth force", "Speed")
"""The panels that give way, in this order, where there are too many."""
_SLOW = 5
"""A brake behind this ratio has a panel of its own, since its torque would dwarf the motor's."""


class Panel(NamedTuple):
    """Signals of one unit that share an axis."""

    label: str
    signals: list[str]


def main_panels(result: Result) -> list[Panel]:
    """What an engineer looks at first, drive by drive. Of an idle hoist, only its load's swing."""
    idle, panels = idle_elements(result), []
    present = {name for name in result.signals if name.partition(".")[0] not in idle or ".sway" in name}
    for drive in result.scenario.machine.drives:
        for label, names in _drive_panels(result, drive):
            if kept := [name for name in names if name in present][:_MOST_LINES]:
                panels.append(Panel(label, kept))
    for label in _LESSER:
        if len(panels) > _MOST_PANELS:
            panels = [panel for panel in panels if panel.label != label]
    return panels[:_MOST_PANELS]


def _drive_panels(result: Result, drive: str) -> list[Panel]:
    machine = result.scenario.machine
    span, kind = machine.drives[drive], machine.kind(drive)

    def named(*wanted: str) -> list[str]:
        pairs = (entry.split(".") for entry in wanted)
        names = (f"{element.name}.{name}" for kind, name in pairs for element in machine.of_type(kind, drive))
        return [name for name in names if name in result.signals]

    turning = [at for at in span if machine.elements[at].type != "trolley" and machine.elements[at].rotating_inertia]
    heavy = [[at for at in group.members if at in turning] for group in machine.groups(drive, frozenset())]
    firsts = [members[0] for members in heavy if members]
    speeds = [
        f"{machine.elements[at].name}.speed"
        for at in firsts
        if machine.ratios[at] == machine.ratios[firsts[0]] or machine.elements[at].type == "motor"
    ]
    last = [f"{machine.elements[at].name}.speed" for at in firsts[-1:] if kind == "shaft"]
    # Behind a break or a clutch, the motor's speed no longer tells the drum's.
    cut_off = any(channel == "broken" for at, channel in result.scenario.faults if at in span) or named("clutch.slip")
    hoists, teeth = kind == "hoist", named("gear.tooth_force")
    breakable = [f"{machine.elements[at].name}.torque" for at, _ in sorted(result.scenario.faults) if at in span]
    near = [at for at in span if machine.elements[at].type == "brake" and abs(machine.ratios[at]) < _SLOW]
    brakes = [f"{machine.elements[at].name}.torque" for at in near]
    slow_brakes = [name for name in named("brake.torque") if name not in brakes]
    return [
        Panel("Speed", (speeds or named("motion.speed")) + named("motor.reference")[:1]),
        Panel("Drum speed", named("drum.speed") if cut_off else []),
        Panel("Slewing speed", named("jib.speed")),
        Panel("Speed", [] if last[:1] == speeds[-1:] else last),
        Panel("Trolley position", named("trolley.position")),
        Panel("Torque", named("motor.torque", "torque.torque", "motion.torque") + brakes + named("clutch.torque")),
        Panel("Brake torque", slow_brakes),
        Panel("Current", named("motor.current")),
        Panel("Pressure", named("motor.pressure_a", "motor.pressure_b")),
        Panel("Tooth force", teeth),
        Panel("Shaft torque", breakable if teeth else named("shaft.torque")),
        Panel("Rope force", named("rope.force") if hoists else []),
        Panel("Deflection", named("support.deflection")),
        Panel("Load height", named("load.height") if hoists else []),
        Panel("Hook speed", named("load.speed") if named("drum.layer") else []),
        Panel("Layer", named("drum.layer")),
        Panel(
            "Bearing friction",
            [f"{d.name}.friction_torque" for d in machine.of_type("drum", drive) if d.bearings and len(span) < 5],
        ),
        Panel(
            "Sway",
            named(
                *["load.sway_tangential"] * bool(machine.of_type("jib") or result.scenario.site.wind_speed),
                "load.sway_radial",
            ),
        ),
        Panel("Slewing friction", named("slewing_ring.friction_torque", "pillar.friction_torque")),
    ]


def overview(result: Result, titled: bool = True) -> Figure:
    """The main signals of a run, with its events marked."""
    panels = [*main_panels(result)]
    panels += [Panel("Energy", [f"energy.{term}" for term in ("work", "potential", "kinetic", "loss")])] * (
        len(panels) % 2
    )
    figure, grid = new_figure(result.title * titled, max(len(panels) // 2, 1), 2, (5.6, 2.3), sharex=True)
    for axes, panel in zip(grid.flat, panels, strict=False):
        curves = [(name, result.time, result[name]) for name in panel.signals]
        factor = _draw(axes, panel.label, result.units[panel.signals[0]], curves)
        if panel.label in ("Rope force", "Shaft torque", "Tooth force", "Deflection"):
            mark_peak(axes, result, panel.signals, factor)
    for axes in grid[-1]:
        axes.set_xlabel("Time [s]")
    caption(figure, *mark_run(grid, result), result.message * (result.status != OK))
    return figure


def compare(results: Sequence[Result], names: Sequence[str] = (), titled: bool = True) -> Figure:
    """One panel a signal, with a line for each run and for each kept case of a sweep."""
    known = dict.fromkeys(name for result in results for name in result.signals)
    if not known:
        raise InputError("this sweep kept no signals. Run it with signals = true under [sweep].")
    chosen = [matching(name, known, "signal") for name in names]
    chosen = chosen or (
        list(known) if len(known) <= _MOST_PANELS else [panel.signals[0] for panel in main_panels(results[0])]
    )
    title = results[0].title * (titled and len(results) == 1)
    columns = 1 if len(chosen) < 4 else 2
    figure, grid = new_figure(
        title, -(-len(chosen) // columns), columns, (9 if columns == 1 else 5.6, 2.4), sharex=True
    )
    for axes, name in zip(grid.flat, chosen, strict=False):
        having = [result for result in results if name in result.signals]
        curves = [
            curve for at, result in enumerate(results) if result in having for curve in _curves(results, at, name)
        ]
        _draw(
            axes,
            name,
            having[0].units[name],
            curves,
            keyed=len(curves) > 1 and (axes in grid[0] or having != list(results)),
            dashed=True,
        )
    _finish_grid(grid, len(chosen))
    if len(results) == 1:
        only = results[0]
        caption(figure, *([only.scenario.header.note * titled] if only.is_sweep else mark_run(grid, only)))
    return figure


def against_measurement(result: Result, deviations: list[Deviation]) -> Figure:
    """Each measured trace over its signal, and their difference under it."""
    figure, grid = new_figure(
        result.title, 2 * len(deviations), 1, (9, 2), sharex=True, height_ratios=[2, 1] * len(deviations)
    )
    for (top, bottom), found in zip(grid.reshape(-1, 2), deviations, strict=True):
        signal, unit, time, values = found.trace
        curves = [("measured", time, values), ("simulated", result.time, result[signal])]
        _draw(top, signal, unit, curves)
        top.lines[0].set(linewidth=0.7)
        _draw(
            bottom, "Error", unit, [(f"simulated less measured, RMS {quantity(found.rms, unit)}", time, found.errors)]
        )
        bottom.lines[0].set(linewidth=0.7)
    grid[-1, 0].set_xlabel("Time [s]")
    return figure


def _curves(results: Sequence[Result], at: int, name: str) -> list[tuple[str, Any, Any]]:
    result = results[at]
    twins = sum(other.title == result.title for other in results) > 1
    title = f"{at + 1}: " * twins + result.title[:60]
    if not result.is_sweep:
        return [(title, result.time, result[name])]
    rows = result[name]
    cases = np.unique(np.linspace(0, len(rows) - 1, 2 * _MOST_LINES).round().astype(int))
    return [(f"{title}, " * (len(results) > 1) + case_label(result, case), result.time, rows[case]) for case in cases]


def _draw(
    axes: Any, label: str, unit: str, curves: list[tuple[str, Any, Any]], keyed: bool = True, dashed: bool = False
) -> float:
    factor, text = axis_label(label, unit, *(values for _, _, values in curves))
    lines = []
    for at, (name, time, values) in enumerate(curves):
        dashes = (
            {"linestyle": DASHES[at % len(DASHES)]}
            if dashed
            else {"linestyle": "--"}
            if name.endswith(".reference")
            else {}
        )
        lines += axes.plot(*thinned(time, values * factor), **style_of(at) | dashes)
    axes.set_ylabel(text, fontsize=9.5)
    axes.margins(x=0, y=0.12)
    if keyed:
        legend(axes, lines, [name for name, _, _ in curves])
    return factor


def _finish_grid(grid: Any, used: int) -> None:
    for axes in grid.flat[used:]:
        axes.set_visible(False)
    for axes in grid.flat[max(used - grid.shape[1], 0) : used]:
        axes.set_xlabel("Time [s]")
        axes.tick_params(labelbottom=True)
